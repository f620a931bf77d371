import { beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import {
  connect,
  decisionTable,
  defineModel,
  entity,
  outboxTable,
  saveTogether,
  t,
  type Delivery,
  type NewMessage,
} from '../../src/index.js';
import { describeModel } from '../../src/schema/describe-model.js';
import { newProject } from '../migrations/project.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { Account, bank, latch } from './accounts.js';

const sets = {
  accounts: entity(Account, { id: t.int().key(), balance: t.int() }),
  messages: outboxTable(),
  decisions: decisionTable(),
};
const model = defineModel(sets);
const quiet = { onError: () => {}, baseDelay: 0, pollInterval: 10 };
const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 25_000, interval: 20 });

eachDatabase('the outbox', target => {
  let opened: Opened<typeof model>;
  beforeAll(async () => void (opened = await target.open(model)));
  beforeEach(() => opened.raw.exec('DELETE FROM mortise_outbox; DELETE FROM accounts'));

  const send = (...messages: Partial<NewMessage>[]) =>
    opened.db.transaction(uow => messages.map(message => uow.outbox.add({ topic: 'news', ...message })));
  const stored = () =>
    opened.raw.query('SELECT attempts, last_error FROM mortise_outbox ORDER BY "position"');
  async function drained(options = {}) {
    const payloads: unknown[] = [];
    await opened.db.outbox.drain(({ payload }) => payloads.push(payload), { ...quiet, ...options });
    return payloads;
  }

  it('saves a message with its change or not at all, and deletes it once delivered', async () => {
    const { db } = opened;
    await db.accounts.bulkInsert([{ id: 1, balance: 0 }]);
    const uow = db.unitOfWork();
    const id = uow.outbox.add({ topic: 'opened', key: 'a', payload: { n: [1] }, headers: { trace: 'x' } });
    const account = uow.accounts.create({ id: 1, balance: 5 });
    await expect(uow.saveChanges()).rejects.toMatchObject({ code: 'UNIQUE_VIOLATION' });
    expect(await stored()).toEqual([]);
    uow.detach(account);
    await uow.saveChanges();
    const seen: Delivery[] = [];
    expect(await db.outbox.drain(message => seen.push(message))).toEqual({
      delivered: 1,
      failed: 0,
      dead: 0,
    });
    expect(seen).toMatchObject([
      { id, topic: 'opened', key: 'a', payload: { n: [1] }, headers: { trace: 'x' }, attempt: 1 },
    ]);
    expect(await stored()).toEqual([]);
  });

  it('delivers each message once, and each key in order, among competing workers', async () => {
    const other = await target.open(model, { url: opened.url });
    await send(
      ...Array.from({ length: 60 }, (_, n) => ({
        key: `k${n % 5}`,
        payload: n,
        headers: n % 2 ? { a: 'b' } : undefined,
      })),
    );
    const [busy, seen] = [new Set<string>(), [] as Delivery[]];
    const errors: unknown[] = [];
    const handle = async (message: Delivery) => {
      expect(busy.has(message.key)).toBe(false);
      busy.add(message.key);
      await new Promise(resolve => setTimeout(resolve, 1));
      busy.delete(message.key);
      seen.push(message);
    };
    const options = {
      pollInterval: 10,
      concurrency: 2,
      onError: (error: unknown) => void errors.push(error),
    };
    const workers = await Promise.all(
      [opened.db, opened.db, other.db].map(db => db.outbox.work(handle, options)),
    );
    await eventually(async () => expect(await stored()).toEqual([]));
    await Promise.all(workers.map(worker => worker.stop()));
    expect(errors).toEqual([]);
    for (let key = 0; key < 5; key++)
      expect(seen.filter(message => message.key === `k${key}`).map(({ payload }) => payload)).toEqual(
        Array.from({ length: 12 }, (_, n) => n * 5 + key),
      );
  });

  it('tries again, and then keeps a dead letter that holds back its key alone', async () => {
    const { db } = opened;
    const [id] = await send(
      { key: 'a', payload: 'bad' },
      { key: 'a', payload: 'next' },
      { key: 'A', payload: 'other' },
    );
    const reports: unknown[] = [];
    const counts = await db.outbox.drain(
      ({ payload }) => payload === 'bad' && Promise.reject(new Error('no\0\ud800')),
      {
        baseDelay: 0,
        maxAttempts: 3,
        onError: (_, message) => void reports.push([message!.attempt, message!.isDead]),
      },
    );
    expect(counts).toEqual({ delivered: 1, failed: 3, dead: 1 });
    expect(reports).toEqual([
      [1, false],
      [2, false],
      [3, true],
    ]);
    expect(await stored()).toEqual([
      { attempts: 3, last_error: 'no\uFFFD\uFFFD' },
      { attempts: 0, last_error: null },
    ]);
    expect(
      await db.messages
        .where(m => m.deadAt.isNotNull())
        .select(m => m.id)
        .toArray(),
    ).toEqual([id]);
    expect(await drained()).toEqual([]);
    expect([await db.outbox.retry(id), await db.outbox.retry(id), await db.outbox.discard(id)]).toEqual([
      true,
      false,
      false,
    ]);
    expect(await drained()).toEqual(['bad', 'next']);
  });

  it('can skip or discard a dead letter', async () => {
    const [id] = await send({ key: 'a', payload: 1 }, { key: 'a', payload: 2 });
    await opened.db.outbox.drain(() => Promise.reject(new Error('no')), { ...quiet, maxAttempts: 1 });
    expect(await drained({ deadLetters: 'skip' })).toEqual([2]);
    expect(await opened.db.outbox.discard(id)).toBe(true);
    expect(await stored()).toEqual([]);
  });

  it('pauses after a failure, keeps to its topics, and leaves rows of a later format', async () => {
    await send(
      { key: 'a', payload: 1, topic: 'mail' },
      { key: 'a', payload: 2 },
      { payload: 3 },
      { payload: 4, topic: 'later' },
    );
    await opened.raw.exec("UPDATE mortise_outbox SET format = 2 WHERE topic = 'later'");
    expect(await drained({ topics: ['news'] })).toEqual([3]);
    await opened.db.outbox.drain(() => Promise.reject(new Error('no')), { ...quiet, baseDelay: 300_000 });
    expect(await drained()).toEqual([]);
    expect((await stored()).map(({ attempts }) => attempts)).toEqual([1, 0, 0]);
  });

  it('fails a handler that takes too long, and buries a message whose workers never came back', async () => {
    await send({ payload: 1 });
    let signal!: AbortSignal;
    const counts = await opened.db.outbox.drain(message => new Promise(() => (signal = message.signal)), {
      ...quiet,
      timeout: 20,
      maxAttempts: 1,
    });
    expect([counts.dead, signal.reason.code]).toEqual([1, 'TIMEOUT']);
    await opened.raw.exec('UPDATE mortise_outbox SET dead_at = NULL, attempts = 10');
    expect(await drained()).toEqual([]);
    expect(await stored()).toEqual([
      { attempts: 10, last_error: expect.stringContaining('never reported back') },
    ]);
  });

  it('renews its lease, and tells a handler whose message was taken over', async () => {
    await send({ payload: 1 });
    let signal: AbortSignal | undefined;
    const end = latch();
    const worker = await opened.db.outbox.work(message => ((signal = message.signal), end.opened), {
      ...quiet,
      lease: 600,
      concurrency: 1,
    });
    const leaseEnd = async () => (await opened.db.messages.single()).availableAt!.getTime();
    await eventually(() => expect(signal).toBeDefined());
    const first = await leaseEnd();
    await eventually(async () => expect(await leaseEnd()).toBeGreaterThan(first));
    await opened.db.messages.executeUpdate({ claim: crypto.randomUUID() });
    await eventually(() => expect(signal!.reason).toMatchObject({ code: 'LEASE_LOST' }));
    const stopped = worker.stop();
    end.open();
    await stopped;
    expect(await stored()).toHaveLength(1);
  });

  it('finishes its deliveries when the database is closed', async () => {
    const { db } = await target.open(model, { url: opened.url });
    await send({ key: 'a' }, { key: 'a' });
    const [begun, end] = [latch(), latch()];
    await db.outbox.work(() => (begun.open(), end.opened), quiet);
    await begun.opened;
    const closed = db.close();
    end.open();
    await closed;
    expect(await stored()).toEqual([{ attempts: 0, last_error: null }]);
  });

  it('gets its table, and that of the decisions, from a migration', async () => {
    const { db } = await target.open(model, { create: false });
    const project = newProject();
    await project.add('accounts', bank);
    await project.add('messaging', model);
    await db.schema.migrate({ migrations: project.directory });
    expect(await db.schema.diff()).toEqual([]);
  });
});

describe("Mortise's own tables", () => {
  it('keep their stored form under any naming', () => {
    const naming = { case: 'PascalCase', tables: 'singular', keyColumn: '{entity}Id' } as const;
    const { messages, decisions } = sets;
    const formOf = (of: typeof model | ReturnType<typeof defineModel>) =>
      Object.fromEntries(
        describeModel(of.metadata()).tables.map(({ name, columns }) => [
          name,
          columns.map(column => `${column.name} ${column.type.kind}${column.nullable ? '?' : ''}`).join(', '),
        ]),
      );
    expect(formOf(defineModel({ a: messages, b: decisions }, { naming }))).toEqual({
      mortise_outbox:
        'position bigint, format int, id uuid, topic string, message_key string, payload json?, headers json?, created_at timestamp, attempts int, available_at timestamp?, claim uuid?, last_error string?, dead_at timestamp?',
      mortise_decisions: 'id uuid, format int, outcome enum, participants json, created_at timestamp',
    });
  });

  it('are asked for by name, and bad input is refused', async () => {
    const [bare, db] = [await connect(bank, 'sqlite::memory:'), await connect(model, 'sqlite::memory:')];
    expect(() => bare.unitOfWork().outbox.add({ topic: 'a' })).toThrow('outboxTable()');
    await expect(saveTogether([db.unitOfWork()], { coordinator: bare })).rejects.toThrow('decisionTable()');
    await expect(saveTogether([db.unitOfWork(), bare.unitOfWork()])).rejects.toThrow('coordinator');
    await expect(saveTogether([bare.unitOfWork()], { coordinator: db })).rejects.toMatchObject({
      code: 'UNSUPPORTED',
    });
    expect(() => db.unitOfWork().outbox.add({ topic: 'a', body: 1 } as never)).toThrow('payload');
    await expect(db.outbox.work(() => {}, { concurrency: 0 })).rejects.toMatchObject({
      code: 'OPTION_INVALID',
    });
    await expect(db.outbox.drain(() => {})).rejects.toMatchObject({ code: 'TABLE_NOT_FOUND' });
    await Promise.all([bare.close(), db.close()]);
  });
});
