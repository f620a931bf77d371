import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { saveTogether } from '../../src/index.js';
import { latch } from '../database/accounts.js';
import {
  expectNoLeak,
  expectSound,
  fill,
  newLedger,
  open,
  savesMore,
  startClient,
  startWorkload,
} from './support/checks.js';
import { feeMigration } from './support/ledger.js';
import { startGalera, type Mariadb } from './support/mariadb.js';
import { newFolder, stopEverything, until } from './support/processes.js';
import { ask, urlOfAll } from './support/server.js';

let nodes: Mariadb[];
beforeAll(async () => void (nodes = await startGalera()));
afterAll(stopEverything);

const FEE = { saved: ['fee'], refused: [], unknown: [] };

async function start(retry = true) {
  const { name } = await newLedger(nodes[0]);
  for (const node of nodes) await caughtUp(node);
  return { name, dbs: await Promise.all(nodes.map(node => open(node.url(name), { retry }))) };
}

/** The bare driver does not wait for a node to apply what the others committed. */
const caughtUp = (node: Mariadb) => node.ask('SET wsrep_sync_wait = 1; SELECT COUNT(*) FROM mysql.user');

it('listens on loopback only', () => {
  const sockets = nodes.flatMap(({ process: { child } }) =>
    readdirSync(`/proc/${child.pid}/fd`).flatMap(fd => {
      try {
        return /^socket:\[(\d+)\]/.exec(readlinkSync(`/proc/${child.pid}/fd/${fd}`))?.[1] ?? [];
      } catch {
        return [];
      }
    }),
  );
  const addresses = readFileSync('/proc/net/tcp', 'utf8')
    .split('\n')
    .map(line => line.trim().split(/\s+/))
    .filter(fields => fields[3] === '0A' && sockets.includes(fields[9]))
    .map(fields => fields[1].split(':')[0]);
  expect(addresses).toEqual(Array(6).fill('0100007F'));
});

it('retries a certification conflict', async () => {
  const { dbs } = await start();
  const [written, overtaken] = [latch(), latch()];
  let attempts = 0;
  const slow = dbs[0].transaction(async uow => {
    attempts++;
    (await uow.accounts.get(1)).balance += 1;
    await uow.saveChanges();
    written.open();
    await overtaken.opened;
  });
  await written.opened;
  await dbs[1].transaction(async uow => void ((await uow.accounts.get(1)).balance += 10));
  overtaken.open();
  await slow;
  expect(attempts).toBe(2);
  expect((await dbs[2].accounts.get(1)).balance).toBe(1011);
});

it("gives the right generated keys under the cluster's step", async () => {
  const { name, dbs } = await start();
  expect(await nodes[0].ask('SELECT @@auto_increment_increment + 0 AS step')).toEqual([
    { step: expect.toSatisfy(step => Number(step) === 3) },
  ]);
  const saved = await Promise.all(
    dbs.map((db, account) =>
      db.transaction(uow =>
        Array.from({ length: 150 }, (_, amount) => uow.postings.create({ transfer: 'x', account, amount })),
      ),
    ),
  );
  await caughtUp(nodes[0]);
  expect(await ask(nodes[0].url(name), 'SELECT * FROM postings ORDER BY account, amount')).toEqual(
    saved.flat().map(posting => ({ ...posting })),
  );
});

it('reads its own writes from any node, and refuses to prepare', async () => {
  const { name, dbs } = await start();
  const db = await open(nodes[0].url(name), { replicas: nodes.slice(1).map(node => node.url(name)) });
  expect((await db.health()).replicas.map(({ ok }) => ok)).toEqual([true, true]);
  for (let balance = 0; balance < 30; balance++) {
    await db.accounts.executeUpdate({ balance });
    expect((await db.caughtUpTo(await db.logPosition()).accounts.get(0)).balance).toBe(balance);
  }
  const coordinator = await open(await fill(`sqlite:${newFolder()}/coordinator.db`));
  await expect(saveTogether([dbs[0].unitOfWork()], { coordinator })).rejects.toThrow(/Galera/);
});

it('holds the migration lock across nodes', async () => {
  const { name, dbs } = await start();
  let [waiting, runs] = [0, 0];
  const migrations = [feeMigration(() => (runs++, until('the others wait', () => waiting === 2)))];
  const results = await Promise.all(
    dbs.map(db =>
      db.schema.migrate({ migrations, onProgress: ({ kind }) => void (kind === 'waiting' && waiting++) }),
    ),
  );
  expect({ runs, applied: results.flatMap(({ applied }) => applied).length }).toEqual({
    runs: 1,
    applied: 1,
  });
  await caughtUp(nodes[0]);
  await expectSound(nodes[0].url(name), FEE);
  expect((await dbs[0].schema.diff()).map(({ table }) => table).sort()).toEqual(['fees', 'fees_done']);
});

it('takes the lock over from a runner that has stopped, which then cannot go on', async () => {
  const { name, dbs } = await start();
  const client = startClient({ task: 'migrate', url: nodes[0].url(name) });
  await client.until('the migration is half done', () => client.said('midway').length);
  await expect(dbs[1].schema.migrate({ migrations: [feeMigration()], lockTimeout: 0 })).rejects.toMatchObject(
    { code: 'MIGRATION_LOCKED' },
  );
  client.signalAll('SIGSTOP');
  expect((await dbs[1].schema.migrate({ migrations: [feeMigration()] })).applied).toHaveLength(1);
  client.signalAll('SIGCONT');
  client.child.stdin!.end();
  expect(await client.exited).toBe(1);
  await caughtUp(nodes[0]);
  await expectSound(nodes[0].url(name), FEE);
  expect(await dbs[2].schema.migrations({ migrations: [feeMigration()] })).toMatchObject([
    { state: 'applied' },
  ]);
});

it('a node killed while all three take writes', async () => {
  const { name, dbs: direct } = await start();
  await Promise.all(direct.map(db => db.close()));
  const orders = nodes.map((_, first) => [...nodes.slice(first), ...nodes.slice(0, first)]);
  const dbs = await Promise.all(orders.map(order => open(urlOfAll(order, name), { retry: true })));
  const workloads = dbs.map(db => startWorkload(db));
  for (const workload of workloads) await savesMore(workload);
  await nodes[0].kill();
  await until('the cluster has two nodes', async () => (await nodes[1].status('wsrep_cluster_size')) === '2');
  for (const workload of workloads) await savesMore(workload);
  const told = await Promise.all(workloads.map(workload => workload.stop()));
  expect(
    workloads
      .flatMap(({ codes }) => [...codes])
      .filter(code => !['CONCURRENCY_CONFLICT', 'COMMIT_UNKNOWN', 'RETRY_LIMIT'].includes(code)),
  ).toEqual([]);
  for (const node of nodes.slice(1)) {
    await caughtUp(node);
    await expectSound(node.url(name), ...told);
  }
  await Promise.all(dbs.map(db => expectNoLeak(db, name, ...nodes.slice(1))));
});
