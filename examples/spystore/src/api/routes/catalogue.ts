import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { featured, inCategory, mentioning } from '../../domain/specifications.js';
import { getCategory, getProduct, listCategories, listProducts } from '../../handlers/catalogue.js';
import { Category, Failure, IdParameter, Product, Text } from '../contracts.js';

const params = z.object({ id: IdParameter });
const products = { 200: z.array(Product) };

export const catalogueRoutes: FastifyPluginAsyncZod = async app => {
  app.get('/category', {
    schema: { summary: 'List the categories', response: { 200: z.array(Category) } },
    handler: request => listCategories(request.repositories),
  });

  app.get('/category/:id', {
    schema: { summary: 'Get a category', params, response: { 200: Category, 404: Failure } },
    handler: request => getCategory(request.repositories, request.params.id),
  });

  app.get('/category/:id/products', {
    schema: { summary: 'List the products of a category', params, response: products },
    handler: request => listProducts(request.repositories, inCategory(request.params.id)),
  });

  app.get('/product', {
    schema: { summary: 'List all products', response: products },
    handler: request => listProducts(request.repositories),
  });

  app.get('/product/featured', {
    schema: { summary: 'List the featured products', response: products },
    handler: request => listProducts(request.repositories, featured),
  });

  app.get('/product/:id', {
    schema: { summary: 'Get a product', params, response: { 200: Product, 404: Failure } },
    handler: request => getProduct(request.repositories, request.params.id),
  });

  app.get('/search/:text', {
    schema: {
      summary: 'Find products by a part of their name or description, in any case',
      params: z.object({ text: Text }),
      response: products,
    },
    handler: request => listProducts(request.repositories, mentioning(request.params.text)),
  });
};
