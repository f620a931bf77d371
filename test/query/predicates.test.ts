import { beforeAll, expect, it } from 'vitest';
import { NotFoundError, QueryError, spec, sql, subquery, type Params } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { idsOf, Item, shop } from './shop.js';

const NAMES = ['100%', 'a_c', 'a\\c', '[a]', 'abc', 'ABC', null];

eachDatabase('predicates', target => {
  let db: Opened<typeof shop>['db'];
  let statements: string[];

  beforeAll(async () => {
    ({ db, statements } = await target.open(shop));
    await db.items.bulkInsert(
      NAMES.map((name, index) => ({
        id: index + 1,
        name,
        rank: [1, 2, null][index] ?? (index > 2 ? 9 : null),
      })),
    );
    await db.parts.bulkInsert([
      { itemId: 1, code: 'a' },
      { itemId: 1, code: 'b' },
    ]);
  });

  async function refusedWithoutSql(run: () => unknown, message: RegExp) {
    statements.length = 0;
    const failure = await (async () => run())().catch((error: unknown) => error);
    expect(failure).toBeInstanceOf(QueryError);
    expect((failure as Error).message).toMatch(message);
    expect(statements).toEqual([]);
  }

  it('compares text that comes from no column as memory does', async () => {
    const rows = (word: string) => db.items.where(i => i.id.eq(1)).select(i => ({ id: i.id, word }));
    const words = (word: string) => rows(word).select(r => r.word);
    const lower = rows('a');
    const joined = lower.leftJoin(
      rows('a'),
      (l, r) => l.id.eq(r.id),
      (_, r) => ({ word: r.word }),
    );
    const counts = {
      eq: await lower.count(r => r.word.eq('A')),
      lt: await lower.count(r => r.word.lt('B')),
      inList: await lower.count(r => r.word.in(['A', 'B'])),
      inQuery: await lower.count(r => r.word.in(words('A'))),
      concat: await lower.count(r => r.word.concat('b').eq('AB')),
      trim: await lower.count(r => r.word.trim().eq('A')),
      substring: await lower.count(r => r.word.substring(r.id.minus(1)).eq('A')),
      first: await lower.count(() => subquery(words('a')).firstOrNull().eq('A')),
      min: await lower.count(() => subquery(words('a')).min().eq('A')),
      joined: await joined.count(r => r.word.eq('A')),
      intersect: await words('a').intersect(words('A')).count(),
    };
    expect(Object.entries(counts).filter(([, count]) => count > 0)).toEqual([]);
    expect(await lower.count(r => r.word.eq('a').and(r.word.concat('b').eq('ab')))).toBe(1);
    expect(
      await words('a')
        .union(words('B'))
        .union(words('A'))
        .orderBy(word => word)
        .toArray(),
    ).toEqual(['A', 'B', 'a']);
  });

  const missing = undefined as never;

  it.each<[string, () => unknown]>([
    ['eq', () => db.items.where(i => i.name.eq(missing)).toArray()],
    ['ne', () => db.items.count(i => i.name.ne(missing))],
    ['between', () => db.items.first(i => i.rank.between(1, missing))],
    ['in', () => db.items.some(i => i.rank.in(missing))],
    ['an item of in', () => db.items.some(i => i.rank.notIn([1, missing]))],
    ['contains', () => db.items.some(i => i.name.contains(missing))],
    ['plus', () => db.items.sum(i => i.stock.plus(missing))],
    ['substring', () => db.items.max(i => i.name.substring(missing))],
    ['raw SQL', () => db.query(sql`SELECT ${missing}`)],
    ['the condition of an update', () => db.items.where(i => i.id.eq(missing)).executeUpdate({ stock: 1 })],
    ['a value of an update', () => db.items.executeUpdate({ stock: missing })],
    ['the condition of a delete', () => db.items.where(i => i.id.eq(missing)).executeDelete()],
    [
      'a compiled query',
      () =>
        db.compile((q, p: Params<{ id: number }>) => q.items.where(i => i.id.eq(p.id)).executeDelete())({
          id: missing,
        }),
    ],
  ])('refuses undefined in %s', (_place, run) => refusedWithoutSql(run, /is undefined/));

  it.each<[string, () => unknown, RegExp]>([
    ['===', () => db.items.where(i => ((i.id as unknown) === 1) as never), /plain boolean/],
    ['!', () => db.items.where(i => !i.active as never), /plain boolean/],
    ['&&', () => db.items.where(i => i.id.eq(1) && i.rank.eq(2)), /built and then dropped/],
    [
      '&& after a boolean column',
      () => db.items.where(i => i.active && i.rank.eq(2)),
      /built and then dropped/,
    ],
    [
      '&& in a nested callback',
      () => db.items.where(i => i.parts.some(p => p.code.eq('a') && p.weight.eq(1))),
      /dropped/,
    ],
    ['?:', () => db.items.select(i => (i.id.eq(1) ? 'a' : 'b')), /dropped/],
    ['>', () => db.items.where(i => ((i.id as never) > 1) as never), /operators and template strings/],
    ['a template string', () => db.items.select(i => `${i.name}!`), /operators and template strings/],
    ['no return', () => db.items.where((() => {}) as never), /A condition is undefined/],
    [
      'two conditions',
      () => db.items.where(...([i => i.active, i => i.id.eq(1)] as never)).executeDelete(),
      /takes one condition/,
    ],
    [
      'two specifications',
      () => spec(Item).and(...([spec(Item), spec(Item)] as never)),
      /takes one condition/,
    ],
    ['no callback', () => db.items.where(missing), /Expected a callback/],
    ['an object as a condition', () => db.items.first({ name: 'abc' } as never), /Expected a callback/],
    [
      'an unmapped property',
      () => db.items.where(i => i.label.eq('x')),
      /items has no mapped property "label"/,
    ],
    ['a spread row', () => db.items.select(i => ({ ...i })), /cannot be spread/],
    ['a wrong operand', () => db.items.where(i => i.rank.eq('1' as never)), /items\.rank must be an integer/],
    [
      'columns of different types',
      () => db.items.where(i => i.rank.eq(i.name as never)),
      /cannot compare items\.rank/,
    ],
    [
      'a date function on text',
      () => db.items.select(i => i.name.year()),
      /year\(\) does not apply to items\.name/,
    ],
    ['a column as an include', () => db.items.include('name' as never), /items\.name is not a navigation/],
    ['a negative take', () => db.items.take(-1), /whole number/],
    ['an unordered last', () => db.items.last(), /needs an order/],
    ['a run method in a callback', () => db.items.where(i => i.id.eq(db.parts.count() as never)), /subquery/],
    ['raw text', () => db.query('SELECT 1' as never), /sql`\.\.\.` template/],
  ])('refuses %s', (_mistake, run, message) => refusedWithoutSql(run, message));

  it('works again after a callback has thrown', async () => {
    expect(() => db.items.where(i => i.parts.some(p => p.code.eq(missing)))).toThrow(QueryError);
    expect(await db.items.count(i => i.id.lte(subquery(db.parts).count()))).toBe(2);
  });

  it('never finds a row by a null, undefined or incomplete key', async () => {
    expect(await db.items.find(null as never)).toBeNull();
    expect(await db.parts.find({ itemId: 1, code: null as never })).toBeNull();
    await expect(db.items.get(null as never)).rejects.toThrow(NotFoundError);
    await refusedWithoutSql(() => db.items.find(missing), /key of items is undefined or incomplete/);
    await refusedWithoutSql(() => db.items.find({} as never), /Pass its id/);
    await refusedWithoutSql(() => db.parts.find({ itemId: 1 } as never), /Pass \{ itemId, code \}/);
    await refusedWithoutSql(() => db.parts.get(1 as never), /incomplete/);
    expect(await db.parts.get({ itemId: 1, code: 'b' })).toMatchObject({ code: 'b' });
  });

  it('finds nothing, without an error, for a value that no column could hold', async () => {
    expect(await db.items.find(2 ** 40)).toBeNull();
    expect(await db.items.find(1.5)).toBeNull();
    expect(
      await db.items.count(i =>
        i.name.eq('x'.repeat(500)).or(i.price.eq('1.001')).or(i.price.gt('123456789')),
      ),
    ).toBe(0);
  });

  it.each<[(number | null)[], (number | null)[], (number | null)[]]>([
    [[1, null], [1, null], [2]],
    [[1], [1], [2, null]],
    [[null], [null], [1, 2]],
    [[], [], [1, 2, null]],
  ])('splits {1, 2, null} by the list %j', async (list, inside, outside) => {
    const rows = db.items.where(i => i.id.lte(3)).orderBy(i => i.id);
    expect(
      await rows
        .where(i => i.rank.in(list))
        .select(i => i.rank)
        .toArray(),
    ).toEqual(inside);
    expect(
      await rows
        .where(i => i.rank.notIn(list))
        .select(i => i.rank)
        .toArray(),
    ).toEqual(outside);
  });

  it.each([
    ['%', '100%'],
    ['_', 'a_c'],
    ['\\', 'a\\c'],
    ['[', '[a]'],
  ])('takes %s literally', async (character, name) => {
    const names = db.items.select(i => i.name);
    const at = name.indexOf(character);
    expect(await names.where(n => n.contains(character)).toArray()).toEqual([name]);
    expect(await names.where(n => n.startsWith(name.slice(0, at + 1))).toArray()).toEqual([name]);
    expect(await names.where(n => n.endsWith(name.slice(at))).toArray()).toEqual([name]);
    expect(await names.where(n => n.eq(name.toUpperCase(), { ignoreCase: true })).toArray()).toEqual([name]);
  });

  it('keeps each chained condition in its own brackets', async () => {
    const rows = db.items
      .where(i => sql`${i.id} = 1 OR ${i.id} = 2 -- either`)
      .where(i => i.id.eq(2).or(i.id.eq(3)));
    expect(idsOf(await rows.toArray())).toEqual([2]);
  });

  it('takes the values that it was built with', async () => {
    const list = [1];
    const query = db.items.where(i => i.id.in(list));
    list.push(2);
    expect(idsOf(await query.toArray())).toEqual([1]);
  });

  it('tells none and many from one', async () => {
    await expect(db.items.single()).rejects.toMatchObject({ code: 'MORE_THAN_ONE_ROW' });
    await expect(db.items.singleOrNull(i => i.rank.eq(9))).rejects.toThrow(/Several rows of items/);
    await expect(db.items.single(i => i.id.eq(0))).rejects.toThrow(NotFoundError);
    await expect(db.items.first(i => i.id.eq(0))).rejects.toThrow(/firstOrNull/);
    expect(await db.items.orderBy(i => i.id).lastOrNull(i => i.id.eq(0))).toBeNull();
    expect(
      (
        await db.items
          .orderByDesc(i => i.id)
          .take(1)
          .single()
      ).id,
    ).toBe(7);
  });

  it('takes a condition of 2,000 parts', async () => {
    const parts = Array.from({ length: 2000 }, (_, index) => index * 2);
    expect(await db.items.count(i => parts.map(id => i.id.eq(id)).reduce((all, part) => all.or(part)))).toBe(
      3,
    );
  });
});
