import { getEventListeners } from 'node:events';
import { beforeAll, beforeEach, expect, it, vi } from 'vitest';
import {
  defineModel,
  QueryError,
  sql,
  TimeoutError,
  UnsupportedError,
  type LogEvent,
} from '../../src/index.js';
import type { Session } from '../../src/sql/session.js';
import { eachDatabase, type Opened, type Target } from '../support/index.js';

const model = defineModel({});

/** Gives the numbers from 1 to `count`. */
const recursiveSeries = (count: number) =>
  `WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < ${count}) SELECT n FROM s`;

const DIGITS = '(VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9))';
const tsqlSeries = (count: number) =>
  `SELECT TOP (${count}) ROW_NUMBER() OVER (ORDER BY a.n) AS n FROM ${[...'abcd'].map(name => `${DIGITS} ${name}(n)`).join(', ')}`;

async function collect(batches: AsyncIterable<unknown[][]>) {
  const values: number[] = [];
  for await (const rows of batches) for (const [value] of rows) values.push(Number(value));
  return values;
}

async function withNotes(target: Target, options = {}) {
  const opened = await target.open(model, { create: false, ...options });
  await opened.raw.exec('CREATE TABLE notes (id INTEGER PRIMARY KEY, body VARCHAR(50))');
  return opened;
}

function insertSql({ dialect: { syntax } }: Session) {
  return `INSERT INTO notes (id, body) VALUES (${syntax.placeholder(1)}, ${syntax.placeholder(2)})`;
}

eachDatabase(
  'statements',
  target => {
    const series = target.name === 'mssql' ? tsqlSeries : recursiveSeries;
    const begin = target.name === 'mssql' ? 'BEGIN TRANSACTION' : 'BEGIN';
    let shared: Opened<typeof model>;
    const ids = async () => (await shared.raw.query('SELECT id FROM notes ORDER BY id')).map(({ id }) => id);
    beforeAll(
      async () => void (shared = await withNotes(target, { pool: { max: 1, acquireTimeout: 5000 } })),
    );
    beforeEach(() => shared.raw.exec('DELETE FROM notes'));

    it('counts the rows that a write matched, changed or not', async () => {
      const { session } = shared;
      await session.writeEach(insertSql(session), [
        [1, 'a'],
        [2, 'b'],
      ]);
      expect((await session.write("UPDATE notes SET body = 'a'", [])).rowCount).toBe(2);
      expect([...(await session.read('SELECT id, body FROM notes ORDER BY id', []))]).toEqual([
        [1, 'a'],
        [2, 'a'],
      ]);
    });

    it('writes a batch whole or not at all', async () => {
      const { session } = shared;
      const lists = Array.from({ length: 600 }, (_, index) => [index, 'x']);
      await expect(session.writeEach(insertSql(session), [...lists, [0, 'again']])).rejects.toMatchObject({
        code: 'UNIQUE_VIOLATION',
      });
      expect(await ids()).toEqual([]);
    });

    it('keeps working past the bound of its statement cache', async () => {
      for (let round = 0; round < 520; round++) {
        expect(Number((await shared.session.read(`SELECT ${round}`, []))[0][0])).toBe(round);
      }
      expect(Number((await shared.session.read('SELECT 0', []))[0][0])).toBe(0);
    });

    it('reads through a prepared statement after its table changed', async () => {
      const { session, raw } = shared;
      await raw.exec('CREATE TABLE changing (a INTEGER); INSERT INTO changing VALUES (1)');
      await session.read('SELECT * FROM changing', []);
      await raw.exec('ALTER TABLE changing ADD b INTEGER');
      expect([...(await session.read('SELECT * FROM changing', []))]).toEqual([[1, null]]);
    });

    it('runs a statement again that MariaDB can run only once for each preparation', async () => {
      const { session, raw } = shared;
      await raw.exec(
        "INSERT INTO notes VALUES (1, 'a'); CREATE TABLE copies (id INTEGER PRIMARY KEY, body VARCHAR(50)); INSERT INTO copies VALUES (1, 'b'), (2, 'c')",
      );
      const text =
        'SELECT d.c0 FROM (SELECT id AS c0, body AS c1 FROM notes ORDER BY id ' +
        `${target.name === 'mssql' ? 'OFFSET 0 ROWS' : 'LIMIT 5'}) AS d ` +
        'WHERE EXISTS (SELECT 1 FROM copies c WHERE c.body <> d.c1 AND c.id = d.c0)';
      for (let run = 0; run < 3; run++) {
        expect([...(await session.read(text, []))]).toEqual([[1]]);
        expect(await collect(session.stream(text, []))).toEqual([1]);
      }
      await expect(async () => session.read('SELECT colour FROM notes', [])).rejects.toMatchObject({
        code: 'COLUMN_NOT_FOUND',
      });
    });

    it('gives raw rows as plain objects, with exact integers', async () => {
      const rows = await shared.db.query(
        sql`SELECT count(*) AS n, 9007199254740993 AS big, ${'x'} AS text FROM notes`,
      );
      expect(rows).toStrictEqual([{ n: 0, big: 9007199254740993n, text: 'x' }]);
    });

    it('keeps a column named __proto__ as data', async () => {
      const { session } = shared;
      const [row] = (await session.raw(`SELECT 'x' AS ${session.dialect.syntax.quote('__proto__')}`)).rows;
      expect(Object.entries(row)).toEqual([['__proto__', 'x']]);
      expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
    });

    it.each([undefined, NaN, new Date(NaN), () => 1])('refuses %s as a raw value', async value => {
      await expect(shared.session.raw(insertSql(shared.session), [1, value])).rejects.toThrow(
        /Value 2 of the SQL statement/,
      );
    });

    it('gives every result of several statements', async () => {
      const results = await shared.session.resultSets(
        "INSERT INTO notes VALUES (1, ';'); SELECT id AS a FROM notes; SELECT body AS b, id AS c FROM notes; ",
      );
      expect(
        results.map(({ columns, rows, rowCount }) => [columns.map(({ name }) => name), [...rows], rowCount]),
      ).toEqual([
        [[], [], 1],
        [['a'], [[1]], 1],
        [['b', 'c'], [[';', 1]], 1],
      ]);
    });

    it('runs a script', async () => {
      await shared.session.script("INSERT INTO notes VALUES (1, 'a');\nINSERT INTO notes VALUES (2, 'b');");
      expect(await ids()).toEqual([1, 2]);
    });

    it('does not let raw SQL leave a transaction open in the pool', async () => {
      const { session } = shared;
      await expect(session.raw(begin)).rejects.toThrow(/left a transaction open/);
      await expect(
        session.script(`${begin}; INSERT INTO notes VALUES (7, 'a'); SELECT nothing FROM notes`),
      ).rejects.toThrow(QueryError);
      await session.write(insertSql(session), [1, 'a']);
      expect(await ids()).toEqual([1]);
    });

    it('streams in bounded batches', async () => {
      const sizes: number[] = [];
      for await (const rows of shared.session.stream(series(2500), [])) sizes.push(rows.length);
      expect(sizes).toEqual([1000, 1000, 500]);
      expect(await collect(shared.session.stream(series(2000), []))).toHaveLength(2000);
      expect(await collect(shared.session.stream('SELECT id FROM notes', []))).toEqual([]);
    });

    it('frees the only connection when a stream is left early, or fails', async () => {
      const { session } = shared;
      for await (const rows of session.stream(
        `SELECT a.n FROM (${series(3000)}) a CROSS JOIN (${series(3000)}) b`,
        [],
      )) {
        expect(rows).toHaveLength(1000);
        break;
      }
      await expect(collect(session.stream('SELECT id FROM nowhere', []))).rejects.toMatchObject({
        code: 'TABLE_NOT_FOUND',
      });
      await session.write(insertSql(session), [1, 'a']);
      expect(await ids()).toEqual([1]);
    });

    it('stops a stream when its signal fires', async () => {
      const controller = new AbortController();
      const batches = shared.session
        .stream(series(5000), [], { signal: controller.signal })
        [Symbol.asyncIterator]();
      await batches.next();
      controller.abort();
      await expect(batches.next()).rejects.toMatchObject({ code: 'CANCELED' });
      expect(await shared.session.read('SELECT 1', [])).toHaveLength(1);
    });

    it('lets a transaction write while it streams', async () => {
      let seen = 0;
      await shared.session.transaction(async session => {
        for await (const rows of session.stream(series(3500), [])) {
          seen += rows.length;
          await session.write(insertSql(session), [seen, 'x']);
        }
      });
      expect(await ids()).toEqual([1000, 2000, 3000, 3500]);
    });

    it('ends a stream with its transaction', async () => {
      const batches = await shared.session.transaction(async session => {
        const open = session.stream(series(5000), [])[Symbol.asyncIterator]();
        await open.next();
        await session.write(insertSql(session), [1, 'a']);
        return open;
      });
      await expect(batches.next()).rejects.toMatchObject({ code: 'TRANSACTION_ENDED' });
      expect(await ids()).toEqual([1]);
    });

    it('sends nothing for a signal that has fired', async () => {
      const { session, statements } = shared;
      statements.length = 0;
      const signal = AbortSignal.abort('why');
      await expect(session.raw('SELECT 1', [], { signal })).rejects.toMatchObject({
        code: 'CANCELED',
        cause: 'why',
      });
      await expect(session.raw('SELECT 1', [], { timeout: -1 })).rejects.toThrow(/timeout must be/);
      expect(statements).toEqual([]);
    });

    it('lets many calls share one signal', async () => {
      const { signal } = new AbortController();
      const calls = Array.from({ length: 20 }, () => shared.session.raw('SELECT 1', [], { signal }));
      expect(getEventListeners(signal, 'abort').length).toBeLessThan(2);
      expect(await Promise.all(calls)).toHaveLength(20);
    });

    it('stops a long read at its timeout', async () => {
      const long = {
        sqlite: series(1e9),
        postgres: 'SELECT pg_sleep(60)',
        mysql: 'SELECT SLEEP(60)',
        mssql: `SELECT MAX(a.n + b.n + c.n) FROM ${[...'abc'].map(name => `(${series(9000)}) ${name}`).join(', ')}`,
      }[target.name];
      await expect(async () => shared.session.read(long, [], { timeout: 30 })).rejects.toThrow(TimeoutError);
      expect(await shared.session.read('SELECT 1', [])).toHaveLength(1);
    });

    it('stops a write that waits for a lock, so that it never happens', async () => {
      const { session, raw, url } = shared;
      await raw.exec("INSERT INTO notes VALUES (1, 'a')");
      const holder = target.connectRaw(url);
      await holder.exec(`${begin}; UPDATE notes SET body = 'held'`);
      const update = async (options: object) => session.write("UPDATE notes SET body = 'late'", [], options);
      await expect(update({ timeout: 30 })).rejects.toMatchObject({ code: 'TIMEOUT' });
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 30);
      await expect(update({ signal: controller.signal })).rejects.toMatchObject({ code: 'CANCELED' });
      await holder.exec('ROLLBACK');
      expect([...(await session.read('SELECT body FROM notes', []))]).toEqual([['a']]);
    });

    it('copies rows in, where the database can', async () => {
      const { session } = shared;
      const send = (chunks: Iterable<string>, on = session) =>
        on.copy('COPY notes (id, body) FROM STDIN', chunks);
      // As bulkInsert does. Outside a transaction, PgBouncer loses track of a COPY that fails.
      const copy = (chunks: Iterable<string>) =>
        target.isPooled ? session.transaction(inner => send(chunks, inner)) : send(chunks);
      if (target.name !== 'postgres') return expect(copy([])).rejects.toThrow(UnsupportedError);
      const mistake = new RangeError('from the source');
      function* failing() {
        yield '5\te\n';
        throw mistake;
      }
      await expect(copy(failing())).rejects.toBe(mistake);
      await expect(copy(['1\ta\n', '1\tb\n'])).rejects.toMatchObject({ code: 'UNIQUE_VIOLATION' });
      await expect(copy(Array(200).fill('no\tnumber\n'.repeat(5000)))).rejects.toThrow(QueryError);
      await expect(session.copy('COPY nowhere FROM STDIN', ['1\n'])).rejects.toMatchObject({
        code: 'TABLE_NOT_FOUND',
      });
      expect(await copy([])).toBe(0);
      expect(await copy(['1\ta\n2\t', '\\N\n'])).toBe(2);
      expect(await ids()).toEqual([1, 2]);
    });

    it('logs each statement once, with values only when asked', async () => {
      const events: LogEvent[] = [];
      const log = (event: LogEvent) => void events.push(event);
      const quiet = await target.open(model, { url: shared.url, log });
      const open = await target.open(model, { url: shared.url, log, logParameters: true });
      const text = insertSql(quiet.session);
      await quiet.session.write(text, [1, 'private']);
      await expect(async () => open.session.write(text, [1, 'shown'])).rejects.toThrow(/unique/);
      const durationMs = expect.any(Number);
      expect(events).toEqual([
        { sql: text, kind: 'write', durationMs, rowCount: 1 },
        {
          sql: text,
          kind: 'write',
          durationMs,
          parameters: [1, 'shown'],
          error: expect.objectContaining({ code: 'UNIQUE_VIOLATION' }),
        },
      ]);
    });

    it('does not let a failing log function fail a statement', async () => {
      const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
      target.defer(() => warn.mockRestore());
      const { session } = await target.open(model, { url: shared.url, log: () => JSON.parse('{') });
      await session.write(insertSql(session), [1, 'a']);
      expect(await ids()).toEqual([1]);
      expect(warn).toHaveBeenCalledOnce();
    });

    it('finishes running work before it closes, and then refuses more', async () => {
      const { db, session } = await target.open(model, { url: shared.url });
      let closing: Promise<void> | undefined;
      await session.transaction(async inner => {
        closing = db[Symbol.asyncDispose]();
        await inner.write(insertSql(inner), [1, 'a']);
      });
      await closing;
      expect(await ids()).toEqual([1]);
      await expect(session.raw('SELECT 1')).rejects.toMatchObject({ code: 'DATABASE_CLOSED' });
    });

    it('connects before its database exists, and can create and drop it', async () => {
      const { url } = await target.createDatabase({ exists: false });
      const { session } = await target.open(model, { url });
      const { admin } = session;
      expect([await admin.exists(), await admin.drop()]).toEqual([false, false]);
      for (let round = 0; round < 2; round++) {
        expect([await admin.create(), await admin.create(), await admin.exists()]).toEqual([
          true,
          false,
          true,
        ]);
        await session.script('CREATE TABLE fresh (id INTEGER)');
        expect(await admin.drop()).toBe(true);
        // PgBouncer holds a query to a database that it has served and that was then dropped.
        if (target.isPooled) break;
        expect(await admin.exists()).toBe(false);
      }
    });
  },
  { everyDriver: true },
);

eachDatabase(
  'cancelling on the server',
  target => {
    const sleep = target.name === 'postgres' ? 'SELECT pg_sleep(60)' : 'SELECT SLEEP(60)';
    const running =
      target.name === 'postgres'
        ? "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND state = 'active' AND query = ?"
        : 'SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND info = ?';

    it('leaves nothing running, with the timeout of connect or a signal', async () => {
      const { session, raw } = await target.open(model, { create: false, timeout: 300 });
      await expect(session.raw(sleep)).rejects.toThrow(/timeout of 300 ms/);
      expect(await raw.query(running, [sleep])).toEqual([]);

      const controller = new AbortController();
      const stopped = session.transaction(inner => inner.raw(sleep, [], { timeout: Infinity }), {
        signal: controller.signal,
      });
      await vi.waitFor(async () => expect(await raw.query(running, [sleep])).toHaveLength(1), {
        timeout: 10_000,
      });
      controller.abort();
      await expect(stopped).rejects.toMatchObject({ code: 'CANCELED' });
      expect(await raw.query(running, [sleep])).toEqual([]);
    });

    it('stops a stream whose first batch does not come', async () => {
      const { session } = await target.open(model, { create: false, pool: { max: 1 } });
      await expect(collect(session.stream(sleep, [], { timeout: 50 }))).rejects.toThrow(TimeoutError);
      expect(await session.read('SELECT 1', [])).toHaveLength(1);
    });

    it('gives the results of a procedure', async () => {
      const { session } = await target.open(model, { create: false });
      if (target.name === 'postgres') {
        await session.script('CREATE PROCEDURE twice(a int, OUT b int) LANGUAGE sql AS $$ SELECT a * 2 $$');
        expect((await session.raw('CALL twice($1, NULL)', [4])).rows).toEqual([{ b: 8 }]);
      } else {
        await session.script('CREATE PROCEDURE twice(a INT) BEGIN SELECT a; SELECT a * 2 AS b; END');
        const results = await session.resultSets('CALL twice(?)', [4]);
        expect(results.map(({ rows }) => rows)).toEqual([[[4]], [[8]], []]);
        expect((await session.raw('CALL twice(?)', [4])).rows).toEqual([{ b: 8 }]);
      }
    });
  },
  { everyDriver: true, only: ['postgres', 'mysql'] },
);
