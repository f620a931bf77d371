import Sqlite from 'better-sqlite3';
import { afterAll, expect, it } from 'vitest';
import { sql } from '../../src/index.js';
import {
  expectSound,
  fill,
  open,
  savesMore,
  startClient,
  startWorkload,
  stopClient,
  toldTo,
} from './support/checks.js';
import { feeMigration } from './support/ledger.js';
import { newFolder, stopEverything, until } from './support/processes.js';

afterAll(stopEverything);

const newFile = () => fill(`sqlite:${newFolder()}/ledger.db`);

function expectIntact(url: string) {
  const file = new Sqlite(url.slice('sqlite:'.length));
  expect(file.pragma('integrity_check', { simple: true })).toBe('ok');
  file.close();
}

it('two processes on one file, and a third killed in the middle of a save', async () => {
  const url = await newFile();
  const clients = [startClient({ task: 'transfer', url }), startClient({ task: 'transfer', url })];
  const doomed = startClient({
    task: 'transfer',
    url,
    diesAfter: { pattern: '^UPDATE .accounts', count: 15 },
  });
  expect(await doomed.exited).toBe(null);
  for (const client of clients) {
    const before = client.said('saved').length;
    await client.until('it has saved more', () => client.said('saved').length > before + 30);
  }
  await Promise.all(clients.map(stopClient));
  await expectSound(url, toldTo(doomed, ...clients));
  expectIntact(url);
});

it('a client killed in the middle of a migration', async () => {
  const url = await newFile();
  const client = startClient({ task: 'migrate', url });
  await client.until('the migration is half done', () => client.said('midway').length);
  const db = await open(url, { retry: true });
  const workload = startWorkload(db);
  await client.kill();
  expect((await db.schema.migrate({ migrations: [feeMigration()] })).applied).toHaveLength(1);
  await savesMore(workload);
  await expectSound(url, await workload.stop(), { saved: ['fee'], refused: [], unknown: [] });
  expectIntact(url);
});

it.each([
  // The file may not grow, and SQLite then fails as it does on a full disk.
  { fault: 'full', begin: 'max_page_count = 1', end: 'max_page_count = 1000000', words: /full/ },
  { fault: 'read-only', begin: 'query_only = ON', end: 'query_only = OFF', words: /readonly/ },
])('a file that is $fault for a while', async ({ begin, end, words }) => {
  const url = await newFile();
  const messages = new Set<string>();
  const db = await open(url, {
    retry: true,
    log: ({ error }) => void (error && messages.add(error.message)),
  });
  const workload = startWorkload(db);
  const pragma = (text: string) => db.transaction(uow => uow.query(sql`PRAGMA ${sql.raw(text)}`));
  await savesMore(workload);
  await pragma(begin);
  await until('saves are refused', () => workload.codes.has('STATEMENT_FAILED'));
  expect([...messages]).toContainEqual(expect.stringMatching(words));
  expect(await db.accounts.count()).toBeGreaterThan(0);
  await db.queryContext.session.reserve(session => session.script(`PRAGMA ${end}`));
  await savesMore(workload);
  const told = await workload.stop();
  expect(told.unknown).toEqual([]);
  await expectSound(url, told);
  expectIntact(url);
});

it('a file that is opened read-only while another process writes it', async () => {
  const url = await newFile();
  const writer = startClient({ task: 'transfer', url });
  const db = await open(`${url}?mode=ro`, { retry: true });
  const workload = startWorkload(db);
  await writer.until('it has saved', () => writer.said('saved').length > 20);
  expect(await db.postings.sum(p => p.amount)).toBe(0);
  const told = await workload.stop();
  await stopClient(writer);
  expect(told).toMatchObject({ saved: [], unknown: [] });
  expect([...workload.codes]).toEqual(['STATEMENT_FAILED']);
  await expectSound(url, told, toldTo(writer));
});
