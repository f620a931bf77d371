import cookie from '@fastify/cookie';
import cors from '@fastify/cors';
import files from '@fastify/static';
import swagger from '@fastify/swagger';
import fastify, { type FastifyInstance } from 'fastify';
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod';
import type { StoreDatabase } from '../data/database.js';
import { repositoriesOf, type Repositories } from '../data/repositories/index.js';
import { MissingError } from '../domain/errors.js';
import { errorHandler } from './errors.js';
import { openApi } from './openapi.js';
import { accountRoutes } from './routes/accounts.js';
import { cartRoutes } from './routes/cart.js';
import { catalogueRoutes } from './routes/catalogue.js';
import { orderRoutes } from './routes/orders.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** They share this request's unit of work. */
    repositories: Repositories;
  }
}

export interface AppOptions {
  /** Puts stack traces into error replies. */
  development?: boolean;
  /** The folder of the built storefront. */
  storefront?: string;
  logErrors?: boolean;
}

export async function createApp(db: StoreDatabase, options: AppOptions = {}): Promise<FastifyInstance> {
  const replyToError = errorHandler(options.development ?? false);
  const app = fastify({
    frameworkErrors: replyToError,
    logger: options.logErrors ? { level: 'error' } : false,
    routerOptions: { caseSensitive: false, ignoreTrailingSlash: true, maxParamLength: 1000 },
  });
  app.setValidatorCompiler(validatorCompiler);
  app.setSerializerCompiler(serializerCompiler);
  app.setErrorHandler(replyToError);

  await app.register(cookie);
  // Any site may read the catalogue. Credentials are not allowed, so none can act for a customer.
  await app.register(cors, { origin: '*', methods: ['GET', 'POST', 'PUT', 'DELETE'] });
  await app.register(swagger, openApi);
  await app.register(api => addRoutes(api, db), { prefix: '/api' });

  if (options.storefront) {
    await app.register(files, { root: options.storefront });
    // The storefront routes its own pages.
    app.setNotFoundHandler((request, reply) =>
      request.headers.accept?.includes('text/html') ? reply.sendFile('index.html') : reply.code(404).send(),
    );
  }
  return app;
}

async function addRoutes(api: FastifyInstance, db: StoreDatabase): Promise<void> {
  api.decorateRequest('repositories');
  api.addHook('onRequest', async (request, reply) => {
    request.repositories = repositoriesOf(db.unitOfWork());
    reply.header('Cache-Control', 'no-store');
  });
  for (const routes of [catalogueRoutes, accountRoutes, cartRoutes, orderRoutes]) await api.register(routes);

  api.get('/openapi.json', { schema: { hide: true } }, async () => api.swagger());
  api.route({
    method: ['GET', 'POST', 'PUT', 'DELETE'],
    url: '/*',
    schema: { hide: true },
    handler: () => Promise.reject(new MissingError('There is no such route.')),
  });
}
