import { beforeAll, expect, it } from 'vitest';
import { defineModel, t, UnsupportedError, ValidationError } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { idsOf, Item, range, shop } from './shop.js';

const makerId = { makerId: t.int() };
const model = defineModel(shop.entities, {
  naming: 'snake_case',
  functions: {
    absolute: t.scalarFunction({ name: 'abs', parameters: { value: t.int() }, returns: t.int() }),
    stockOf: t.scalarFunction({ parameters: makerId, returns: t.decimal(10, 2).nullable() }),
    itemsOf: t.tableFunction({ parameters: makerId, returns: () => Item }),
    namesOf: t.tableFunction({ parameters: makerId, returns: { itemName: t.string() } }),
  },
  procedures: {
    restock: t.procedure({
      parameters: {
        itemId: t.int(),
        amount: t.inputOutput(t.int()),
        name: t.output(t.string()),
        seenAt: t.output(t.timestamp()),
        price: t.output(t.decimal(6, 2)),
      },
    }),
    report: t.procedure({ parameters: makerId, results: [() => Item, { itemCount: t.int() }] }),
    partialReport: t.procedure({
      name: 'report',
      parameters: makerId,
      results: [{ missing: t.int() }, { itemCount: t.int() }],
    }),
  },
});

const DEFINITIONS: Record<string, string[]> = {
  sqlite: [],
  postgres: [
    `CREATE FUNCTION stock_of(m int) RETURNS numeric LANGUAGE sql AS 'SELECT sum(price) FROM items WHERE maker_id = m'`,
    `CREATE FUNCTION items_of(m int) RETURNS SETOF items LANGUAGE sql AS 'SELECT * FROM items WHERE maker_id = m ORDER BY id DESC'`,
    `CREATE FUNCTION names_of(m int) RETURNS TABLE (item_name text) LANGUAGE sql AS 'SELECT name FROM items WHERE maker_id = m'`,
    `CREATE PROCEDURE restock(item int, INOUT amount int, OUT n text, OUT s timestamptz, OUT p numeric) LANGUAGE plpgsql AS
      'BEGIN UPDATE items SET stock = stock + amount WHERE id = item RETURNING stock, name, seen_at, price INTO amount, n, s, p; END'`,
    `CREATE PROCEDURE report(m int, OUT a refcursor, OUT b refcursor) LANGUAGE plpgsql AS
      'BEGIN OPEN a FOR SELECT 1 AS extra, * FROM items WHERE maker_id = m ORDER BY id; OPEN b FOR SELECT count(*) AS item_count FROM items; END'`,
  ],
  mssql: [
    'CREATE FUNCTION dbo.[abs](@value int) RETURNS int AS BEGIN RETURN CASE WHEN @value < 0 THEN -@value ELSE @value END END',
    'CREATE FUNCTION stock_of(@m int) RETURNS decimal(10,2) AS BEGIN RETURN (SELECT SUM(price) FROM items WHERE maker_id = @m) END',
    'CREATE FUNCTION items_of(@m int) RETURNS TABLE AS RETURN (SELECT TOP (100) * FROM items WHERE maker_id = @m ORDER BY id DESC)',
    'CREATE FUNCTION names_of(@m int) RETURNS TABLE AS RETURN (SELECT name AS item_name FROM items WHERE maker_id = @m)',
    `CREATE PROCEDURE restock @item int, @amount int OUTPUT, @n nvarchar(50) OUTPUT, @s datetime2(3) OUTPUT, @p decimal(6,2) OUTPUT AS
       BEGIN UPDATE items SET stock = stock + @amount WHERE id = @item; SELECT @amount = stock, @n = name, @s = seen_at, @p = price FROM items WHERE id = @item; END`,
    `CREATE PROCEDURE report @m int AS
       BEGIN SELECT 1 AS extra, items.* FROM items WHERE maker_id = @m ORDER BY id; SELECT COUNT(*) AS item_count FROM items; END`,
  ],
  mysql: [
    `CREATE FUNCTION stock_of(m INT) RETURNS DECIMAL(10,2) READS SQL DATA RETURN (SELECT SUM(price) FROM items WHERE maker_id = m)`,
    `CREATE PROCEDURE restock(item INT, INOUT amount INT, OUT n TEXT, OUT s DATETIME(3), OUT p DECIMAL(6,2))
      BEGIN UPDATE items SET stock = stock + amount WHERE id = item; SELECT stock, name, seen_at, price INTO amount, n, s, p FROM items WHERE id = item; END`,
    `CREATE PROCEDURE report(m INT) BEGIN SELECT 1 AS extra, items.* FROM items WHERE maker_id = m ORDER BY id; SELECT COUNT(*) AS item_count FROM items; END`,
  ],
};

eachDatabase(
  'functions and procedures',
  target => {
    const seenAt = new Date('2026-01-31T13:05:00.123Z');
    const hasProcedures = target.name !== 'sqlite';
    let db: Opened<typeof model>['db'];
    let raw: Opened<typeof model>['raw'];

    beforeAll(async () => {
      ({ db, raw } = await target.open(model));
      for (const definition of DEFINITIONS[target.name]) await raw.exec(definition);
      await db.makers.bulkInsert([
        { id: 1, name: 'one' },
        { id: 2, name: 'two' },
      ]);
      await db.items.bulkInsert(
        range(3).map(id => ({
          id,
          name: `n${id}`,
          stock: 5,
          rank: -id,
          price: '1.10' as const,
          makerId: 1,
          seenAt,
        })),
      );
      await db.parts.bulkInsert([{ itemId: 2, code: 'a' }]);
    });

    it('calls a scalar function inside a query, and only there', async () => {
      expect(
        idsOf(await db.items.where(i => db.functions.absolute({ value: i.rank }).eq(2)).toArray()),
      ).toEqual([2]);
      expect(() => db.functions.absolute({ value: 1 })).toThrow(/only inside a query/);
      expect(() => db.items.select(i => db.functions.absolute({ value: i.name as never }))).toThrow(
        /absolute\.value is int/,
      );
      expect(() => db.items.select(() => db.functions.absolute({ other: 1 } as never))).toThrow(
        /\{ value \}/,
      );
    });

    it('tells which routines it can run, without sending anything', () => {
      for (const { functions, procedures } of [db, db.unitOfWork()]) {
        expect(functions.itemsOf.isSupported).toBe(target.name !== 'sqlite' && target.name !== 'mysql');
        expect(procedures.report.isSupported).toBe(hasProcedures);
      }
    });

    it('starts a query from a table-valued function, where the database has them', async () => {
      const items = db.functions.itemsOf({ makerId: 1 });
      if (target.name === 'sqlite' || target.name === 'mysql')
        return expect(items.toArray()).rejects.toThrow(UnsupportedError);
      expect(idsOf(await items.toArray())).toEqual([3, 2, 1]);
      expect((await items.include('parts').single(i => i.parts.some())).parts).toHaveLength(1);
      expect(
        await db.functions
          .namesOf({ makerId: 1 })
          .orderByDesc(n => n.itemName)
          .first(),
      ).toEqual({ itemName: 'n3' });
      expect(
        await db.makers
          .orderBy(m => m.id)
          .select(m =>
            db.functions
              .itemsOf({ makerId: m.id })
              .select(i => i.id)
              .orderBy(id => id),
          )
          .toArray(),
      ).toEqual([[1, 2, 3], []]);
    });

    if (!hasProcedures) {
      it('says that it has no procedures', () =>
        expect(db.procedures.report({ makerId: 1 })).rejects.toThrow(UnsupportedError));
      return;
    }

    it("gives a function's result its declared type", async () => {
      expect(
        await db.makers
          .orderBy(m => m.id)
          .select(m => db.functions.stockOf({ makerId: m.id }))
          .toArray(),
      ).toEqual(['3.30', null]);
    });

    it('passes values in and out, inside the transaction', async () => {
      const { outputs } = await db.procedures.restock({ itemId: 1, amount: 2 });
      expect(outputs).toEqual({ amount: 7, name: 'n1', seenAt, price: '1.10' });
      const undone = db.transaction(async uow => {
        await uow.procedures.restock({ itemId: 1, amount: 100 });
        throw new Error('undo');
      });
      await expect(undone).rejects.toThrow('undo');
      expect(await raw.query('SELECT stock FROM items WHERE id = 1')).toEqual([{ stock: 7 }]);
      await expect(db.procedures.restock({ itemId: 1.5, amount: 1 })).rejects.toThrow(ValidationError);
    });

    it('reads several result sets, and tracks their entities in a unit of work', async () => {
      const uow = db.unitOfWork();
      const [items, counts] = (await uow.procedures.report({ makerId: 1 })).results;
      expect(items).toEqual(await db.items.orderBy(i => i.id).toArray());
      expect(items[1]).toBe(await uow.items.get(2));
      expect(counts).toEqual([{ itemCount: 3 }]);
      await expect(db.procedures.partialReport({ makerId: 1 })).rejects.toThrow(/lacks the column "missing"/);
    });
  },
  { everyDriver: true },
);
