import { describe, expect, it } from 'vitest';
import { signedIn } from './support/client.js';
import { eachDatabase } from './support/databases.js';
import { namesOf, refusal, rollBackEachTest, useService } from './support/service.js';

const [MOUSTACHE, PIGEON, DUCK, RECORDER] = [7, 4, 12, 32];
const [invalid, badQuantity, stale] = [
  'Invalid request',
  'Invalid quantity request',
  'Concurrency Issue',
].map(title => refusal(400, title));

eachDatabase(store => {
  const shop = useService(store);
  const readRow = () => shop.demo.get(`shoppingcart/0/${RECORDER}`);
  const put = (body?: object) => shop.demo.send('PUT', 'shoppingcart/0/0', body);
  const stockOf = async (id: number) => (await shop.visitor.get(`product/${id}`)).UnitsInStock;
  const setProduct = (id: number, values: { unitsInStock: number } | { currentPrice: number }) =>
    shop.db.products.where(product => product.id.eq(id)).executeUpdate(() => values);

  describe('the cart', () => {
    rollBackEachTest(store);

    it('is read whole, or by product', async () => {
      const row = {
        ...(await shop.visitor.get(`product/${RECORDER}`)),
        Id: 0,
        CustomerId: 0,
        DateCreated: expect.stringMatching(/^\d{4}-.*Z$/),
        Quantity: 1,
        LineItemTotal: 88,
      };
      expect(await shop.demo.get('shoppingcart/0')).toEqual([row]);
      expect(await readRow()).toEqual(row);
      expect(await shop.demo.get(`shoppingcart/0/${PIGEON}`)).toBeNull();
    });

    it('takes a product, and sums its quantities in one row', async () => {
      expect(await shop.demo.add(MOUSTACHE, 1)).toMatchObject({
        status: 201,
        location: '/api/shoppingcart/0',
      });
      expect((await shop.demo.add(MOUSTACHE, 6)).body).toMatchObject({ Quantity: 7, LineItemTotal: 69.93 });
      expect(namesOf(await shop.demo.get('shoppingcart/0'))).toEqual([
        'Instant Moustache',
        'Pocket Tape Recorder',
      ]);
      expect(await shop.demo.add(MOUSTACHE, -7)).toMatchObject({ status: 201, body: null });
    });

    it('refuses a quantity that is not positive or not in stock', async () => {
      for (const [product, quantity] of [
        [PIGEON, 0],
        [PIGEON, -1],
        [PIGEON, 6],
        [DUCK, 1],
        [RECORDER, 19],
        [RECORDER, 2 ** 31 - 1],
      ]) {
        expect(await shop.demo.add(product, quantity)).toMatchObject(badQuantity);
      }
      expect(await put({ ...(await readRow()), Quantity: 20 })).toMatchObject(badQuantity);
      expect(await shop.demo.get('shoppingcart/0')).toMatchObject([{ Quantity: 1 }]);
    });

    it('refuses a body that is missing, invalid or at odds with the path', async () => {
      for (const body of [
        undefined,
        {},
        { ProductId: 99 },
        { ProductId: 1, Quantity: 1.5 },
        { ProductId: '1' },
      ]) {
        expect(await shop.demo.send('POST', 'shoppingcart/0', body)).toMatchObject(invalid);
      }
      const row = await readRow();
      expect(await put()).toMatchObject(invalid);
      for (const change of [
        { Id: 1 },
        { CustomerId: 1 },
        { ProductId: 1 },
        { TimeStamp: 'x' },
        { TimeStamp: '___________=' },
      ]) {
        expect(await put({ ...row, ...change })).toMatchObject(invalid);
      }
      for (const body of [undefined, { Id: 0 }, { ...shop.demo.customer, Id: 1 }]) {
        expect(await shop.demo.send('POST', 'shoppingcart/0/buy', body)).toMatchObject(invalid);
      }
    });

    it('changes a quantity, and replies with the new stamp and date', async () => {
      const row = await readRow();
      const reply = await put({ ...row, Quantity: 3 });
      expect(reply).toMatchObject({ status: 201, location: '/api/shoppingcart/0' });
      expect(reply.body).toMatchObject({ Quantity: 3, LineItemTotal: 264, TimeStamp: 'AAAAAAAAAAI=' });
      expect(reply.body.DateCreated > row.DateCreated).toBe(true);
      expect(await put({ ...reply.body, Quantity: 0 })).toMatchObject({ status: 201, body: null });
      expect(await shop.demo.get('shoppingcart/0')).toEqual([]);
    });

    it('refuses a stale stamp', async () => {
      const row = await readRow();
      await put({ ...row, Quantity: 2 });
      for (const Quantity of [0, 2, 5]) expect(await put({ ...row, Quantity })).toMatchObject(stale);
      expect(await shop.demo.send('DELETE', `shoppingcart/0/0/${row.TimeStamp}`)).toMatchObject(stale);
      expect(await readRow()).toMatchObject({ Quantity: 2 });
    });

    it.each(['AAAAAAAAA_A=', '%22AAAAAAAAA_A=%22', 'AAAAAAAAA%2FA%3D'])(
      'deletes a row by the stamp %s',
      async stamp => {
        // In ordinary base64, this version has a slash.
        await shop.db.shoppingCartRecords.executeDelete();
        await shop.db.shoppingCartRecords.bulkInsert([
          { id: 0, timeStamp: 1008, customerId: 0, productId: RECORDER },
        ]);
        expect((await readRow()).TimeStamp).toBe('AAAAAAAAA_A=');
        expect(await shop.demo.send('DELETE', `shoppingcart/0/0/${stamp}`)).toMatchObject({
          status: 204,
          body: undefined,
        });
        expect(await shop.demo.send('DELETE', `shoppingcart/0/0/${stamp}`)).toMatchObject(stale);
      },
    );
  });

  describe('orders', () => {
    rollBackEachTest(store);

    it('lists the history without lines, and gets an order with them', async () => {
      const order = {
        Id: 0,
        TimeStamp: 'AAAAAAAAAAE=',
        CustomerId: 0,
        OrderDate: expect.any(String),
        ShipDate: expect.any(String),
        OrderTotal: 95.08,
      };
      expect(await shop.demo.get('orders/0')).toEqual([order]);
      const { OrderDetails, ...header } = await shop.demo.get('orders/0/0');
      expect(header).toEqual(order);
      expect(namesOf(OrderDetails)).toEqual(['Dissolving Notepad', 'Instant Moustache', 'Invisible Ink']);
      expect(OrderDetails[2]).toEqual({
        ...(await shop.visitor.get('product/2')),
        Id: 0,
        OrderId: 0,
        Quantity: 3,
        LineItemTotal: 38.85,
      });
      expect(await shop.demo.send('GET', 'orders/0/99')).toMatchObject(refusal(404, 'Not found'));
    });

    it('has no total for an order without lines', async () => {
      await shop.db.orderDetails.executeDelete();
      expect(await shop.demo.get('orders/0/0')).toMatchObject({ OrderTotal: null, OrderDetails: [] });
    });

    it('turns the cart into an order at the prices of the day, and lowers the stock', async () => {
      await shop.demo.add(0, 2);
      const { status, body: id, location } = await shop.demo.buy();
      expect([status, location]).toEqual([201, `/api/orders/0/${id}`]);
      await setProduct(0, { currentPrice: 1 });
      expect(await shop.demo.get(`orders/0/${id}`)).toMatchObject({
        OrderTotal: 586,
        OrderDetails: [
          { ProductId: RECORDER },
          { ProductId: 0, Quantity: 2, UnitCost: 249, LineItemTotal: 498 },
        ],
      });
      expect([await stockOf(0), await stockOf(RECORDER)]).toEqual([12, 18]);
      expect(await shop.demo.get('orders/0')).toMatchObject([{ Id: id }, { Id: 0 }]);
      expect(await shop.demo.buy()).toMatchObject({ status: 400, body: { Message: 'The cart is empty.' } });
    });

    it('buys nothing if one line is short', async () => {
      await shop.demo.add(PIGEON, 2);
      await setProduct(RECORDER, { unitsInStock: 0 });
      expect(await shop.demo.buy()).toMatchObject(badQuantity);
      expect([
        await stockOf(PIGEON),
        await shop.db.orders.count(),
        await shop.db.shoppingCartRecords.count(),
      ]).toEqual([5, 1, 2]);
    });

    it('buys nothing if the cart or a price differs from what was confirmed', async () => {
      const confirmation = async () => ({ Cart: await shop.demo.get('shoppingcart/0') });
      for (const change of [
        () => shop.demo.add(RECORDER, 1),
        () => shop.demo.add(PIGEON, 1),
        () => setProduct(PIGEON, { currentPrice: 999 }),
      ]) {
        const confirmed = await confirmation();
        await change();
        expect(await shop.demo.buy(confirmed)).toMatchObject(stale);
      }
      expect((await shop.demo.buy(await confirmation())).status).toBe(201);
    });
  });

  // These commit, so that the requests really compete.
  describe('at the same moment', () => {
    it('twenty customers who want the last five items make five sales', async () => {
      const customers = await Promise.all(Array.from({ length: 20 }, () => signedIn(shop.app, shop.db)));
      for (const customer of customers) expect((await customer.add(PIGEON, 1)).status).toBe(201);
      const ordersBefore = await shop.db.orders.count();

      const replies = await Promise.all(customers.map(customer => customer.buy()));

      expect(replies.filter(reply => reply.status !== 201)).toMatchObject(Array(15).fill(badQuantity));
      expect(await stockOf(PIGEON)).toBe(0);
      expect(await shop.db.orders.count()).toBe(ordersBefore + 5);
      expect(await shop.db.orderDetails.count(line => line.productId.eq(PIGEON))).toBe(5);
      expect(await shop.db.shoppingCartRecords.count(row => row.productId.eq(PIGEON))).toBe(15);
    });

    it('five purchases of one cart make one order', async () => {
      const customer = await signedIn(shop.app, shop.db);
      await customer.add(MOUSTACHE, 2);
      const replies = await Promise.all(Array.from({ length: 5 }, () => customer.buy()));
      expect(replies.map(reply => reply.status).toSorted()).toEqual([201, 400, 400, 400, 400]);
      expect(await stockOf(MOUSTACHE)).toBe(198);
    });

    it('additions of one product make one row, which counts each that succeeded', async () => {
      const customer = await signedIn(shop.app, shop.db);
      const replies = await Promise.all(Array.from({ length: 6 }, () => customer.add(MOUSTACHE, 1)));
      const refused = replies.filter(reply => reply.status !== 201);
      expect(refused).toMatchObject(refused.map(() => stale));
      expect(await customer.get(customer.cart)).toMatchObject([{ Quantity: 6 - refused.length }]);
    });
  });
});
