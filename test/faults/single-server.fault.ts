import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Proxy } from '../support/proxy.js';
import {
  expectNoLeak,
  expectSound,
  newLedger,
  open,
  savesMore,
  startClient,
  startWorkload,
  stopClient,
  toldTo,
} from './support/checks.js';
import { feeMigration, transfer } from './support/ledger.js';
import { Mariadb } from './support/mariadb.js';
import { Postgres } from './support/postgres.js';
import { stopEverything, until } from './support/processes.js';
import { ask, type Server } from './support/server.js';

const servers = {} as Record<'postgres' | 'mysql', Server>;
beforeAll(
  async () =>
    void ([servers.postgres, servers.mysql] = await Promise.all([Postgres.create(), Mariadb.create()])),
);
afterAll(stopEverything);

describe.each([
  { title: 'PostgreSQL', kind: 'postgres', query: '' },
  { title: 'PostgreSQL (pg)', kind: 'postgres', query: '?driver=pg' },
  { title: 'MariaDB', kind: 'mysql', query: '' },
] as const)('faults of $title', ({ kind, query }) => {
  async function start() {
    const server = servers[kind];
    const { name, url } = await newLedger(server);
    return { server, name, url: url + query };
  }
  const newProxy = () =>
    new Proxy({ name: kind, defer: cleanUp => onTestFinished(async () => void (await cleanUp())) });

  it('a client killed in the middle of a save', async () => {
    const { server, name, url } = await start();
    const db = await open(url, { retry: true });
    const workload = startWorkload(db);
    const clients = ['^UPDATE .accounts', '^INSERT INTO .postings', '^COMMIT'].map(pattern =>
      startClient({ task: 'transfer', url, diesAfter: { pattern, count: 10 } }),
    );
    expect(await Promise.all(clients.map(({ exited }) => exited))).toEqual([null, null, null]);
    await savesMore(workload);
    await expectSound(url, await workload.stop(), toldTo(...clients));
    await expectNoLeak(db, name, server);
  });

  it('a client killed in the middle of a migration', async () => {
    const { server, name, url } = await start();
    const db = await open(url, { retry: true });
    const workload = startWorkload(db);
    const client = startClient({ task: 'migrate', url });
    await client.until('the migration is half done', () => client.said('midway').length);
    await client.kill();
    expect((await db.schema.migrate({ migrations: [feeMigration()] })).applied).toHaveLength(1);
    await savesMore(workload);
    await expectSound(url, await workload.stop(), { saved: ['fee'], refused: [], unknown: [] });
    await expectNoLeak(db, name, server);
  });

  it('the server killed and restarted', async () => {
    const { server, name, url } = await start();
    const db = await open(url, { retry: true });
    const workload = startWorkload(db);
    const client = startClient({ task: 'transfer', url });
    await client.until('the client is at work', () => client.said('saved').length > 5);
    await server.kill();
    expect(await db.health()).toMatchObject({ ok: false, error: { name: 'ConnectionError' } });
    await server.start();
    await savesMore(workload);
    const before = client.said('saved').length;
    await client.until('the client is at work again', () => client.said('saved').length > before);
    await stopClient(client);
    await expectSound(url, await workload.stop(), toldTo(client));
    await expectNoLeak(db, name, server);
  });

  it('the link cut before, during and after COMMIT', async () => {
    const { server, name, url } = await start();
    const proxy = newProxy();
    let cutsAfterCommit = 0;
    const db = await open(await proxy.via(url), {
      retry: true,
      log: ({ sql, error }) =>
        void (sql === 'COMMIT' && !error && cutsAfterCommit > 0 && (cutsAfterCommit--, proxy.cutAll())),
    });
    const workload = startWorkload(db);
    const { unknown } = workload.outcomes;
    for (let round = 0; round < 2; round++) {
      proxy.cutAt('BEGIN', 'after');
      await savesMore(workload, 5);
      for (const when of ['before', 'after'] as const) {
        const count = unknown.length;
        proxy.cutAt('COMMIT', when);
        await until('a commit is in doubt', () => unknown.length > count);
      }
      cutsAfterCommit = 1;
      await savesMore(workload, 5);
    }
    const told = await workload.stop();
    await expectSound(url, told);
    // Both ends occur, which is why such a commit is never sent again.
    const stored = new Set((await ask(url, 'SELECT transfer FROM postings')).map(row => row.transfer));
    expect(new Set(told.unknown.map(id => stored.has(id)))).toEqual(new Set([true, false]));
    await expectNoLeak(db, name, server);
  });

  it('an exhausted pool', async () => {
    const { server, name, url } = await start();
    const db = await open(url, { pool: { max: 2, acquireTimeout: 1500 }, retry: true });
    const workload = startWorkload(db);
    await savesMore(workload);
    let holders = 0;
    const isExhausted = () => holders === 2 && workload.codes.has('POOL_TIMEOUT');
    const hold = () => db.transaction(() => (holders++, until('a wait has ended', isExhausted)));
    await Promise.all([hold(), hold()]);
    await savesMore(workload);
    expect(await server.connections(name)).toBeLessThanOrEqual(2);
    await expectSound(url, await workload.stop());
    await expectNoLeak(db, name, server);
  });

  it('a close under load, and one on a link that has gone silent', async () => {
    const { server, name, url } = await start();
    const db = await open(url);
    const workload = startWorkload(db);
    await savesMore(workload);
    await db.close();
    await until('work is refused', () => workload.codes.has('DATABASE_CLOSED'));
    const told = await workload.stop();
    expect(told.unknown).toEqual([]);
    await expectSound(url, told);
    await until('the server has no client left', async () => (await server.connections(name)) === 0);

    const proxy = newProxy();
    const silent = await open(await proxy.via(url), { pool: { acquireTimeout: 2000 } });
    await transfer(silent, 'first');
    const stuck = silent.transaction(uow => (proxy.silence(), uow.accounts.count())).catch(error => error);
    await until('the link is silent', async () => !(await silent.health({ timeout: 300 })).ok);
    await silent.close();
    expect(await stuck).toMatchObject({ name: expect.stringMatching(/^(Connection|Timeout)Error$/) });
  });

  it('an outbox worker killed', async () => {
    const { server, name, url } = await start();
    const db = await open(url, { retry: true });
    const workload = startWorkload(db);
    const doomed = startClient({ task: 'deliver', url, stallsAt: 10 });
    await doomed.until('the worker holds a message', () => doomed.said('stalled').length);
    const workers = [startClient({ task: 'deliver', url }), startClient({ task: 'deliver', url })];
    await doomed.kill();
    await savesMore(workload, 30);
    const told = await workload.stop();
    await until('the outbox is empty', async () => (await db.messages.count()) === 0);
    await Promise.all(workers.map(stopClient));

    const deliveries = [doomed, ...workers]
      .flatMap(worker => worker.said('delivered').map(line => JSON.parse(line)))
      .sort((a, b) => Number(BigInt(a.at) - BigInt(b.at)));
    expect(new Set(deliveries.map(({ id }) => id)).size).toBe(2 * told.saved.length);
    expect(new Set(deliveries.map(({ transfer: id }) => id))).toEqual(new Set(told.saved));
    expect(deliveries.filter(({ id }) => id === doomed.said('stalled')[0]).length).toBeGreaterThan(1);
    for (const key of new Set(deliveries.map(delivery => delivery.key))) {
      const versions = deliveries.filter(delivery => delivery.key === key).map(({ version }) => version);
      expect(versions).toEqual(versions.toSorted((a, b) => a - b));
    }
    await expectSound(url, told);
    await expectNoLeak(db, name, server);
  });
});
