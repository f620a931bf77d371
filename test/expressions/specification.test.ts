import { beforeAll, describe, expect, it } from 'vitest';
import {
  ModelError,
  projection,
  QueryError,
  spec,
  sql,
  UnsupportedError,
  type Decimal,
  type Params,
} from '../../src/spec.js';
import { idsOf, Item, Maker, range, shop } from '../query/shop.js';
import { eachDatabase, type Opened } from '../support/index.js';

const cheap = spec(Item, i => i.price.lt('10'));
const ranked = spec(Item, i => i.rank.gt(0));
const named = spec(Maker, m => m.name.ne('two'));
const stocked = spec(Item, (i, p: Params<{ least: number }>) => i.stock.gte(p.least));
const makerDto = projection(Maker, m => ({ name: m.name.upper() }));
const itemDto = projection(Item, i => ({
  id: i.id,
  doubled: i.price.times(2),
  maker: makerDto.on(i.maker),
  parts: i.parts.orderByDesc(p => p.code).select(p => p.code),
}));

eachDatabase('specifications and projections', target => {
  let db: Opened<typeof shop>['db'];
  let items: Item[];

  beforeAll(async () => {
    ({ db } = await target.open(shop));
    await db.makers.bulkInsert([
      { id: 1, name: 'one' },
      { id: 2, name: 'two' },
    ]);
    await db.items.bulkInsert(
      range(6).map(id => ({
        id,
        price: `${id * 3}` as const,
        rank: [null, 0, 1][id % 3],
        stock: id,
        makerId: [1, 2, null][id % 3],
      })),
    );
    await db.parts.bulkInsert([
      { itemId: 1, code: 'a' },
      { itemId: 1, code: 'b' },
    ]);
    items = await db.items
      .include('maker')
      .include('parts')
      .orderBy(i => i.id)
      .toArray();
  });

  it.each([
    ['one rule', cheap, [1, 2, 3]],
    ['a negation over nulls', ranked.not(), [1, 3, 4, 6]],
    ['and, or', cheap.and(ranked).or(stocked.with({ least: 6 })), [2, 6]],
    ['parameters given after combining', stocked.and(cheap).with({ least: 2 }), [2, 3]],
    [
      'the same rule with two values',
      stocked.with({ least: 2 }).and(stocked.with({ least: 5 }).not()),
      [2, 3, 4],
    ],
    ['a rule on a reference, false for a null one', spec(Item, i => named.on(i.maker)), [3, 6]],
    ['no rule', spec(Item), range(6)],
  ])('answers alike in SQL and in memory for %s', async (_name, rule, expected) => {
    expect(
      idsOf(
        await db.items
          .where(rule)
          .orderBy(i => i.id)
          .toArray(),
      ),
    ).toEqual(expected);
    expect(idsOf(items.filter(item => rule.isSatisfiedBy(item)))).toEqual(expected);
  });

  it('brings its includes, order and paging to where', async () => {
    const page = cheap
      .include('maker')
      .orderByDesc(i => i.price)
      .skip(1)
      .take(2)
      .and(spec(Item).include('parts'));
    expect(
      (await db.items.where(page).toArray()).map(item => [item.id, item.maker?.name, item.parts.length]),
    ).toEqual([
      [2, undefined, 0],
      [1, 'two', 2],
    ]);
    expect(await db.makers.where(m => m.items.some(cheap).and(m.items.every(ranked.not()))).count()).toBe(2);
    expect(() => page.or(page)).toThrow(/both skip or take/);
  });

  it('projects alike in SQL and in memory, with nested projections', async () => {
    const selected = await db.items
      .orderBy(i => i.id)
      .select(itemDto)
      .toArray();
    expect(selected.slice(0, 2)).toEqual([
      { id: 1, doubled: '6.00', maker: { name: 'TWO' }, parts: ['b', 'a'] },
      { id: 2, doubled: '12.00', maker: null, parts: [] },
    ]);
    expect(items.map(item => itemDto.apply(item))).toStrictEqual(selected);
    expect(await db.items.select(itemDto).count(dto => dto.maker.isNull())).toBe(2);
  });

  it('refuses rows of another class, and missing parameters', () => {
    expect(() => db.makers.where(cheap as never)).toThrow(/another class than that of makers/);
    expect(() => db.makers.select(itemDto as never)).toThrow(QueryError);
    expect(() => db.items.where(stocked)).toThrow(/needs its parameter least/);
  });
});

describe('in memory', () => {
  const item = Object.assign(new Item(), { id: 1, price: '9.5', stock: 1, makerId: 1 });

  it('throws on a navigation that is not loaded, whatever the rest of the rule says', () => {
    expect(() => spec(Item, i => i.id.eq(1).or(i.maker.name.eq('x'))).isSatisfiedBy(item)).toThrow(
      /items\.maker is not loaded/,
    );
    expect(() => itemDto.apply({ ...item, makerId: null } as Item)).toThrow(/items\.parts is not loaded/);
  });

  it('throws on a value that only the database knows', () => {
    expect(() => spec(Item, i => i.active).isSatisfiedBy(item)).toThrow(/items\.active is undefined/);
    expect(() => spec(Item, i => sql`${i.id} = 1`).isSatisfiedBy(item)).toThrow(UnsupportedError);
  });

  it('survives cycles, and exposes only what a projection names', () => {
    const maker = Object.assign(new Maker(), { id: 1, name: 'one', items: [] as Item[] });
    maker.items.push(Object.assign(new Item(), item, { maker }));
    const dto = projection(Maker, m => ({
      items: m.items.select(i => ({ price: i.price, maker: makerDto.on(i.maker) })),
    }));
    expect(JSON.stringify(dto.apply(maker))).toBe('{"items":[{"price":"9.50","maker":{"name":"ONE"}}]}');
  });
});

describe('a class that no model maps', () => {
  class Order {
    total!: Decimal;
    note!: string | null;
    placed!: Date;
    lines!: { quantity: number }[];
    buyer?: { name: string };
  }
  const order = Object.assign(new Order(), {
    total: '10.00',
    note: null,
    placed: new Date(0),
    lines: [{ quantity: 2 }, { quantity: 3 }],
  });

  it('is read by the values that it holds', () => {
    const rule = spec(Order, o =>
      o.note
        .ne('x')
        .and(o.placed.year().eq(1970))
        .and(o.lines.sum(l => l.quantity).eq(5))
        .and(o.placed.lt(new Date(1))),
    );
    expect([rule.isSatisfiedBy(order), rule.not().isSatisfiedBy(order)]).toEqual([true, false]);
    expect(
      projection(Order, o => ({
        at: o.placed,
        most: o.lines.orderByDesc(l => l.quantity).firstOrNull().quantity,
      })).apply(order),
    ).toEqual({ at: new Date(0), most: 3 });
  });

  it('gives no answer that depends on the mapping', () => {
    expect(() => spec(Order, o => o.total.gt('9.00')).isSatisfiedBy(order)).toThrow(ModelError);
    expect(() => spec(Order, o => o.total.times(2).gt(1)).isSatisfiedBy(order)).toThrow(/defineModel/);
    expect(() => spec(Order, o => o.buyer.name.eq('x')).isSatisfiedBy(order)).toThrow(/"buyer" is undefined/);
  });
});
