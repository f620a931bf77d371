import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { InvalidRequestError } from '../../domain/errors.js';
import {
  addToCart,
  buy,
  changeQuantity,
  getCart,
  getCartRecord,
  removeFromCart,
} from '../../handlers/cart.js';
import { CustomerPath, requireOwner, signedIn, signedInWithToken } from '../access.js';
import {
  CartChange,
  CartRecord,
  Failure,
  Id,
  IdParameter,
  NewCartRecord,
  Purchase,
  TimeStamp,
} from '../contracts.js';

const ItemPath = CustomerPath.extend({ id: IdParameter });
const changedRecord = {
  201: CartRecord.nullable().describe('The row, or null if it was deleted.'),
  '4xx': Failure,
};

const cartUrl = (customerId: number) => `/api/shoppingcart/${customerId}`;

function checkAgrees(name: string, inBody: number, inPath: number): void {
  if (inBody !== inPath) throw new InvalidRequestError(`The body's ${name} differs from the path's.`);
}

export const cartRoutes: FastifyPluginAsyncZod = async app => {
  app.addHook('onRequest', requireOwner);

  app.get('/shoppingcart/:customerId', {
    schema: {
      summary: 'Get your cart',
      security: signedIn,
      params: CustomerPath,
      response: { 200: z.array(CartRecord), '4xx': Failure },
    },
    handler: ({ repositories, params }) => getCart(repositories, params.customerId),
  });

  // OpenAPI allows one name for a place in a path, which is a product's id here and a row's id for PUT.
  app.get('/shoppingcart/:customerId/:id', {
    schema: {
      summary: 'Get the cart row of the product with this id, or null',
      security: signedIn,
      params: ItemPath,
      response: { 200: CartRecord.nullable(), '4xx': Failure },
    },
    handler: ({ repositories, params }) => getCartRecord(repositories, params.customerId, params.id),
  });

  app.post('/shoppingcart/:customerId', {
    schema: {
      summary: 'Add a product, or add to its quantity',
      security: signedInWithToken,
      params: CustomerPath,
      body: NewCartRecord,
      response: changedRecord,
    },
    async handler({ repositories, params: { customerId }, body }, reply) {
      const record = await addToCart(repositories, {
        customerId,
        productId: body.ProductId,
        quantity: body.Quantity,
      });
      return reply.code(201).header('Location', cartUrl(customerId)).send(record);
    },
  });

  app.put('/shoppingcart/:customerId/:id', {
    schema: {
      summary: 'Set the quantity of the cart row with this id; zero deletes it',
      security: signedInWithToken,
      params: ItemPath,
      body: CartChange,
      response: changedRecord,
    },
    async handler({ repositories, params, body }, reply) {
      checkAgrees('Id', body.Id, params.id);
      checkAgrees('CustomerId', body.CustomerId, params.customerId);
      const record = await changeQuantity(repositories, {
        ...params,
        productId: body.ProductId,
        quantity: body.Quantity,
        timeStamp: body.TimeStamp,
      });
      return reply.code(201).header('Location', cartUrl(params.customerId)).send(record);
    },
  });

  app.delete('/shoppingcart/:customerId/:id/:timeStamp', {
    schema: {
      summary: 'Delete a cart row, if it still has this stamp',
      security: signedInWithToken,
      params: ItemPath.extend({ timeStamp: TimeStamp }),
      response: { 204: z.undefined(), '4xx': Failure },
    },
    async handler({ repositories, params }, reply) {
      await removeFromCart(repositories, params);
      return reply.code(204).send();
    },
  });

  app.post('/shoppingcart/:customerId/buy', {
    schema: {
      summary: 'Buy what is in the cart',
      security: signedInWithToken,
      params: CustomerPath,
      body: Purchase,
      response: { 201: Id.describe("The new order's id."), '4xx': Failure },
    },
    async handler({ repositories, params: { customerId }, body }, reply) {
      checkAgrees('Id', body.Id, customerId);
      const confirmed = body.Cart?.map(row => ({
        id: row.Id,
        timeStamp: row.TimeStamp,
        price: row.CurrentPrice,
      }));
      const orderId = await buy(repositories, customerId, confirmed);
      return reply.code(201).header('Location', `/api/orders/${customerId}/${orderId}`).send(orderId);
    },
  });
};
