import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { recoverTransactions, saveTogether } from '../../src/index.js';
import { Workspace } from '../cli/workspace.js';
import { Proxy } from '../support/proxy.js';
import {
  expectNoLeak,
  expectSound,
  fill,
  newLedger,
  open,
  savesMore,
  startClient,
  startWorkload,
  toldTo,
} from './support/checks.js';
import { transfer, type Ledger } from './support/ledger.js';
import { Mariadb } from './support/mariadb.js';
import { Postgres } from './support/postgres.js';
import { newFolder, stopEverything, until } from './support/processes.js';
import { ask, type Server } from './support/server.js';

type Kind = 'postgres' | 'mysql';
const servers = {} as Record<Kind, Server>;
beforeAll(
  async () =>
    void ([servers.postgres, servers.mysql] = await Promise.all([Postgres.create(), Mariadb.create()])),
);
afterAll(stopEverything);

const prepared = async () => [
  ...(await servers.postgres.ask('SELECT gid FROM pg_prepared_xacts')),
  ...(await servers.mysql.ask('XA RECOVER')),
];
const only = (outcome: 'saved' | 'refused', id: string) => ({
  saved: [],
  refused: [],
  unknown: [],
  [outcome]: [id],
});
const newProxy = (name: Kind) =>
  new Proxy({ name, defer: cleanUp => onTestFinished(async () => void (await cleanUp())) });

/** MariaDB lets go of a prepared transaction only when it has seen its connection close. */
async function recovered(coordinator: Ledger, participant: Ledger) {
  const states: string[] = [];
  await until('nothing is prepared', async () => {
    states.push(
      ...(await recoverTransactions(coordinator, [participant], { olderThan: 0 })).map(({ state }) => state),
    );
    return (await prepared()).length === 0;
  });
  return states;
}

describe.each([
  { coordinator: 'postgres', participant: 'mysql', query: '' },
  { coordinator: 'mysql', participant: 'postgres', query: '' },
  { coordinator: 'postgres', participant: 'postgres', query: '?driver=pg' },
] as const)(
  'a commit that $coordinator decides and $participant prepares',
  ({ coordinator, participant, query }) => {
    const PREPARE = participant === 'mysql' ? 'XA PREPARE' : 'PREPARE TRANSACTION';
    const FINISH = participant === 'mysql' ? 'XA COMMIT' : 'COMMIT PREPARED';

    async function start() {
      const ledgers = [await newLedger(servers[coordinator]), await newLedger(servers[participant])];
      const urls = ledgers.map(({ url }) => url + query);
      return {
        ledgers,
        urls,
        db: await open(urls[0], { pool: { max: 1 } }),
        other: await open(urls[1], { pool: { max: 2 } }),
      };
    }

    it('holds under concurrent transfers on small pools, and leaves nothing behind', async () => {
      const { ledgers, urls, db, other } = await start();
      const workload = startWorkload(db, other);
      await savesMore(workload, 40);
      await expectSound(urls, await workload.stop());
      expect([...workload.codes].filter(code => code !== 'CONCURRENCY_CONFLICT')).toEqual([]);
      expect([await prepared(), await db.decisions.count()]).toEqual([[], 0]);
      await expectNoLeak(db, ledgers[0].name, servers[coordinator]);
      await expectNoLeak(other, ledgers[1].name, servers[participant]);
    });

    it('saves nothing if one side fails, and can then be made again', async () => {
      const { urls, db, other } = await start();
      const units = [db.unitOfWork(), other.unitOfWork()];
      const clash = units[0].accounts.create({ id: 0, balance: 0 });
      const postings = units.map(uow => uow.postings.create({ transfer: 'x', account: 0, amount: 0 }));
      await expect(saveTogether(units, { coordinator: db })).rejects.toMatchObject({
        code: 'UNIQUE_VIOLATION',
      });
      expect(postings.map(({ id }) => id)).toEqual([undefined, undefined]);
      await expectSound(urls, only('refused', 'x'));
      units[0].detach(clash);
      expect(await saveTogether(units, { coordinator: db, isolation: 'repeatableRead' })).toMatchObject([
        { inserted: 1 },
        { inserted: 1 },
      ]);
      expect(await ask(urls[1], 'SELECT id FROM postings')).toEqual([{ id: postings[1].id }]);
      expect(await saveTogether(units, { coordinator: db })).toMatchObject([
        { inserted: 0 },
        { inserted: 0 },
      ]);
      expect([await prepared(), await db.decisions.count()]).toEqual([[], 0]);
    });

    it('the coordinator killed between prepare and commit, before and after its decision', async () => {
      const { urls, db, other } = await start();
      const clients = [];
      const states = new Set<string>();
      for (const pattern of [`^${PREPARE}`, '^UPDATE .mortise_decisions', 'DECIDED']) {
        const client = startClient({
          task: 'transfer',
          url: urls[0],
          otherUrl: urls[1],
          diesAfter: { pattern, count: 6 },
        });
        clients.push(client);
        expect(await client.exited).toBe(null);
        expect(await prepared()).not.toEqual([]);
        for (const state of await recovered(db, other)) states.add(state);
      }
      expect([...states]).toEqual(expect.arrayContaining(['committed', 'rolledBack']));
      await expectSound(urls, toldTo(...clients));
    });

    it('links cut at each step', async () => {
      const { urls, db, other } = await start();
      const [toCoordinator, toParticipant] = [newProxy(coordinator), newProxy(participant)];
      let onDecision = () => {};
      const first = await open(await toCoordinator.via(urls[0]), {
        log: ({ sql }) => void (/^UPDATE .mortise_decisions/.test(sql) && onDecision()),
      });
      const second = await open(await toParticipant.via(urls[1]));
      const cuts = [
        ['refused', () => toParticipant.cutAt(PREPARE, 'before')],
        ['refused', () => toParticipant.cutAt(PREPARE, 'after')],
        [
          'refused',
          () => (onDecision = () => ((onDecision = () => {}), toCoordinator.cutAt('COMMIT', 'before'))),
        ],
        [
          'saved',
          () => (onDecision = () => ((onDecision = () => {}), toCoordinator.cutAt('COMMIT', 'after'))),
        ],
        ['saved', () => toParticipant.cutAt(FINISH, 'before')],
        ['saved', () => toParticipant.cutAt(FINISH, 'after')],
      ] as const;
      for (const [index, [outcome, cut]] of cuts.entries()) {
        cut();
        const code = await transfer(first, `cut ${index}`, second).catch(error => error.code);
        expect(outcome === 'saved' ? [undefined, 'COMMIT_INCOMPLETE'] : ['CONNECTION_LOST']).toContain(code);
        await recovered(db, other);
        await expectSound(urls, only(outcome, `cut ${index}`));
      }
    });

    it('holds while a recovery aborts commits that are still alive', async () => {
      const { urls, db, other } = await start();
      const workload = startWorkload(await open(urls[0]), await open(urls[1]));
      await until('some were aborted, and some not', async () => {
        await recoverTransactions(db, [other], { olderThan: 0 });
        return workload.codes.has('TRANSACTION_ABORTED') && workload.outcomes.saved.length > 10;
      });
      const told = await workload.stop();
      await recovered(db, other);
      await expectSound(urls, told);
    });
  },
);

it('a participant killed after it prepared, and the recovery command', async () => {
  const url = await fill(`sqlite:${newFolder()}/coordinator.db`);
  const ledgers = [await newLedger(servers.postgres), await newLedger(servers.mysql)];
  const urls = ledgers.map(one => one.url);
  const log = ({ sql }: { sql: string }) => {
    if (/^UPDATE .mortise_decisions/.test(sql))
      for (const server of Object.values(servers)) server.process.signalAll('SIGKILL');
  };
  const coordinator = await open(url, { log });
  const units = await Promise.all(urls.map(async one => (await open(one)).unitOfWork()));
  for (const uow of units) uow.postings.create({ transfer: 'x', account: 0, amount: 0 });
  await expect(saveTogether(units, { coordinator })).rejects.toMatchObject({ code: 'COMMIT_INCOMPLETE' });
  expect(units.map(uow => uow.hasChanges())).toEqual([false, false]);
  await Promise.all(Object.values(servers).map(server => server.kill().then(() => server.start())));
  expect(await prepared()).toHaveLength(2);

  const stranger = await open(await fill(`sqlite:${newFolder()}/stranger.db`));
  expect(await recoverTransactions(stranger, [await open(urls[0])], { olderThan: 0 })).toMatchObject([
    { state: 'unknown' },
  ]);

  const project = new Workspace();
  project.write(
    'mortise.config.ts',
    `import { decisionTable, defineConfig, defineModel } from 'mortise';
    export default defineConfig({ model: defineModel({ decisions: decisionTable() }), url: '${url}', connections: ${JSON.stringify({ a: urls[0], b: urls[1] })} });`,
  );
  expect(await project.run('database', 'recover', '--dry-run')).toMatchObject({
    code: 1,
    out: expect.stringContaining('would be committed'),
  });
  expect(await project.run('database', 'recover', '--participant', urls[0])).toMatchObject({
    code: 1,
    out: expect.stringContaining('not checked'),
  });
  expect(await project.json('database', 'recover')).toMatchObject({ transactions: [{ state: 'committed' }] });
  expect([await prepared(), await coordinator.decisions.count()]).toEqual([[], 0]);
  await expectSound(urls, only('saved', 'x'));
});

it('refuses a server that cannot prepare, before it writes', async () => {
  const server = await Postgres.create(() => ['max_prepared_transactions=0']);
  const kinds = new Set<string>();
  const urls = [(await newLedger(servers.mysql)).url, (await newLedger(server)).url];
  const [db, other] = await Promise.all(
    urls.map(url => open(url, { log: ({ kind }) => void kinds.add(kind) })),
  );
  await expect(transfer(db, 'x', other)).rejects.toMatchObject({
    code: 'UNSUPPORTED',
    message: expect.stringContaining('max_prepared_transactions'),
  });
  expect([...kinds]).toEqual(['read']);
});
