import { beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { ConnectionError, RetryLimitError, sql, type ConnectOptions } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { Proxy } from '../support/proxy.js';
import { bank, idsIn, insert } from './accounts.js';

const quickly = { baseDelay: 1, maxDelay: 20 };

eachDatabase('retry', target => {
  let shared: Opened<typeof bank>;
  const open = async (retry: ConnectOptions['retry']) =>
    (await target.open(bank, { url: shared.url, retry, pool: { acquireTimeout: 120_000 } })).db;
  beforeAll(async () => void (shared = await target.open(bank)));
  beforeEach(() => shared.raw.exec('DELETE FROM accounts; INSERT INTO accounts VALUES (1, 0)'));

  it('keeps the total exact while 50 workers make transfers', async () => {
    const accounts = 8;
    await shared.raw.exec('DELETE FROM accounts');
    for (let id = 0; id < accounts; id++) await shared.db.execute(insert(id, 1000));
    // Two pools, so that SQLite's writers meet on the file's lock as well as in one queue.
    const retry = { maxAttempts: 200, baseDelay: 2, maxDelay: 50 };
    const pools = [await open(retry), await open(retry)];
    const expected = Array<number>(accounts).fill(1000);
    const worker = async (number: number) => {
      for (let round = 0; round < 3; round++) {
        const from = (number + round) % accounts;
        const to = (from + 1 + ((number * 3 + round) % (accounts - 1))) % accounts;
        await pools[number % 2].transaction(
          async uow => {
            const [source, destination] = [await uow.accounts.get(from), await uow.accounts.get(to)];
            source.balance -= number;
            destination.balance += number;
          },
          { isolation: 'serializable' },
        );
        expected[from] -= number;
        expected[to] += number;
      }
    };
    await Promise.all(Array.from({ length: 50 }, (_, index) => worker(index + 1)));
    expect(
      (await shared.raw.query('SELECT balance FROM accounts ORDER BY id')).map(row => row.balance),
    ).toEqual(expected);
  });

  it('does not repeat a failure that would only come again', async () => {
    let attempts = 0;
    const failing = (await open(true)).transaction(uow => (attempts++, uow.execute(insert(1))));
    await expect(failing).rejects.toMatchObject({ code: 'UNIQUE_VIOLATION' });
    expect(attempts).toBe(1);
  });

  it('replays the whole callback for a code that it is given, up to its limit', async () => {
    const db = await open({ ...quickly, maxAttempts: 3, errorCodes: ['UNIQUE_VIOLATION'] });
    let attempts = 0;
    await db.transaction(async uow => {
      await uow.execute(insert(10 + ++attempts));
      if (attempts < 3) await uow.execute(insert(1));
    });
    expect(await idsIn(shared.raw)).toEqual([1, 13]);

    const hopeless = await db.transaction(uow => uow.execute(insert(1))).catch(error => error);
    expect(hopeless).toBeInstanceOf(RetryLimitError);
    expect(hopeless).toMatchObject({
      message: expect.stringContaining('3 attempts'),
      cause: { code: 'UNIQUE_VIOLATION' },
    });
  });

  it('asks shouldRetry, unless the transaction opts out', async () => {
    const asked: number[] = [];
    const db = await open({ ...quickly, shouldRetry: (_, attempt) => asked.push(attempt) < 2 });
    for (const options of [{}, { retry: false as const }]) {
      await expect(db.transaction(uow => uow.execute(insert(1)), options)).rejects.toMatchObject({
        code: 'UNIQUE_VIOLATION',
      });
    }
    expect(asked).toEqual([1, 2]);
  });
});

eachDatabase(
  'a broken link',
  target => {
    let shared: Opened<typeof bank>;
    beforeAll(async () => void (shared = await target.open(bank)));
    beforeEach(() => shared.raw.exec('DELETE FROM accounts'));

    async function openThroughProxy(options: ConnectOptions = { retry: quickly }) {
      const proxy = new Proxy(target);
      return { proxy, ...(await target.open(bank, { ...options, url: shared.url, via: proxy.via })) };
    }

    it('is reported without retry, and the pool recovers', async () => {
      const { db, proxy } = await openThroughProxy({ pool: { max: 1 } });
      proxy.cutAt('accounts', 'before');
      await expect(db.accounts.count()).rejects.toMatchObject({
        name: 'ConnectionError',
        code: 'CONNECTION_LOST',
      });
      expect(await db.accounts.count()).toBe(0);
    });

    it('makes a read, a save and a transaction run again', async () => {
      const { db, proxy } = await openThroughProxy();
      proxy.cutAt('accounts', 'after');
      expect(await db.accounts.count()).toBe(0);

      const saving = db.unitOfWork();
      saving.accounts.create({ id: 1, balance: 0 });
      proxy.cutAt('INSERT', 'after');
      await saving.saveChanges();

      let attempts = 0;
      await db.transaction(async uow => {
        await uow.execute(insert(2));
        if (++attempts === 1) proxy.cutAll();
        await uow.execute(insert(3));
      });
      expect([attempts, await idsIn(shared.raw)]).toEqual([2, [1, 2, 3]]);
    });

    it.each([
      ['before', []],
      ['after', [1]],
    ] as const)('never replays a commit that was cut %s it reached the server', async (when, stored) => {
      const { db, proxy } = await openThroughProxy({ retry: { ...quickly, shouldRetry: () => true } });
      let attempts = 0;
      proxy.cutAt('COMMIT', when);
      const error = await db.transaction(uow => (attempts++, uow.execute(insert(1)))).catch(thrown => thrown);
      expect(error).toBeInstanceOf(ConnectionError);
      expect([error.code, attempts, await idsIn(shared.raw)]).toEqual(['COMMIT_UNKNOWN', 1, stored]);
    });

    it('never replays a lone write, which is its own commit', async () => {
      const { db, proxy } = await openThroughProxy();
      proxy.cutAt('INSERT', 'after');
      await expect(db.execute(sql`INSERT INTO accounts VALUES (1, 0)`)).rejects.toMatchObject({
        code: 'COMMIT_UNKNOWN',
      });
      expect(await idsIn(shared.raw)).toEqual([1]);
    });

    it('gives up a server that has gone silent', async () => {
      const { db, proxy } = await openThroughProxy({ pool: { max: 1 } });
      await db.accounts.count();
      proxy.silence();
      await expect(db.execute(insert(1), { timeout: 20 })).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
      proxy.silence(false);
      proxy.cutAll();
      await vi.waitFor(() => db.accounts.count(), { timeout: 10_000 });
    });

    it('fails a stream instead of ending it short', async () => {
      const { session, proxy } = await openThroughProxy({ pool: { max: 1 } });
      const many =
        target.name === 'postgres'
          ? 'SELECT generate_series(1, 50000000)'
          : target.name === 'mssql'
            ? `SELECT a.n FROM ${[...'abcdefgh'].map(name => `(VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8)) ${name}(n)`).join(', ')}`
            : 'WITH RECURSIVE s AS (SELECT 1 AS n UNION ALL SELECT n + 1 FROM s WHERE n < 400) SELECT a.n FROM s a, s b, s c';
      const reading = async () => {
        for await (const _ of session.stream(many, [])) proxy.cutAll();
      };
      await expect(reading()).rejects.toMatchObject({ code: 'CONNECTION_LOST' });
      expect(await session.read('SELECT 1', [])).toHaveLength(1);
    });
  },
  { everyDriver: true, only: ['postgres', 'mysql', 'mssql'] },
);
