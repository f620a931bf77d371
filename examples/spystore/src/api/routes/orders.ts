import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { getOrder, listOrders } from '../../handlers/orders.js';
import { CustomerPath, requireOwner, signedIn } from '../access.js';
import { Failure, IdParameter, Order, OrderWithDetails } from '../contracts.js';

export const orderRoutes: FastifyPluginAsyncZod = async app => {
  app.addHook('onRequest', requireOwner);

  app.get('/orders/:customerId', {
    schema: {
      summary: 'List your orders, newest first',
      security: signedIn,
      params: CustomerPath,
      response: { 200: z.array(Order), '4xx': Failure },
    },
    handler: ({ repositories, params }) => listOrders(repositories, params.customerId),
  });

  app.get('/orders/:customerId/:orderId', {
    schema: {
      summary: 'Get an order with its lines',
      security: signedIn,
      params: CustomerPath.extend({ orderId: IdParameter }),
      response: { 200: OrderWithDetails, '4xx': Failure },
    },
    handler: ({ repositories, params }) => getOrder(repositories, params.customerId, params.orderId),
  });
};
