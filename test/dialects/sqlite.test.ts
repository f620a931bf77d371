import Sqlite from 'better-sqlite3';
import { existsSync, writeFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { describeSqliteError } from '../../src/dialects/sqlite/errors.js';
import { sqlite } from '../../src/dialects/sqlite/index.js';
import { connect, sql } from '../../src/index.js';
import { bank, idsIn, insert, latch } from '../database/accounts.js';
import { eachDatabase } from '../support/index.js';

const pathOf = (url: string) => url.slice('sqlite:'.length);
const FILL = sql`WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 2500) INSERT INTO accounts SELECT n, 0 FROM s`;

eachDatabase(
  'one writer',
  target => {
    const storages = {
      memory: () => 'sqlite::memory:',
      'a new file': (url: string) => url,
      'a file with a rollback journal': (url: string) => {
        new Sqlite(pathOf(url)).exec('PRAGMA user_version = 1').close();
        return `${url}?synchronous=off`;
      },
    };

    describe.each(Object.entries(storages))('in %s', (_, via) => {
      it("keeps one context's transaction from every other", async () => {
        const { db } = await target.open(bank, { via });
        const [written, mayEnd] = [latch(), latch()];
        const failing = db.transaction(async uow => {
          await uow.execute(insert(1));
          written.open();
          await mayEnd.opened;
          throw new Error('undo');
        });
        await written.opened;
        const streamed = async () => {
          const ids = [];
          for await (const { id } of db.accounts.stream()) ids.push(id);
          return ids;
        };
        const readers = [
          db.accounts.select(a => a.id).toArray(),
          db.query(sql`SELECT id FROM accounts`),
          streamed(),
        ];
        const other = db.unitOfWork();
        other.accounts.create({ id: 2, balance: 0 });
        const saving = other.saveChanges();
        setTimeout(mayEnd.open, 5);
        await expect(failing).rejects.toThrow('undo');
        await saving;
        expect(await Promise.all(readers)).toEqual([[], [], []]);
        expect(await db.accounts.select(a => a.id).toArray()).toEqual([2]);
      });

      it('can be written while it is streamed, and the stream sees none of that', async () => {
        const { db } = await target.open(bank, { via });
        await db.execute(FILL);
        let seen = 0;
        for await (const { id } of db.accounts.stream()) {
          if (++seen % 1000 === 1) await db.transaction(uow => uow.execute(insert(id + 10_000)));
        }
        expect([seen, await db.accounts.count()]).toEqual([2500, 2503]);
      });

      it('answers without a promise', async () => {
        const { session } = await target.open(bank, { via });
        expect(session.read('SELECT 1, 9007199254740993', [])).toEqual([[1, 9007199254740993n]]);
      });
    });

    it('sends nothing more after SQLite itself rolled back', async () => {
      const { db, raw } = await target.open(bank);
      const failing = db.transaction(async uow => {
        await uow.execute(insert(1));
        await uow.execute(sql`INSERT OR ROLLBACK INTO accounts VALUES (1, 0)`).catch(() => {});
        await uow.execute(insert(2));
      });
      await expect(failing).rejects.toMatchObject({ code: 'TRANSACTION_ABORTED' });
      expect(await idsIn(raw)).toEqual([]);
    });

    it("waits for another connection's lock without blocking the thread, and names a wait that is too long", async () => {
      const { db, raw, url } = await target.open(bank);
      const impatient = await target.open(bank, { url: `${url}?busy_timeout=10` });
      await raw.exec('BEGIN IMMEDIATE');
      const waiting = db.execute(insert(1));
      await expect(impatient.db.execute(insert(2))).rejects.toMatchObject({
        name: 'TimeoutError',
        code: 'DATABASE_BUSY',
      });
      await raw.exec('COMMIT');
      await waiting;
      expect(await idsIn(raw)).toEqual([1]);
    });

    it('runs several raw statements, a trigger among them', async () => {
      const { db, raw } = await target.open(bank);
      await db.execute(sql`
        CREATE TRIGGER twin AFTER INSERT ON accounts BEGIN INSERT INTO accounts VALUES (new.id + 1, 0); END; -- a;b
        INSERT INTO accounts VALUES (1, 0);`);
      expect(await idsIn(raw)).toEqual([1, 2]);
    });

    it('creates no file by connecting, and leaves the journal mode of an existing one alone', async () => {
      const { url, raw } = await target.createDatabase();
      const { db } = await target.open(bank, { url });
      expect(existsSync(pathOf(url))).toBe(false);
      await raw.exec('PRAGMA user_version = 1');
      await db.schema.ensureCreated();
      expect(await db.query(sql`PRAGMA journal_mode`)).toEqual([{ journal_mode: 'delete' }]);
    });

    it('refuses writes in read-only mode', async () => {
      const { url } = await target.open(bank);
      const { db } = await target.open(bank, { url: `${url}?mode=ro` });
      expect(await db.transaction(uow => uow.accounts.count())).toBe(0);
      await expect(db.execute(insert(1))).rejects.toThrow(/readonly database/);
    });

    it('says at once that a file is no database, or has no folder', async () => {
      const { url } = await target.createDatabase();
      writeFileSync(pathOf(url), 'Some text that is long enough to be taken for a header.'.repeat(4));
      await expect(connect(bank, url)).rejects.toThrow(
        /^Cannot open the SQLite database ".*": file is not a database\.$/,
      );
      await expect(connect(bank, `${url}-folder/app.db`)).rejects.toThrow(/its folder does not exist/);
    });

    it("uses a connection of the user's own, and leaves it open", async () => {
      const own = new Sqlite(':memory:').defaultSafeIntegers();
      const { db } = await target.open(bank, { via: () => sqlite(own) });
      await db.execute(insert(1, 5));
      expect(await db.accounts.get(1)).toMatchObject({ id: 1, balance: 5 });
      await db.close();
      expect(own.prepare('SELECT balance FROM accounts').pluck().get()).toBe(5n);
    });
  },
  { only: ['sqlite'] },
);

it("recognises a driver's error from another realm, as under Jest", () => {
  const error: unknown = runInNewContext("new Error('UNIQUE constraint failed: teams.name')");
  expect(describeSqliteError(error)).toMatchObject({ kind: 'unique', table: 'teams', columns: ['name'] });
});
