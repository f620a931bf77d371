import { beforeAll, expect, it } from 'vitest';
import { defineModel, entity, random, t, ValidationError, type Query } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { idsOf, range, shop, type Item } from './shop.js';

async function walk<T>(query: Query<T>, size: number) {
  const forward: T[] = [];
  let page = await query.cursorPage({ size });
  expect(page.previous).toBeNull();
  for (; page.next; page = await query.cursorPage({ size, after: page.next })) forward.push(...page.items);
  forward.push(...page.items);

  const backward = [...page.items];
  while (page.previous) {
    page = await query.cursorPage({ size, before: page.previous });
    backward.unshift(...page.items);
  }
  return { forward, backward };
}

eachDatabase('paging', target => {
  let db: Opened<typeof shop>['db'];
  let statements: string[];

  beforeAll(async () => {
    ({ db, statements } = await target.open(shop));
    await db.makers.bulkInsert([
      { id: 1, name: 'b' },
      { id: 2, name: 'B' },
    ]);
    await db.items.bulkInsert(
      range(25).map(id => ({
        id,
        rank: [null, 1, 2][id % 3],
        name: [null, 'a', 'A', 'é'][id % 4],
        price: `${(id % 5) + 0.5}` as const,
        active: id % 2 === 0,
        seenAt: id % 6 === 0 ? null : new Date(id % 4),
        makerId: [1, 2, null, 1, 2][id % 5],
      })),
    );
    await db.parts.bulkInsert(
      range(25).flatMap(itemId => range(itemId % 4).map(n => ({ itemId, code: `p${n}` }))),
    );
  });

  it('pages roots, each once and with its whole collection', async () => {
    const query = db.items.include('parts').orderBy(i => i.rank);
    const pages = await Promise.all(range(3).map(page => query.page({ page, size: 10 })));
    expect(pages.map(page => [page.items.length, page.total, page.pageCount])).toEqual([
      [10, 25, 3],
      [10, 25, 3],
      [5, 25, 3],
    ]);
    const items = pages.flatMap(page => page.items);
    expect(idsOf(items).sort((a, b) => a - b)).toEqual(range(25));
    expect(items.map(item => item.parts.length)).toEqual(items.map(item => item.id % 4));
  });

  it('gives the total also past the last page, and for no rows', async () => {
    expect(await db.items.page({ page: 9, size: 10 })).toEqual({
      items: [],
      total: 25,
      page: 9,
      size: 10,
      pageCount: 3,
    });
    expect(await db.items.take(0).page({ page: 1, size: 10 })).toMatchObject({ total: 0, pageCount: 0 });
    await expect(db.items.page({ page: 0, size: 10 })).rejects.toThrow(
      /^page: must be a whole number from 1/,
    );
  });

  it('counts the same with any include', async () => {
    expect(
      await db.items
        .include('parts', q => q.where(p => p.code.eq('p3')))
        .include('maker')
        .count(),
    ).toBe(25);
  });

  it.each<[string, (items: Query<Item>) => Query<unknown>]>([
    ['the key alone', items => items.orderBy(i => i.id) as never],
    [
      'nullable keys in mixed directions',
      items => items.orderBy(i => i.rank).thenByDesc(i => i.name) as never,
    ],
    [
      'nulls at the other end',
      items =>
        items.orderByDesc(i => i.seenAt, { nulls: 'first' }).thenBy(i => i.rank, { nulls: 'last' }) as never,
    ],
    [
      'decimals and booleans',
      items => items.orderByDesc(i => i.active).thenBy(i => i.price.times(3)) as never,
    ],
    [
      'a reference and a count',
      items =>
        items
          .include('parts')
          .orderBy(i => i.maker.name)
          .thenByDesc(i => i.parts.count()) as never,
    ],
    [
      'a reversed order of a projection',
      items =>
        items
          .orderBy(i => i.name)
          .reverse()
          .select(i => i.rank) as never,
    ],
    [
      'an already paged query',
      items =>
        items
          .orderBy(i => i.rank)
          .skip(3)
          .take(15) as never,
    ],
    [
      'groups',
      items =>
        items
          .groupBy(i => [i.rank, i.name])
          .orderByDesc(g => g.count())
          .select(g => g.key) as never,
    ],
  ])('walks both ways over %s', async (_order, shape) => {
    const query = shape(db.items);
    const all = await query.toArray();
    expect(await walk(query, 4)).toEqual({ forward: all, backward: all });
  });

  it('walks a composite key with no order given', async () => {
    const { forward } = await walk(db.parts, 7);
    expect(forward).toEqual(await db.parts.orderBy(p => [p.itemId, p.code]).toArray());
  });

  it.each([1, 2, 4, 12, 100])('keeps rows that are alike on one page of about %i', async size => {
    const ranks = db.items.select(i => i.rank);
    const queries = [
      ranks.unionAll(ranks.take(3)).orderBy(rank => rank),
      db.items.unionAll(db.items.take(9)).orderByDesc(i => i.rank),
    ] as Query<unknown>[];
    for (const query of queries) {
      const all = await query.toArray();
      expect(await walk(query, size)).toEqual({ forward: all, backward: all });
    }
  });

  it('refuses to walk a random order', async () => {
    await expect(db.items.orderBy(() => random()).cursorPage({ size: 2 })).rejects.toThrow(/uses random\(\)/);
  });

  it('refuses to draw a random sample twice for its groups', async () => {
    const groups = db.items
      .orderBy(() => random())
      .take(3)
      .groupBy(i => i.id.mod(2));
    const counts = await groups.select(g => g.count()).toArray();
    expect(counts.reduce((total, count) => total + count)).toBe(3);
    await expect(groups.select(g => ({ ids: g.select(i => i.id) })).toArray()).rejects.toThrow(
      /after random\(\)/,
    );
  });

  it('refuses a bad cursor before any SQL', async () => {
    const query = db.items.orderBy(i => i.seenAt, { nulls: 'last' });
    const next = (await query.cursorPage({ size: 2 })).next!;
    const [version, order, instant, id] = JSON.parse(Buffer.from(next, 'base64url').toString());
    const forged = (...position: unknown[]) =>
      Buffer.from(JSON.stringify([version, order, ...position])).toString('base64url');
    const foreign = (await db.items.orderByDesc(i => i.seenAt).cursorPage({ size: 2 })).next;
    statements.length = 0;

    const cursors = [
      '',
      'nonsense',
      next.slice(0, -4),
      7,
      foreign,
      forged(instant),
      forged(instant, null),
      forged(instant, "1' OR 1"),
      forged('2026-02-30', id),
      forged({}, id),
      forged(instant, [id]),
    ];
    for (const cursor of cursors) {
      const failure = await query.cursorPage({ size: 2, before: cursor as string }).catch(error => error);
      expect(failure).toBeInstanceOf(ValidationError);
      expect(failure.issues[0].path).toBe('before');
    }
    await expect(query.cursorPage({ size: 2, after: next, before: next })).rejects.toThrow(ValidationError);
    expect(statements).toEqual([]);
  });

  it('compares microseconds as they are read, and keeps every digit in a cursor', async () => {
    class Tick {
      id!: bigint;
      at!: Date;
    }
    const model = defineModel({
      ticks: entity(Tick, {
        id: t.bigint().key(),
        at: t.timestamp().type({ postgres: 'timestamptz(6)', mysql: 'DATETIME(6)' }),
      }),
    });
    const { db: clock, raw } = await target.open(model);
    const ids = [9007199254740992n, 9007199254740993n, 9007199254740994n];
    await raw.exec(
      `INSERT INTO "ticks" VALUES ${ids.map((id, index) => `(${id}, '2026-01-01 00:00:00.00010${index}')`)}`,
    );
    const { at } = await clock.ticks.first();
    const counts = [
      await clock.ticks.count(tick =>
        tick.at
          .eq(at)
          .and(tick.at.lte(at))
          .and(tick.at.in([at])),
      ),
      await clock.ticks.count(tick => tick.at.ne(at).or(tick.at.gt(at)).or(tick.at.lt(at))),
      await clock.ticks
        .join(
          clock.ticks,
          (a, b) => a.at.eq(b.at),
          a => a.id,
        )
        .count(),
    ];
    expect(counts).toEqual([3, 0, 9]);
    for (const query of [clock.ticks, clock.ticks.orderBy(tick => tick.at)]) {
      expect((await walk(query, 1)).forward.map(tick => tick.id)).toEqual(ids);
    }
  });
});
