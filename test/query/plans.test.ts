import { beforeAll, describe, expect, it } from 'vitest';
import { over, QueryError, spec, sql, UnsupportedError, type Params } from '../../src/index.js';
import { PlanCache } from '../../src/query/cache/plan-cache.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { idsOf, Item, range, shop } from './shop.js';

describe('the plan cache', () => {
  const lookUp = (cache: PlanCache, tokens: unknown[]) =>
    tokens.reduce<PlanCache['root']>((node, token) => node.find(token), cache.root);

  it('stays at its capacity, forgets old shapes whole, and keeps the one in use', () => {
    const cache = new PlanCache(10);
    cache.add(['hot', 1], 'hot plan');
    for (const shape of range(1000)) {
      lookUp(cache, ['hot', 1]).used = true;
      cache.add([shape, 'x'], shape);
    }
    expect(cache.size).toBe(10);
    expect(lookUp(cache, ['hot', 1]).plan).toBe('hot plan');
    expect(lookUp(cache, [1000, 'x']).plan).toBe(1000);
    expect(range(1000).filter(shape => lookUp(cache, [shape]) !== lookUp(cache, ['never']))).toHaveLength(9);
  });
});

eachDatabase('plans', target => {
  let db: Opened<typeof shop>['db'];
  let statements: string[];

  beforeAll(async () => {
    ({ db, statements } = await target.open(shop));
    await db.makers.bulkInsert([
      { id: 1, name: 'one' },
      { id: 2, name: 'two', parentId: 1 },
      { id: 3, name: 'three', parentId: 2 },
    ]);
    await db.makers.where(m => m.id.eq(1)).executeUpdate({ parentId: 3 });
    await db.items.bulkInsert(
      range(6).map(id => ({ id, name: id < 6 ? `n${id}` : null, rank: id % 3, makerId: (id % 2) + 1 })),
    );
    await db.parts.bulkInsert([{ itemId: 1, code: 'a' }]);
  });

  it('has one plan for a shape, which holds none of its values', async () => {
    const before = db.queryContext.plans.size;
    const query = (name: string, mark: number) =>
      db.items
        .where(i => i.name.eq(name))
        .take(mark)
        .select(i => [i.id, mark]);
    expect(await query('n1', 7).toArray()).toEqual([[1, 7]]);
    expect(await query('n2', 8).toArray()).toEqual([[2, 8]]);
    expect(db.queryContext.plans.size).toBe(before + 1);
    expect(query('secret', 9).toSql()).not.toMatch(/secret|9/);
  });

  it('does not confuse one expression used twice with two that are alike', async () => {
    const shared = db.items.where(i => {
      const once = i.id.plus(1);
      return once.gt(2).and(once.lt(6));
    });
    const apart = db.items.where(i => i.id.plus(1).gt(2).and(i.id.plus(3).lt(6)));
    expect([await shared.count(), await apart.count()]).toEqual([3, 1]);
  });

  it('lets a query built outside a callback serve inside one', async () => {
    const ranked = db.items.where(i => i.rank.eq(1));
    const found = await db.makers
      .orderBy(m => m.id)
      .select(m => ranked.where(i => i.makerId.eq(m.id)).select(i => i.id))
      .toArray();
    expect(found).toEqual([[4], [1], []]);
  });

  it('compiles a query once, for any values of its parameters', async () => {
    let builds = 0;
    const search = db.compile(
      (q, p: Params<{ name: string | null; ids: (number | null)[]; count: number }>) => {
        builds++;
        return q.items
          .where(i => i.name.eq(p.name).or(i.id.in(p.ids as never)))
          .orderBy(i => i.id)
          .take(p.count);
      },
    );
    expect(idsOf(await search({ name: 'n1', ids: [], count: 5 }))).toEqual([1]);
    expect(idsOf(await search({ name: null, ids: [2, 3, null], count: 5 }))).toEqual([2, 3, 6]);
    expect(idsOf(await search({ name: 'n5', ids: [2, 3], count: 1 }))).toEqual([2]);
    await expect(search({ name: 1 as never, ids: [], count: 1 })).rejects.toThrow(
      /the parameter name must be a string/,
    );
    await expect(search({ name: 'a', ids: [], count: -1 })).rejects.toThrow(/take\(\) takes a whole number/);
    expect(builds).toBe(1);
  });

  it('compiles run methods, optional conditions and specifications', async () => {
    const above = spec(Item, (i, p: Params<{ rank: number }>) => i.rank.gt(p.rank));
    const byKey = db.compile((q, p: Params<{ id: number }>) => q.items.include('parts').get(p.id));
    const counted = db.compile((q, p: Params<{ name: string | null; rank: number }>) =>
      q.items.where(above.with({ rank: p.rank })).count(i => p.name.isNull().or(i.name.eq(p.name))),
    );
    const paged = db.compile((q, p: Params<{ page: number }>) =>
      q.items.select(i => i.id).page({ page: p.page, size: 4 }),
    );
    expect((await byKey({ id: 1 })).parts).toHaveLength(1);
    expect([
      await counted({ name: null, rank: 0 }),
      await counted({ name: 'n2', rank: 0 }),
      await counted({ name: null, rank: 1 }),
    ]).toEqual([4, 1, 2]);
    expect(await paged({ page: 2 })).toMatchObject({ items: [5, 6], total: 6 });

    const uow = db.unitOfWork();
    expect(await byKey({ id: 2 }, { on: uow })).toBe(await uow.items.get(2));
    expect(() => db.compile(async q => (await q.items.count()) + 1)).toThrow(QueryError);
  });

  it('puts a tag before every statement, as a comment whatever it holds', async () => {
    statements.length = 0;
    expect(await db.items.tag("list */ ; /*! ? $1 '\n-- /*/").include('parts').toArray()).toHaveLength(6);
    expect(statements.map(statement => /^\/\* list .* \*\/ SELECT/.test(statement))).toEqual([true, true]);
  });

  it('composes raw SQL, and keeps its order', async () => {
    const raw = db.items.fromSql(
      sql`SELECT * FROM ${sql.id('items')} WHERE id IN (${sql.join([1, 2, 3, 4])}) ORDER BY id DESC;`,
    );
    expect(idsOf(await raw.toArray())).toEqual([4, 3, 2, 1]);
    const composed = await raw
      .where(i => i.maker.name.eq('two'))
      .include('parts')
      .orderBy(i => i.id)
      .toArray();
    expect(composed.map(item => [item instanceof Item, item.id, item.parts.length])).toEqual([
      [true, 1, 1],
      [true, 3, 0],
    ]);
    await expect(db.items.fromSql(sql`SELECT id FROM items`).toArray()).rejects.toThrow(/name/);
  });

  it('traverses a cycle once', async () => {
    expect(
      idsOf(
        await db.makers
          .where(m => m.id.eq(1))
          .traverse('children')
          .orderBy(m => m.id)
          .toArray(),
      ),
    ).toEqual([1, 2, 3]);
    expect(() => db.makers.traverse('items')).toThrow(/to itself/);
  });

  it('refuses a window outside select, and groups as results', async () => {
    await expect(db.items.where(i => over({ orderBy: i.id }).rank().eq(1)).toArray()).rejects.toThrow(
      /directly in a select/,
    );
    await expect((db.items.groupBy(i => i.rank) as unknown as typeof db.items).toArray()).rejects.toThrow(
      /A group is not a result/,
    );
  });

  it('sums a column of the outer row once for each inner row', async () => {
    expect(
      await db.makers
        .orderBy(m => m.id)
        .select(m => m.items.sum(() => m.id))
        .toArray(),
    ).toEqual([3, 6, 0]);
  });

  it('pages after a condition on the outer row, or says that it cannot', async () => {
    const counts = db.makers
      .orderBy(m => m.id)
      .select(m =>
        m.items
          .where(i => i.rank.lte(m.id))
          .take(2)
          .count(),
      )
      .toArray();
    if (db.queryContext.dialect.queries.correlatesDerivedTables) expect(await counts).toEqual([2, 2, 0]);
    else await expect(counts).rejects.toThrow(UnsupportedError);
  });

  it('gives untracked owners of the same key their own copies', async () => {
    const [first, second] = await db.items
      .where(i => i.makerId.eq(1))
      .include('maker', q => q.include('items'))
      .toArray();
    expect(first.maker).toEqual(second.maker);
    expect(first.maker!.items[0]).not.toBe(second.maker!.items[0]);
    expect(first.parts).toBeUndefined();
  });
});
