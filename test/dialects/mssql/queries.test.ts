import { expect, it } from 'vitest';
import { matches, over, random, sql, UnsupportedError } from '../../../src/index.js';
import { expectedSql, record, resultOf, type Recorded } from './recorder.js';
import { store } from './store.js';

type Store = Recorded<typeof store>;

const instant = new Date('2026-01-31T13:05:00.250Z');

/** Selects only keys, so that the text shows little but the feature. */
const itemsWhere =
  condition =>
  ({ db }: Store) =>
    db.items
      .where(condition)
      .select(i => i.id)
      .toArray();
const notesWhere =
  condition =>
  ({ db }: Store) =>
    db.notes
      .where(condition)
      .select(n => n.title)
      .toArray();
const itemValues =
  selector =>
  ({ db }: Store) =>
    db.items.select(selector).toArray();
const scalar =
  (run: (db: Store['db']) => unknown) =>
  ({ db, answer }: Store) => (answer(/SELECT/, [[0]]), run(db));

expectedSql('paging', store, {
  'a row by its key': ({ db }) => db.items.find(1),
  'TOP without an offset': ({ db }) => db.makers.take(5).toArray(),
  'OFFSET alone': ({ db }) => db.makers.skip(5).toArray(),
  'a page, which may be empty': ({ db }) => db.makers.skip(10).take(0).toArray(),
  'a paged subquery keeps its ORDER BY, and no other does': ({ db }) =>
    db.items
      .orderBy(i => i.price)
      .take(3)
      .where(i => i.active)
      .select(i => i.id)
      .toArray(),
  'a derived table names its only column': scalar(db => db.makers.take(3).count()),
  'nulls last': ({ db }) =>
    db.items
      .orderBy(i => i.seenAt, { nulls: 'last' })
      .select(i => i.id)
      .toArray(),
  'no repeated term': ({ db }) =>
    db.items
      .select(i => ({ id: i.id, one: i.id }))
      .orderBy(r => r.id)
      .thenByDesc(r => r.one)
      .toArray(),
  'at random': ({ db }) => db.tickets.orderBy(() => random()).toArray(),
  'text and UUIDs sort as in memory': ({ db }) =>
    db.notes
      .orderBy(n => n.token)
      .select(n => n.title)
      .toArray(),
  'a uniqueidentifier that is named sorts as the server does': ({ db }) => db.orders.take(1).toArray(),
  'locks are hints': ({ db }) =>
    db.transaction(
      async uow => {
        await uow.tickets.forUpdate({ skipLocked: true }).firstOrNull();
        await uow.transaction(inner => inner.tickets.forUpdate({ noWait: true }).toArray());
      },
      { isolation: 'snapshot' },
    ),
});

expectedSql('expressions', store, {
  'spaces at the end count, and the index is still used': itemsWhere(i => i.name.eq('a ').or(i.name.gt('x'))),
  'a column with its own SQL type compares as the server does': ({ db }) =>
    db.orders
      .where(o => o.number.eq('A1').and(o.placedAt.gt(instant)))
      .select(o => o.id)
      .toArray(),
  'a short list': itemsWhere(i => i.id.in([1, 2, 3])),
  'a list past the limit on parameters': notesWhere(n =>
    n.code.in(Array.from({ length: 3000 }, (_, at) => `k${at}`)),
  ),
  'wildcards are literal': itemsWhere(i =>
    i.name.contains('[5%_').and(i.name.endsWith(i.maker.name)).and(i.name.like('a\\%[_')),
  ),
  'there are no boolean values': itemValues(i => ({ cheap: i.price.lt('1.00'), inactive: i.active.not() })),
  'integers compute in 64 bits': itemValues(i => ({
    sum: i.id.plus(1),
    rest: i.id.mod(2),
    part: i.id.div(2),
  })),
  'decimals at a scale that the server keeps': itemValues(i => ({
    sum: i.price.plus('0.001'),
    product: i.price.times(i.price),
    whole: i.price.round(0),
  })),
  'a quotient is computed in whole numbers': itemValues(i => i.price.div(3)),
  'text counts characters': itemValues(i => ({
    length: i.name.length(),
    upper: i.name.upper(),
    part: i.name.substring(1, 2),
    both: i.name.trim().concat('!'),
  })),
  dates: itemValues(i => ({
    year: i.seenAt.year(),
    later: i.seenAt.add(90, 'day'),
    month: i.seenAt.add(1, 'month'),
    age: i.seenAt.diff(instant, 'second'),
  })),
  'JSON members': notesWhere(n => n.data.n.gt(1).and(n.data.s.isNull())),
  'elements of arrays': notesWhere(n => n.words.some(word => word.startsWith('a'))),
  'full text': notesWhere(n => matches(n, 'red apples')),
});

expectedSql('sequences', store, {
  'an aggregate of a subquery reads a derived table': scalar(db => db.makers.sum(m => m.items.count())),
  'so does one that mixes in an outer column': ({ db }) =>
    db.makers.select(m => m.items.sum(i => i.id.plus(m.id))).toArray(),
  'the least text': ({ db }) =>
    db.items
      .groupBy(i => i.makerId)
      .select(g => ({ name: g.min(i => i.name) }))
      .toArray(),
  'no parameter in GROUP BY': ({ db }) =>
    db.items
      .groupBy(i => i.id.mod(2))
      .select(g => ({ key: g.key, count: g.count() }))
      .toArray(),
  'distinct text': ({ db }) =>
    db.items
      .select(i => i.name)
      .distinct()
      .toArray(),
  'a union': ({ db }) =>
    db.items
      .select(i => i.name)
      .union(db.notes.select(n => n.title))
      .toArray(),
  windows: itemValues(i => ({
    rank: over({ orderBy: i.id.asc() }).rank(),
    total: over({ partitionBy: i.makerId }).sum(i.id),
  })),
  'a running sum is ordered by the rank of a text': itemValues(i => ({
    total: over({ partitionBy: i.makerId, orderBy: i.name.desc() }).sum(i.id),
    byKey: over({ orderBy: i.id.asc() }).count(),
  })),
  'a paged include': ({ db, answer }) => (
    answer(/makers/, [[1, 'a', null]]),
    db.makers.include('items', q => q.take(2)).toArray()
  ),
  'a collection by a text key': ({ db, answer }) => (
    answer(/notes/, [['a']]),
    db.notes.select(n => n.replies.select(r => r.title)).toArray()
  ),
  'a traversal is a loop, which ends on cycles': ({ db }) =>
    db.makers
      .where(m => m.id.eq(1))
      .traverse('parent')
      .toArray(),
  'raw SQL may have an order': ({ db }) =>
    db.tickets.fromSql(sql`SELECT * FROM tickets ORDER BY id DESC`).toArray(),
  'a scalar function has a schema': ({ db }) =>
    db.makers.select(m => db.functions.stockOf({ makerId: m.id })).toArray(),
  'a table function for each owner': ({ db, answer }) => (
    answer(/makers/, [[1]]),
    db.makers.select(m => db.functions.namesOf({ makerId: m.id })).toArray()
  ),
  'a procedure with outputs and a result': async ({ db, answer }) => {
    answer(/EXEC/, { results: [resultOf([{ item_name: 'a' }]), resultOf([{ amount: '7', price: '1.10' }])] });
    expect(await db.procedures.restock({ itemId: 1, amount: 2 })).toEqual({
      outputs: { amount: 7, price: '1.10' },
      results: [[{ itemName: 'a' }]],
    });
  },
  'as of an instant': ({ db }) => db.prices.asOf(instant).toArray(),
  'all versions': ({ db }) => db.prices.history().toArray(),
});

it('refuses what T-SQL cannot say', async () => {
  const { db } = await record(store);
  await expect(db.tickets.fromSql(sql`WITH x AS (SELECT 1 AS id) SELECT * FROM x`).toArray()).rejects.toThrow(
    UnsupportedError,
  );
  await expect(db.items.select(i => i.name.collate('en-US')).toArray()).rejects.toThrow(UnsupportedError);
  await expect(db.notes.where(n => matches(n, 'a b c d e f g h i')).toArray()).rejects.toThrow(
    /at most 8 words/,
  );
});
