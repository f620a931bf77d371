import type { FastifyReply } from 'fastify';
import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type * as domain from '../../domain/entities.js';
import { customerView } from '../../domain/view-models.js';
import { register, signIn, signOut } from '../../handlers/accounts.js';
import { found } from '../../handlers/found.js';
import { requireSession, SESSION_COOKIE, sessionOf, signedIn, signedInWithToken } from '../access.js';
import { Customer, Failure, IdParameter, Registration, Session, SignIn } from '../contracts.js';

const COOKIE = { path: '/', httpOnly: true, sameSite: 'strict', secure: 'auto' } as const;

function sessionView({ customer, csrfToken }: { customer: domain.Customer; csrfToken: string }) {
  return { Customer: customerView.apply(customer), CsrfToken: csrfToken };
}

function sendNewSession(reply: FastifyReply, session: Awaited<ReturnType<typeof signIn>>) {
  reply.setCookie(SESSION_COOKIE, session.token, { ...COOKIE, expires: session.expiresAt });
  return reply.code(201).send(sessionView(session));
}

export const accountRoutes: FastifyPluginAsyncZod = async app => {
  app.get('/session', {
    schema: { summary: 'Get the session, or null', response: { 200: Session.nullable() } },
    async handler(request) {
      const session = await sessionOf(request);
      return session && sessionView(session);
    },
  });

  app.post('/session', {
    schema: { summary: 'Sign in', body: SignIn, response: { 201: Session, '4xx': Failure } },
    async handler({ repositories, body }, reply) {
      const credentials = { emailAddress: body.EmailAddress, password: body.Password };
      return sendNewSession(reply, await signIn(repositories, credentials));
    },
  });

  app.delete('/session', {
    schema: {
      summary: 'Sign out',
      security: signedInWithToken,
      response: { 204: z.undefined(), '4xx': Failure },
    },
    async handler(request, reply) {
      await signOut(request.repositories, (await requireSession(request)).token);
      return reply.clearCookie(SESSION_COOKIE, COOKIE).code(204).send();
    },
  });

  app.post('/customer', {
    schema: {
      summary: 'Create an account and sign in',
      body: Registration,
      response: { 201: Session, '4xx': Failure },
    },
    async handler({ repositories, body }, reply) {
      const details = { fullName: body.FullName, emailAddress: body.EmailAddress, password: body.Password };
      return sendNewSession(reply, await register(repositories, details));
    },
  });

  app.get('/customer', {
    schema: {
      summary: 'List the customers that you may see, which is yourself',
      security: signedIn,
      response: { 200: z.array(Customer), '4xx': Failure },
    },
    handler: async request => [customerView.apply((await requireSession(request)).customer)],
  });

  app.get('/customer/:id', {
    schema: {
      summary: 'Get your own details',
      security: signedIn,
      params: z.object({ id: IdParameter }),
      response: { 200: Customer, '4xx': Failure },
    },
    async handler(request) {
      const { customer } = await requireSession(request);
      return customerView.apply(found(customer.id === request.params.id ? customer : null, 'customer'));
    },
  });
};
