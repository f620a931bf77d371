import { describe, expect, it } from 'vitest';
import { defineModel, entity, QueryError, sql, t } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';

class Item {
  id!: number;
  name!: string;
  price!: `${number}` | null;
}

const model = defineModel({
  items: entity(Item, {
    id: t.int().key().generated(),
    name: t.string(40),
    price: t.decimal(15, 2).nullable(),
  }),
});

const named = (count: number, prefix = 'item') =>
  Array.from({ length: count }, (_, n) => ({ name: `${prefix} ${n}`, price: null }));

eachDatabase('batches of every size', target => {
  it('give each new entity the key of its own row, and change and delete only the rows that are meant', async () => {
    const { db, raw } = await target.open(model);
    const expected = new Map<number, string>();
    for (const count of [1, 2, 17, 19, 20, 32, 33, 34, 65, 129, 1023, 1100]) {
      const uow = db.unitOfWork();
      const items = named(count, `of ${count}`).map(values => uow.items.create(values));
      await uow.saveChanges();
      for (const [at, item] of items.entries()) {
        if (at % 3 === 1) item.name += ' changed';
        if (at % 3 === 2) uow.items.remove(item);
        else expected.set(item.id, item.name);
      }
      await uow.saveChanges();
    }
    const rows = await raw.query('select "id", "name" from "items"');
    expect(new Map(rows.map(row => [row.id, row.name]))).toEqual(expected);
  });

  it('give each changed row its own values, whatever the order and the signs of the keys', async () => {
    const { db, raw } = await target.open(model);
    const ids = Array.from({ length: 1100 }, (_, n) => ((n * 7919) % 2203) - 1100);
    await db.items.bulkInsert(ids.map(id => ({ id, name: 'old', price: '1.00' as const })));
    const expected = new Map(ids.map(id => [id, ['old', 1]]));
    for (const count of [16, 17, 33, 512, 513, 1099]) {
      const uow = db.unitOfWork();
      for (const [at, id] of ids.slice(0, count).entries()) {
        const [name, price] = [`${id} of ${count}`, id < -900 || at % 5 === 0 ? null : at + 0.25];
        uow.items.update(Object.assign(new Item(), { id, name, price: price?.toFixed(2) ?? null }));
        expected.set(id, [name, price!]);
      }
      await uow.saveChanges();
      const rows = await raw.query('select "id", "name", "price" from "items"');
      expect(new Map(rows.map(row => [row.id, [row.name, row.price && Number(row.price)]]))).toEqual(
        expected,
      );
    }
  });

  it('keep the order of a bulk insert', async () => {
    const { db, raw } = await target.open(model);
    await db.items.bulkInsert(named(2345));
    expect(await raw.query('select "name", "price" from "items" order by "id"')).toEqual(named(2345));
  });
});

eachDatabase(
  'on SQLite',
  target => {
    describe('the keys of many new rows', () => {
      it.each(['', 'TEMP'])('are right when a %s trigger adds rows in between', async scope => {
        const { db, raw } = await target.open(model);
        await db.execute(
          sql.raw(`CREATE ${scope} TRIGGER echo AFTER INSERT ON ITEMS WHEN new.name LIKE '%7'
            BEGIN INSERT INTO items (name) VALUES ('echo'); END`),
        );
        const uow = db.unitOfWork();
        const items = named(100).map(values => uow.items.create(values));
        await uow.saveChanges();
        const rows = await raw.query(`select id, name, price from items where name <> 'echo' order by id`);
        expect(items.map(item => ({ ...item }))).toEqual(rows);
      });

      it('are never guessed when the table skips a row', async () => {
        const { db, raw } = await target.open(model, { create: false });
        await raw.exec(
          'create table items (id integer primary key, name text unique on conflict ignore, price real)',
        );
        const uow = db.unitOfWork();
        for (const values of [...named(40), ...named(1), ...named(40, 'more')]) uow.items.create(values);
        await expect(uow.saveChanges()).rejects.toThrow(QueryError);
        expect(await raw.query('select * from items')).toEqual([]);
      });
    });

    it('a sum of decimals is exact past 2^53 cents, and reads odd doubles as a query does', async () => {
      const { db, raw } = await target.open(model);
      await db.items.bulkInsert(named(1000).map(item => ({ ...item, price: '9999999999999.99' as const })));
      expect(await db.items.sum(item => item.price)).toBe('9999999999999990.00');
      await raw.exec(`delete from items;
        insert into items (name, price) values ('a', 0.1 + 0.2), ('b', 1.005), ('c', -7), ('d', null), ('e', 9007199254740993)`);
      const prices = await db.items
        .orderBy(item => item.name)
        .select(item => item.price)
        .toArray();
      expect(prices).toEqual(['0.30', '1.01', '-7.00', null, '9007199254740993.00']);
      expect(await db.items.sum(item => item.price)).toBe('9007199254740987.31');
    });
  },
  { only: ['sqlite'] },
);
