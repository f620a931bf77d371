import { beforeAll, beforeEach, expect, it } from 'vitest';
import { MortiseError, spec, ValidationError, type Params } from '../../src/index.js';
import { eachDatabase, type Opened, type Raw } from '../support/index.js';
import { Item, range, shop } from './shop.js';

eachDatabase('executeUpdate and executeDelete', target => {
  let db: Opened<typeof shop>['db'];
  let raw: Raw;
  let statements: string[];

  beforeAll(async () => {
    ({ db, raw, statements } = await target.open(shop));
  });

  beforeEach(async () => {
    await raw.exec(
      'DELETE FROM parts; DELETE FROM items; UPDATE makers SET parent_id = NULL; DELETE FROM makers',
    );
    await db.makers.bulkInsert([
      { id: 1, name: 'one' },
      { id: 2, name: 'two', parentId: 1 },
      { id: 3, name: 'three', parentId: 2 },
    ]);
    await db.items.bulkInsert(
      range(6).map(id => ({
        id,
        name: `n${id}`,
        rank: id * 10,
        stock: id,
        price: `${id + 0.25}` as const,
        makerId: id < 6 ? (id % 2) + 1 : null,
        seenAt: new Date('2024-01-31T10:00:00Z'),
      })),
    );
    await db.parts.bulkInsert([
      { itemId: 1, code: 'a', weight: 4 },
      { itemId: 1, code: 'b', weight: 5 },
      { itemId: 2, code: 'a' },
    ]);
    statements.length = 0;
  });

  const stored = async (column: string, table = 'items') =>
    (
      await raw.query(
        `SELECT "${column}" AS v FROM ${table} ORDER BY ${table === 'parts' ? 'item_id, code' : 'id'}`,
      )
    ).map(row => row.v);

  it('computes from the row, in one statement, and advances the version', async () => {
    expect(
      await db.items
        .where(i => i.id.lte(2))
        .executeUpdate(i => ({
          price: i.price.times('1.1'),
          name: null,
          active: i.id.eq(1),
          seenAt: i.seenAt.add(1, 'month'),
        })),
    ).toBe(2);
    expect(statements).toHaveLength(1);
    expect((await stored('price')).slice(0, 3).map(Number)).toEqual([1.38, 2.48, 3.25]);
    expect(await stored('version')).toEqual([2, 2, 1, 1, 1, 1]);
    expect(await db.items.get(2)).toMatchObject({
      name: null,
      active: false,
      seenAt: new Date('2024-02-29T10:00:00Z'),
    });
  });

  it('reads every column as it was before the statement', async () => {
    await db.items.executeUpdate(i => ({ stock: i.stock.plus(100), rank: i.stock }));
    expect(await stored('rank')).toEqual(range(6));
    await db.items.where(i => i.id.eq(1)).executeUpdate(i => ({ stock: i.rank, rank: i.stock }));
    expect([(await stored('stock'))[0], (await stored('rank'))[0]]).toEqual([1, 101]);
    await db.makers.executeUpdate(m => ({ name: m.parent.name.coalesce('root') }));
    expect(await stored('name', 'makers')).toEqual(['root', 'one', 'two']);
  });

  it('goes through references, collections and specifications', async () => {
    const ofTwo = spec(Item, i => i.maker.name.eq('two'));
    expect(
      await db.items
        .where(ofTwo)
        .executeUpdate(i => ({ name: i.maker.parent.name, stock: i.parts.sum(p => p.weight) })),
    ).toBe(3);
    expect(await stored('name')).toEqual(['one', 'n2', 'one', 'n4', 'one', 'n6']);
    expect(await stored('stock')).toEqual([9, 2, 0, 4, 0, 6]);
    expect(
      await db.items
        .where(ofTwo.not())
        .where(i => i.parts.none())
        .executeDelete(),
    ).toBe(2);
    expect(await stored('id')).toEqual([1, 2, 3, 5]);
  });

  it('can look at the table that it changes', async () => {
    expect(
      await db.items.where(i => i.maker.items.some(other => other.id.gt(i.id))).executeUpdate({ stock: 0 }),
    ).toBe(3);
    expect(await db.items.where(i => i.maker.items.some(other => other.id.lt(i.id))).executeDelete()).toBe(3);
    expect(await stored('id')).toEqual([1, 2, 6]);
  });

  it('loses no concurrent change to a row that it swaps or looks around', async () => {
    const isolation = target.name === 'sqlite' ? undefined : 'readCommitted';
    await db.items.executeUpdate({ stock: 0, rank: 0 });
    const step = () =>
      db.transaction(
        uow =>
          uow.items
            .where(i => i.id.eq(1).and(i.maker.items.some()))
            .executeUpdate(i => ({ stock: i.rank.coalesce(0).plus(1), rank: i.stock })),
        { isolation },
      );
    await Promise.all(range(20).map(step));
    expect([(await stored('stock'))[0], (await stored('rank'))[0]]).toEqual([10, 10]);
  });

  it('changes only the rows of a paged, combined or projected query', async () => {
    expect(
      await db.items
        .orderByDesc(i => i.price)
        .skip(1)
        .take(2)
        .executeUpdate({ stock: 0 }),
    ).toBe(2);
    expect(await stored('stock')).toEqual([1, 2, 3, 0, 0, 6]);
    expect(
      await db.parts
        .orderByDesc(p => p.weight)
        .take(1)
        .executeDelete(),
    ).toBe(1);
    expect(await stored('weight', 'parts')).toEqual([4, 0]);
    expect(await db.parts.select(p => p.item).executeUpdate({ rank: 0 })).toBe(2);
    expect(
      await db.items
        .where(i => i.id.eq(3))
        .union(db.items.where(i => i.id.eq(6)))
        .executeDelete(),
    ).toBe(2);
    expect(await stored('rank')).toEqual([0, 0, 40, 50]);
  });

  it('works in batches, and changes each row once', async () => {
    expect(
      await db.items
        .where(i => i.id.gt(1))
        .executeUpdate(i => ({ stock: i.stock.plus(10) }), { batchSize: 2 }),
    ).toBe(5);
    expect(statements.filter(statement => statement.startsWith('UPDATE'))).toHaveLength(3);
    expect(await stored('stock')).toEqual([1, 12, 13, 14, 15, 16]);
    expect(await db.parts.executeDelete({ batchSize: 1 })).toBe(3);
    expect(await stored('code', 'parts')).toEqual([]);
    await expect(db.items.take(3).executeDelete({ batchSize: 1 })).rejects.toThrow(/cannot follow take/);
  });

  it('refuses a value that does not fit, given or computed, and changes nothing', async () => {
    await expect(db.items.executeUpdate({ name: 'x'.repeat(21) })).rejects.toThrow(
      /items\.name: must be at most 20/,
    );
    await expect(db.items.executeUpdate({ stock: null as never })).rejects.toThrow(ValidationError);
    await expect(db.items.executeUpdate(i => ({ stock: i.stock.div(2) }))).rejects.toThrow(
      /End it with round/,
    );
    await expect(db.items.executeUpdate({ id: 1 })).rejects.toThrow(/items\.id cannot be set/);
    await expect(db.items.executeUpdate({})).rejects.toThrow(/sets no property/);
    expect(statements).toEqual([]);
    await expect(db.items.executeUpdate(i => ({ name: i.name.concat('x'.repeat(19)) }))).rejects.toThrow(
      MortiseError,
    );
    await expect(db.items.executeUpdate(i => ({ stock: i.stock.times(500_000_000) }))).rejects.toThrow(
      MortiseError,
    );
    await expect(db.items.executeUpdate(i => ({ price: i.price.times(2000) }))).rejects.toThrow(MortiseError);
    expect(await stored('version')).toEqual([1, 1, 1, 1, 1, 1]);
    await db.items.executeUpdate(i => ({ stock: i.stock.div(2).round() }));
    expect(await stored('stock')).toEqual([1, 1, 2, 2, 3, 3]);
  });

  it('is compiled with parameters that must fit too', async () => {
    const rename = db.compile((q, p: Params<{ id: number; name: string | null }>) =>
      q.items.where(i => i.id.eq(p.id)).executeUpdate({ name: p.name }),
    );
    expect([
      await rename({ id: 1, name: 'new' }),
      await rename({ id: 2, name: null }),
      await rename({ id: 9, name: 'x' }),
    ]).toEqual([1, 1, 0]);
    expect((await stored('name')).slice(0, 3)).toEqual(['new', null, 'n3']);
    await expect(rename({ id: 1, name: 'x'.repeat(21) })).rejects.toThrow(ValidationError);
  });

  it('never sells more than the stock to concurrent buyers', async () => {
    const buy = () =>
      db.items
        .where(i => i.id.eq(5).and(i.stock.gte(1)).and(i.maker.name.eq('two')))
        .executeUpdate(i => ({ stock: i.stock.minus(1) }));
    const sales = await Promise.all(range(20).map(buy));
    expect(sales.filter(Boolean)).toHaveLength(5);
    expect((await stored('stock'))[4]).toBe(0);
  });
});
