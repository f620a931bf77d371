import { expect, it, vi } from 'vitest';
import { QueryError, sql, UnsupportedError, type LogEvent } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { beginOn, collect, insertSql, model, sharedNotes } from './notes.js';

eachDatabase(
  'statements',
  target => {
    const begin = beginOn(target);
    const { shared, ids } = sharedNotes(target);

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
  'procedures',
  target => {
    it('gives the results of a procedure', async () => {
      const { session } = await target.open(model, { create: false });
      if (target.name === 'postgres') {
        await session.script('CREATE PROCEDURE twice(a int, OUT b int) LANGUAGE sql AS $$ SELECT a * 2 $$');
        expect((await session.raw('CALL twice($1, NULL)', [4])).rows).toEqual([{ b: 8 }]);
      } else if (target.name === 'mssql') {
        await session.script(
          'CREATE PROCEDURE twice @a int AS BEGIN SELECT @a AS a; SELECT @a * 2 AS b; END',
        );
        const results = await session.resultSets('EXEC twice @p1', [4]);
        expect(results.map(({ rows }) => rows)).toEqual([[[4]], [[8]]]);
        expect((await session.raw('EXEC twice @p1', [4])).rows).toEqual([{ b: 8 }]);
      } else {
        await session.script('CREATE PROCEDURE twice(a INT) BEGIN SELECT a; SELECT a * 2 AS b; END');
        const results = await session.resultSets('CALL twice(?)', [4]);
        expect(results.map(({ rows }) => rows)).toEqual([[[4]], [[8]], []]);
        expect((await session.raw('CALL twice(?)', [4])).rows).toEqual([{ b: 8 }]);
      }
    });
  },
  { everyDriver: true, only: ['postgres', 'mysql', 'mssql'] },
);
