import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { connect, sql, type ReplicaOptions } from '../../src/index.js';
import { Proxy } from '../support/proxy.js';
import { expectNoLeak, expectSound, newLedger, open, savesMore, startWorkload } from './support/checks.js';
import { ACCOUNTS, ledger, transfer, type Ledger } from './support/ledger.js';
import { Mariadb } from './support/mariadb.js';
import { Postgres } from './support/postgres.js';
import { freePort, stopEverything, until } from './support/processes.js';
import { ask, urlOfAll, type Server } from './support/server.js';

afterAll(stopEverything);

interface Family {
  readonly kind: 'postgres' | 'mysql';
  /** The primary comes first. */
  start(): Promise<Server[]>;
  readonly port: string;
  readonly pause: string;
  readonly resume: string;
}

const FAMILIES: Family[] = [
  {
    kind: 'postgres',
    async start() {
      const primary = await Postgres.create();
      return [primary, await primary.standby('one'), await primary.standby('two')];
    },
    port: 'inet_server_port()',
    pause: 'SELECT pg_wal_replay_pause()',
    resume: 'SELECT pg_wal_replay_resume()',
  },
  {
    kind: 'mysql',
    async start() {
      const settings = (id: number) => [
        `--server-id=${id}`,
        '--log-bin=log',
        '--relay-log=relay',
        '--relay-log-recovery',
      ];
      const servers = await Promise.all(
        [1, 2, 3].map(id => Mariadb.create([...settings(id), `--read-only=${Number(id > 1)}`])),
      );
      const source = `MASTER_HOST = '127.0.0.1', MASTER_PORT = ${servers[0].port}, MASTER_USER = 'root', MASTER_USE_GTID = slave_pos`;
      for (const replica of servers.slice(1)) await replica.ask(`CHANGE MASTER TO ${source}; START SLAVE`);
      return servers;
    },
    port: '@@port',
    pause: 'STOP SLAVE SQL_THREAD',
    resume: 'START SLAVE SQL_THREAD',
  },
];

describe.each(FAMILIES)('replicas of $kind', ({ kind, start, port, pause, resume }) => {
  let [primary, one, two]: Server[] = [];
  beforeAll(async () => void ([primary, one, two] = await start()));

  const portsOf = (rows: Ledger['accounts']) => rows.select(() => sql<number>`${sql.raw(port)}`);
  const answering = async (db: Pick<Ledger, 'accounts'>) => {
    const ports = new Set<number>();
    for (let count = 0; count < 4; count++) ports.add(Number(await portsOf(db.accounts).first()));
    return ports;
  };
  const portsOfAll = (...servers: Server[]) => new Set(servers.map(server => server.port));
  const healthIs = (db: Ledger, ...wanted: boolean[]) =>
    until(
      `the replicas' health is ${wanted.join()}`,
      async () => (await db.health()).replicas.map(({ ok }) => ok).join() === wanted.join(),
    );

  async function setUp(options: Partial<ReplicaOptions> = {}, via = async (url: string) => url) {
    const { name, url } = await newLedger(primary);
    for (const replica of [one, two])
      await until(
        'the replica has the ledger',
        async () => (await ask(replica.url(name), 'SELECT * FROM accounts')).length === ACCOUNTS,
      );
    const db = await open(url, {
      replicas: { urls: [await via(one.url(name)), two.url(name)], checkInterval: 100, ...options },
    });
    return { db, name, url };
  }

  async function paused(...replicas: Server[]) {
    const go = () => Promise.all(replicas.map(replica => replica.ask(resume)));
    onTestFinished(async () => void (await go()));
    for (const replica of replicas) await replica.ask(pause);
    return go;
  }

  it('take untracked reads in turn, and leave the rest to the primary', async () => {
    const { db, name } = await setUp();
    expect(await answering(db)).toEqual(portsOfAll(one, two));
    const compiled = db.compile(q => portsOf(q.accounts as never).first());
    expect(Number(await compiled())).not.toBe(primary.port);
    for await (const found of portsOf(db.accounts).stream()) expect(Number(found)).not.toBe(primary.port);
    for (const reader of [db.primary, db.unitOfWork()])
      expect(await answering(reader)).toEqual(portsOfAll(primary));
    expect(await db.transaction(answering)).toEqual(portsOfAll(primary));
    expect(Number((await db.query(sql`SELECT ${sql.raw(port)} AS port`))[0].port)).toBe(primary.port);
    await paused(one, two);
    await transfer(db, 'new');
    expect(await db.postings.executeDelete({ batchSize: 1 })).toBe(2);
    await expectNoLeak(db, name, primary, one, two);
  });

  it("give a caller its own writes by the log's position", async () => {
    const { db } = await setUp();
    await paused(one);
    const resumeTwo = await paused(two);
    await transfer(db, 'mine');
    const mine = db.caughtUpTo(await db.logPosition());
    expect(await db.postings.count()).toBe(0);
    expect(await mine.postings.count()).toBe(2);
    expect(await answering(mine)).toEqual(portsOfAll(primary));
    await resumeTwo();
    await until('the second replica answers', async () => (await answering(mine)).has(two.port));
    expect(await answering(mine)).toEqual(portsOfAll(two));
  });

  it('are dropped while they lag, and taken back', async () => {
    const { db } = await setUp({ maxLag: 1500 });
    const go = await paused(one);
    await transfer(db, 'late');
    await healthIs(db, false, true);
    expect((await db.health()).replicas[0].error).toMatchObject({ code: 'REPLICA_BEHIND' });
    expect(await answering(db)).not.toContain(one.port);
    await go();
    await healthIs(db, true, true);
  });

  it('are dropped when they die, with no read failing, and taken back', async () => {
    const { db, name, url } = await setUp();
    const workload = startWorkload(db);
    let isReading = true;
    const reading = (async () => {
      while (isReading) expect(await db.accounts.sum(a => a.balance)).toBe(ACCOUNTS * 1000);
    })();
    await savesMore(workload);
    await one.kill();
    await healthIs(db, false, true);
    await two.kill();
    expect(await answering(db)).toEqual(portsOfAll(primary));
    await Promise.all([one.start(), two.start()]);
    await healthIs(db, true, true);
    isReading = false;
    await reading;
    await expectSound(url, await workload.stop());
    expect(await answering(db)).toEqual(portsOfAll(one, two));
    await expectNoLeak(db, name, primary, one, two);
  });

  it('are dropped when their link goes silent, and the waiting read goes elsewhere', async () => {
    const proxy = new Proxy({
      name: kind,
      defer: cleanUp => onTestFinished(async () => void (await cleanUp())),
    });
    const { db } = await setUp({ checkTimeout: 2000 }, proxy.via);
    await healthIs(db, true, true);
    proxy.silence();
    expect(await answering(db)).not.toContain(one.port);
  });

  it('may be down at the start, and must follow a primary', async () => {
    const { url } = await newLedger(primary);
    const db = await open(url, { replicas: [url.replace(`:${primary.port}`, `:${await freePort()}`), url] });
    expect((await db.health()).replicas.map(({ error }) => error?.code)).toEqual([
      'CONNECTION_FAILED',
      'NOT_A_REPLICA',
    ]);
    expect(await db.accounts.count()).toBe(ACCOUNTS);
  });

  it('are passed over among several hosts', async () => {
    const { name } = await newLedger(primary);
    expect(await answering(await open(urlOfAll([one, primary, two], name)))).toEqual(portsOfAll(primary));
    await expect(connect(ledger, urlOfAll([one, two], name))).rejects.toMatchObject({
      code: 'CONNECTION_FAILED',
      message: expect.stringContaining('takes no writes'),
    });
  });
});

it('a primary among several hosts that has no room for another connection', async () => {
  const primary = await Postgres.create();
  const { name } = await newLedger(primary);
  await primary.ask('CREATE ROLE app LOGIN');
  const db = await open(urlOfAll([primary, primary], name).replace('postgres@', 'app@') + '?driver=pg');
  await primary.ask('ALTER ROLE app CONNECTION LIMIT 0');
  await db.transaction(() =>
    expect(db.transaction(() => {})).rejects.toMatchObject({ code: 'CONNECTION_FAILED' }),
  );
  expect(await db.health()).toMatchObject({ ok: true });
});

it('a synchronous replica promoted, and the old primary restarted', async () => {
  const primary = await Postgres.create();
  const { name } = await newLedger(primary);
  const standby = await primary.standby('standby');
  await primary.ask("ALTER SYSTEM SET synchronous_standby_names = 'standby'");
  await primary.ask('SELECT pg_reload_conf()');
  await until(
    'commits wait for the standby',
    async () => (await primary.ask("SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync'")).length,
  );
  const url = urlOfAll([primary, standby], name);
  const dbs = [
    await open(url, { retry: true, replicas: [standby.url(name)] }),
    await open(`${url}?driver=pg`),
  ];
  const workloads = dbs.map(db => startWorkload(db));
  for (const workload of workloads) await savesMore(workload);

  await primary.kill();
  await standby.ask('SELECT pg_promote()');
  for (const workload of workloads) await savesMore(workload);

  // It takes writes again, and comes first in the URL. A new client must still find the later timeline.
  primary.settings = ['synchronous_standby_names='];
  await primary.start();
  dbs.push(await open(url));
  workloads.push(startWorkload(dbs[2]));
  await savesMore(workloads[2]);
  await expectSound(standby.url(name), ...(await Promise.all(workloads.map(workload => workload.stop()))));
  await Promise.all(dbs.map(db => expectNoLeak(db, name, primary, standby)));
});
