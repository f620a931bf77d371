import { expect, it } from 'vitest';
import { demoAccount } from '../src/domain/demo-account.js';
import { Client, signedIn } from './support/client.js';
import { eachDatabase } from './support/databases.js';
import { refusal, rollBackEachTest, useService } from './support/service.js';

const demo = {
  Id: 0,
  TimeStamp: 'AAAAAAAAAAE=',
  FullName: 'Demo Customer',
  EmailAddress: demoAccount.emailAddress,
};
const reads = ['shoppingcart/0', 'shoppingcart/0/32', 'orders/0', 'orders/0/0'];
const row = { Id: 0, CustomerId: 0, ProductId: 32, Quantity: 2, TimeStamp: 'AAAAAAAAAAE=' };
const writes = [
  ['POST', 'shoppingcart/0', row],
  ['PUT', 'shoppingcart/0/0', row],
  ['DELETE', `shoppingcart/0/0/${row.TimeStamp}`, undefined],
  ['POST', 'shoppingcart/0/buy', demo],
] as const;

eachDatabase(store => {
  const shop = useService(store);
  rollBackEachTest(store);

  async function expectWritesRefused(client: Client, expected: object) {
    for (const [method, path, body] of writes)
      expect(await client.send(method, path, body)).toMatchObject(expected);
    expect(await shop.demo.get('shoppingcart/0')).toMatchObject([{ Quantity: 1 }]);
  }

  it('signs in and out', async () => {
    const credentials = { EmailAddress: demo.EmailAddress.toUpperCase(), Password: demoAccount.password };
    const { status, body, cookies } = await shop.visitor.send('POST', 'session', credentials);
    expect([status, body]).toEqual([201, { Customer: demo, CsrfToken: expect.any(String) }]);
    expect(cookies).toMatchObject([{ httpOnly: true, sameSite: 'Strict' }]);
    const [{ name, value }] = cookies;
    expect(JSON.stringify(await shop.db.sessions.toArray())).not.toContain(value);

    const client = new Client(shop.app, { cookie: `${name}=${value}`, 'x-csrf-token': body.CsrfToken });
    expect(await client.get('session')).toEqual(body);
    expect((await client.send('DELETE', 'session')).status).toBe(204);
    expect(await client.get('session')).toBeNull();
  });

  it('answers a wrong password and an unknown address alike', async () => {
    const attempt = (EmailAddress: string) =>
      shop.visitor.send('POST', 'session', { EmailAddress, Password: 'guess' });
    const wrong = await attempt(demo.EmailAddress);
    expect(wrong).toMatchObject({ ...refusal(401, 'Not signed in'), cookies: [] });
    expect(await attempt('nobody@spy.example')).toEqual(wrong);
  });

  it('creates an account once, and stores no password', async () => {
    const details = {
      FullName: 'Second Customer',
      EmailAddress: 'second@spy.example',
      Password: 'long enough',
    };
    const register = (change?: object) => shop.visitor.send('POST', 'customer', { ...details, ...change });
    const { status, body } = await register();
    expect(status).toBe(201);
    expect(Object.keys(body.Customer)).toEqual(Object.keys(demo));
    expect((await shop.db.customers.get(body.Customer.Id)).passwordHash).toMatch(
      /^scrypt1\$[\w-]{22}\$[\w-]{43}$/,
    );
    for (const change of [
      {},
      { EmailAddress: 'no address' },
      { EmailAddress: 'third@spy.example', FullName: '\ud800' },
      { EmailAddress: 'third@spy.example', Password: 'short' },
    ]) {
      expect(await register(change)).toMatchObject(refusal(400, 'Invalid request'));
    }
  });

  it('shows customers only themselves', async () => {
    const other = await signedIn(shop.app, shop.db);
    expect(await shop.demo.get('customer')).toEqual([demo]);
    expect(await shop.demo.get('customer/0')).toEqual(demo);
    for (const id of [other.customer.Id, 9999]) {
      expect(await shop.demo.send('GET', `customer/${id}`)).toMatchObject(refusal(404, 'Not found'));
    }
  });

  it('keeps visitors out', async () => {
    for (const path of [...reads, 'customer', 'customer/0']) {
      expect(await shop.visitor.send('GET', path)).toMatchObject(refusal(401, 'Not signed in'));
    }
    await expectWritesRefused(shop.visitor, refusal(401, 'Not signed in'));
  });

  it("keeps customers out of each other's cart and orders", async () => {
    const other = await signedIn(shop.app, shop.db);
    const { Id } = other.customer;
    for (const path of reads) expect(await other.send('GET', path)).toMatchObject(refusal(403, 'Forbidden'));
    await expectWritesRefused(other, refusal(403, 'Forbidden'));

    // Under their own path, the demo customer's rows do not exist.
    expect(await other.get(`orders/${Id}`)).toEqual([]);
    expect((await other.send('GET', `orders/${Id}/0`)).status).toBe(404);
    expect((await other.send('PUT', `${other.cart}/0`, { ...row, CustomerId: Id })).status).toBe(400);
    expect((await other.send('DELETE', `${other.cart}/0/${row.TimeStamp}`)).status).toBe(400);
    expect(await shop.demo.get('shoppingcart/0')).toMatchObject([{ Quantity: 1 }]);
  });

  it("refuses a write that has the cookie and not the session's token", async () => {
    const { cookie } = shop.demo.headers;
    const other = await signedIn(shop.app, shop.db);
    for (const headers of [{ cookie }, { ...other.headers, cookie }]) {
      const client = new Client(shop.app, headers);
      await expectWritesRefused(client, refusal(403, 'Forbidden'));
      expect((await client.send('DELETE', 'session')).status).toBe(403);
    }
  });

  it('takes no sign-in from an HTML form', async () => {
    const payload = JSON.stringify({ EmailAddress: demo.EmailAddress, Password: demoAccount.password });
    for (const type of ['text/plain', 'application/x-www-form-urlencoded']) {
      const reply = await shop.app.inject({
        method: 'POST',
        url: '/api/session',
        headers: { 'content-type': type },
        payload,
      });
      expect([reply.statusCode, reply.cookies]).toEqual([400, []]);
    }
  });

  it('ends a session that has expired, and deletes it at the next sign-in', async () => {
    await shop.db.sessions.executeUpdate(() => ({ expiresAt: new Date(Date.now() - 1000) }));
    expect((await shop.demo.send('GET', 'orders/0')).status).toBe(401);
    await signedIn(shop.app, shop.db);
    expect(await shop.db.sessions.count()).toBe(1);
  });
});
