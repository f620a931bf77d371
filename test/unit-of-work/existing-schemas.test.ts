import { expect, it } from 'vitest';
import { defineModel, entity, sql, t } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';

class Item {
  id!: number;
  name!: string;
  at!: Date;
}

const id = t.int().key().generated();
const model = defineModel({ items: entity(Item, { id, name: t.string(), at: t.timestamp().defaultNow() }) });
const named = (count: number) => Array.from({ length: count }, (_, n) => ({ name: `n${n}` }));

eachDatabase(
  'writes',
  target => {
    it('suit the real types of columns that the model knows only roughly', async () => {
      const { db, raw } = await target.open(model, { create: false });
      await raw.exec(`create type mood as enum ('sad', 'glad');
        create table items (id bigint generated always as identity (start with 100) primary key, name mood, at timestamp)`);
      const at = new Date('2026-01-02T03:04:05.678Z');
      await db.transaction(async uow => {
        await uow.execute(sql`set local time zone 'Asia/Tokyo'`);
        const items = [5, 6, undefined].map(key => uow.items.create({ id: key, name: 'sad', at }));
        await uow.saveChanges();
        for (const item of items) item.name = 'glad';
      });
      expect(await raw.query('select * from items order by id')).toEqual(
        ['5', '6', '100'].map(key => ({ id: key, name: 'glad', at: '2026-01-02 03:04:05.678' })),
      );
    });

    it('advance a sequence that the column does not own, and refuse rows that a trigger skips', async () => {
      const { db, raw } = await target.open(model, { create: false });
      await raw.exec(`create sequence numbers;
        create table items (id int primary key default nextval('numbers'), name text, at timestamptz default now());
        create function skip() returns trigger language plpgsql as 'begin return null; end';
        create trigger skip before insert on items for each row when (new.name = 'n1') execute function skip()`);
      await db.items.bulkInsert([{ id: 50, name: 'explicit' }]);
      expect((await db.transaction(uow => uow.items.create({ name: 'next' }))).id).toBe(51);
      const skipped = db.transaction(uow => named(3).map(values => uow.items.create(values)));
      await expect(skipped).rejects.toThrow(/returned 2 of 3 new rows/);
    });
  },
  { only: ['postgres'] },
);

eachDatabase(
  'generated keys',
  target => {
    it('reach their own rows with a step of 3', async () => {
      const { db, raw } = await target.open(model);
      const items = await db.transaction(async uow => {
        await uow.execute(sql`set auto_increment_increment = 3`);
        return named(70).map((values, n) =>
          uow.items.create(n % 2 ? values : { ...values, at: new Date(0) }),
        );
      });
      expect(await raw.query('select max(id) as last from items')).not.toEqual([{ last: 70 }]);
      expect(await db.items.orderBy(item => item.id).toArray()).toEqual(
        items.toSorted((a, b) => a.id - b.id),
      );
    });
  },
  { only: ['mysql'] },
);

eachDatabase(
  'writes',
  target => {
    const at = t.timestamp().storedAs('YYYY-MM-DD HH:MM:SS').concurrencyToken();
    const legacy = defineModel({ items: entity(Item, { id, name: t.string(), at }) });
    const create = async (key: string) => {
      const opened = await target.open(legacy, { create: false });
      await opened.raw.exec(`create table items (id ${key}, name text, at datetime)`);
      const uow = opened.db.unitOfWork();
      const items = named(30).map(values => uow.items.create({ ...values, at: new Date(1500) }));
      return { ...opened, uow, items };
    };

    it('give an entity the whole seconds that its column keeps, so that its token goes on matching', async () => {
      const { uow, items } = await create('integer primary key');
      await uow.saveChanges();
      expect([items[0].at, uow.hasChanges()]).toEqual([new Date(1000), false]);
      items[0].name = 'again';
      expect((await uow.saveChanges()).updated).toBe(1);
    });

    it('never take the rowid for a key that is something else', async () => {
      const { uow, items, raw } = await create('int primary key default (100 + abs(random() % 2000000000))');
      await uow.saveChanges();
      expect(await raw.query('select id from items order by rowid')).toEqual(
        items.map(item => ({ id: item.id })),
      );
      await expect((await create('int primary key')).uow.saveChanges()).rejects.toThrow(/gave it no value/);
    });
  },
  { only: ['sqlite'] },
);
