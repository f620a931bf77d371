import { beforeAll, expect, it } from 'vitest';
import { ConcurrencyError, defineModel, sql, t, UniqueViolationError } from '../../../src/index.js';
import { scriptMigrations } from '../../../src/migrations/index.js';
import { migration, table } from '../../migrations/project.js';
import { eachDatabase } from '../../support/index.js';
import { overdueSignal } from '../../support/overdue-signal.js';

class Node {}

const model = defineModel({
  orders: table({
    id: t.int().key().generated(),
    note: t.string(20).nullable().unique(),
    version: t.rowVersion().type('rowversion'),
  }),
  nodes: table({ id: t.int().key(), nextId: t.int().nullable(), next: t.belongsTo(() => Node) }, {}, Node),
  loads: table({
    id: t.int().key(),
    big: t.bigint(),
    text: t.string().nullable(),
    ratio: t.float(),
    flag: t.boolean(),
    token: t.uuid(),
    at: t.timestamp(),
    day: t.date(),
    file: t.bytes(4),
  }),
});

eachDatabase(
  'what only SQL Server has',
  target => {
    let db, raw, url: string, statements: string[];
    beforeAll(
      async () => void ({ db, raw, url, statements } = await target.open(model, { pool: { max: 1 } })),
    );

    it('guards a row by its rowversion, which other writers advance too', async () => {
      const uow = db.unitOfWork();
      const orders = ['a', 'b'].map(note => uow.orders.create({ note }));
      await uow.saveChanges();
      const first = orders[0].version;
      orders[0].note = 'c';
      await uow.saveChanges();
      expect(orders[0].version).toBeGreaterThan(first);
      expect(await db.orders.orderBy(o => o.id).toArray()).toEqual(orders);
      await raw.exec("UPDATE orders SET note = 'theirs' WHERE note = 'c'");
      orders[0].note = 'mine';
      await expect(uow.saveChanges()).rejects.toThrow(ConcurrencyError);
    });

    it('admits many nulls to a unique index, and saves into a table with a trigger', async () => {
      await raw.exec(
        'CREATE TRIGGER noted ON orders AFTER INSERT AS BEGIN UPDATE nodes SET id = id WHERE 1 = 0; END',
      );
      const orders = await db.transaction(uow =>
        [null, null, 'once'].map(note => uow.orders.create({ note })),
      );
      for (const { id, note } of orders) expect((await db.orders.get(id)).note).toBe(note);
      await expect(db.orders.bulkInsert([{ note: 'once' }])).rejects.toThrow(UniqueViolationError);
    });

    it('says that raw SQL may have been committed when it was told to stop', async () => {
      const { signal, block } = overdueSignal();
      const writing = async () => {
        block();
        for (let id = 1; id <= 20; id++) await db.execute(sql`UPDATE orders SET note = note`, { signal });
      };
      await expect(writing()).rejects.toMatchObject({
        code: 'COMMIT_UNKNOWN',
        message: expect.stringContaining('may have been committed'),
        cause: { code: 'CANCELED' },
      });
    });

    it('ends a traversal on a cycle', async () => {
      await raw.exec('INSERT INTO nodes (id, nextId) VALUES (1, 2), (2, 3), (3, 1), (4, 1)');
      const reached = db.nodes.where(n => n.id.eq(4)).traverse('next');
      expect(
        await reached
          .select(n => n.id)
          .orderBy(id => id)
          .toArray(),
      ).toEqual([1, 2, 3]);
    });

    it('bulk loads every type that the driver carries exactly', async () => {
      const rows = Array.from({ length: 600 }, (_, id) => ({
        id,
        big: 9007199254740993n,
        text: id % 2 === 0 ? null : '😀 é',
        ratio: 0.1,
        flag: id % 3 === 0,
        token: '0190a8f0-7c3e-7abc-8def-0123456789ab',
        at: new Date('2026-01-31T13:05:00.123Z'),
        day: '2026-01-31',
        file: Uint8Array.of(0, 255),
      }));
      await db.loads.bulkInsert(rows);
      expect(statements).toContainEqual(expect.stringMatching(/^INSERT BULK/));
      expect(await db.loads.orderBy(l => l.id).toArray()).toEqual(rows);
    });

    it('runs an idempotent script twice, and keeps nothing of a migration that fails in one', async () => {
      const columns = [{ name: 'n', type: 'int' }] as const;
      const migrations = [
        migration(1, 'first', m => {
          m.createTable('counts', { columns, comment: "It's counted" });
          m.addColumn('counts', { name: 'word', type: 'string', nullable: true });
          m.sql("INSERT INTO counts VALUES (1, N'é')");
        }),
        migration(2, 'second', m => {
          m.createTable('never', { columns });
          m.addColumn('counts', { name: 'needed', type: 'int' });
        }),
      ];
      const schema = await db.queryContext.dialect.loadSchemaDialect();
      const script = (to: string) => scriptMigrations(schema, migrations, { idempotent: true, to });
      for (let run = 0; run < 2; run++) await raw.exec(script('first'));
      await expect(raw.exec(script('second'))).rejects.toThrow(/new column needed is required/);
      expect(await raw.query("SELECT n, word, OBJECT_ID('never') AS never FROM counts")).toEqual([
        { n: 1, word: 'é', never: null },
      ]);
      expect(await db.schema.migrations({ migrations })).toMatchObject([
        { state: 'applied' },
        { state: 'pending' },
      ]);
    });

    it('points a new table at the text key of one that has another collation', async () => {
      await raw.exec(
        "CREATE TABLE users (id nvarchar(450) NOT NULL PRIMARY KEY); INSERT INTO users VALUES (N'Ann')",
      );
      class User {}
      const likes = defineModel({
        users: table({ id: t.string().key() }, { excludeFromMigrations: true }, User),
        likes: table({ id: t.int().key(), userId: t.string(), user: t.belongsTo(() => User) }),
      });
      const { db: own } = await target.open(likes, { url, create: true });
      await own.likes.bulkInsert([{ id: 1, userId: 'ann' }]);
      expect(await own.likes.select(like => like.user.id).toArray()).toEqual(['Ann']);
    });

    it('takes back the isolation level of a transaction that has ended', async () => {
      const level = sql`SELECT transaction_isolation_level AS level FROM sys.dm_exec_sessions WHERE session_id = @@SPID`;
      expect(await db.transaction(uow => uow.query(level), { isolation: 'snapshot' })).toEqual([
        { level: 5 },
      ]);
      expect(await db.query(level)).toEqual([{ level: 2 }]);
    });
  },
  { only: ['mssql'] },
);
