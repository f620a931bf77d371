import { existsSync } from 'node:fs';
import { connect } from 'mortise';
import { expect, it } from 'vitest';
import { createApp } from '../src/api/app.js';
import { model } from '../src/data/model.js';
import { Client } from './support/client.js';
import { eachDatabase } from './support/databases.js';
import { namesOf, refusal, useService } from './support/service.js';

eachDatabase(store => {
  const shop = useService(store);

  it('has the tables that the model describes', async () => {
    expect(await shop.db.schema.diff()).toEqual([]);
  });

  it('lists and gets categories', async () => {
    const categories = await shop.visitor.get('category');
    expect(categories.map((category: { CategoryName: string }) => category.CategoryName)).toEqual([
      'Communications',
      'Deception',
      'Optics',
      'Protection',
      'Tools',
      'Travel',
    ]);
    expect(await shop.visitor.get('category/0')).toEqual({
      Id: 0,
      TimeStamp: 'AAAAAAAAAAE=',
      CategoryName: 'Communications',
    });
  });

  it('lists all products by name in one statement, each with a picture', async () => {
    const products = await store().statements.atMost(1, () => shop.visitor.get('product'));
    expect(products).toHaveLength(40);
    expect(namesOf(products)).toEqual(namesOf(products).toSorted());
    for (const { ProductImage } of products) {
      expect(existsSync(new URL(`../web/public/images/${ProductImage}`, import.meta.url))).toBe(true);
    }
  });

  it('gets a product with its category', async () => {
    expect(await shop.visitor.get('product/7')).toEqual({
      Id: 7,
      TimeStamp: 'AAAAAAAAAAE=',
      ProductId: 7,
      CategoryId: 1,
      CategoryName: 'Deception',
      ModelName: 'Instant Moustache',
      ModelNumber: 'DEC-201',
      Description: expect.stringContaining('handlebar'),
      ProductImage: 'instant-moustache.svg',
      ProductImageLarge: 'instant-moustache.svg',
      ProductImageThumb: 'instant-moustache.svg',
      IsFeatured: true,
      UnitCost: 9.99,
      CurrentPrice: 9.99,
      UnitsInStock: 200,
    });
  });

  it('lists featured products, and those of a category', async () => {
    expect(await shop.visitor.get('product/featured')).toMatchObject(Array(8).fill({ IsFeatured: true }));
    expect(await shop.visitor.get('category/3/products')).toMatchObject(
      Array(6).fill({ CategoryName: 'Protection' }),
    );
    expect(await shop.visitor.get('category/99/products')).toEqual([]);
  });

  it('searches names and descriptions in any case, and takes wildcards literally', async () => {
    expect(namesOf(await shop.visitor.get('search/PIGEON'))).toEqual(['Bedside Safe', 'Clockwork Pigeon']);
    for (const text of ['%', '_', '\\', "' OR 1=1 --", 'a/b']) {
      expect(await shop.visitor.get(`search/${encodeURIComponent(text)}`)).toEqual([]);
    }
  });

  it.each(['category/99', 'product/99', 'product/-1', 'nothing'])('answers %s with 404', async path => {
    expect(await shop.visitor.send('GET', path)).toMatchObject(refusal(404, 'Not found'));
  });

  it.each(['product/abc', 'product/1.5', 'category/99999999999', 'search/%00', 'search/%zz'])(
    'answers %s with 400',
    async path => {
      expect(await shop.visitor.send('GET', path)).toMatchObject(refusal(400, 'Invalid request'));
    },
  );

  it('takes paths in any case, from any origin, without credentials', async () => {
    const reply = await shop.app.inject({
      url: '/API/Product/Featured',
      headers: { origin: 'https://other.example' },
    });
    expect(reply.json()).toHaveLength(8);
    expect(reply.headers['access-control-allow-origin']).toBe('*');
    expect(reply.headers['access-control-allow-credentials']).toBeUndefined();
  });

  it('describes every route', async () => {
    const { paths } = await shop.visitor.get('openapi.json');
    const routes = Object.entries<object>(paths).map(
      ([path, item]) => `${path} ${Object.keys(item).toSorted().join()}`,
    );
    expect(routes.toSorted()).toEqual([
      '/api/category get',
      '/api/category/{id} get',
      '/api/category/{id}/products get',
      '/api/customer get,post',
      '/api/customer/{id} get',
      '/api/orders/{customerId} get',
      '/api/orders/{customerId}/{orderId} get',
      '/api/product get',
      '/api/product/featured get',
      '/api/product/{id} get',
      '/api/search/{text} get',
      '/api/session delete,get,post',
      '/api/shoppingcart/{customerId} get,post',
      '/api/shoppingcart/{customerId}/buy post',
      '/api/shoppingcart/{customerId}/{id} get,put',
      '/api/shoppingcart/{customerId}/{id}/{timeStamp} delete',
    ]);
    const { properties } = paths['/api/category/{id}'].get.responses[200].content['application/json'].schema;
    expect(properties.TimeStamp.type).toBe('string');
  });

  it('answers a failure with 500, and shows its stack only in development', async () => {
    const closed = await connect(model, store().url);
    await closed.close();
    const ask = async (development: boolean) =>
      new Client(await createApp(closed, { development })).send('GET', 'product');
    expect((await ask(false)).body).toEqual({
      Error: 'General Error',
      Message: 'The request could not be completed.',
    });
    expect(await ask(true)).toMatchObject({
      status: 500,
      body: { StackTrace: expect.stringContaining('ConnectionError') },
    });
  });
});
