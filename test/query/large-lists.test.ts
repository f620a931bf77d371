import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { beforeAll, expect, it } from 'vitest';
import { random, sql } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { range, shop } from './shop.js';

const COUNT = 70_000;

eachDatabase('70,000 rows', target => {
  let db: Opened<typeof shop>['db'];
  let statements: string[];

  beforeAll(async () => {
    ({ db, statements } = await target.open(shop));
    await db.makers.bulkInsert(
      range(COUNT).map(id => ({ id, name: `m${id}`, parentId: id > 1 ? id - 1 : null })),
    );
  }, 120_000);

  it('filters by a list of them, with order and paging intact', async () => {
    const even = db.makers.where(m => m.id.in(range(COUNT).map(n => n * 2))).orderByDesc(m => m.id);
    expect(
      await even
        .skip(1)
        .take(2)
        .select(m => m.id)
        .toArray(),
    ).toEqual([COUNT - 2, COUNT - 4]);
    expect(await db.makers.count(m => m.id.lt(10).and(m.name.in(range(COUNT).map(n => `m${n + 5}`))))).toBe(
      4,
    );
  });

  it('includes for all of them in one more statement', async () => {
    statements.length = 0;
    const makers = await db.makers
      .include('children')
      .orderByDesc(m => m.id)
      .toArray();
    expect(statements).toHaveLength(2);
    expect(makers).toHaveLength(COUNT);
    expect(
      makers.findIndex(
        (maker, index) =>
          maker.id !== COUNT - index || maker.children[0]?.id !== (index > 0 ? maker.id + 1 : undefined),
      ),
    ).toBe(-1);
  });

  it('nests a list that uses its owner for all of them', async () => {
    const gaps = await db.makers
      .orderBy(m => m.id)
      .select(m => m.children.select(child => child.id.minus(m.id)))
      .toArray();
    expect(gaps.join('')).toBe('1'.repeat(COUNT - 1));
  });

  it('traverses a chain of thousands', async () => {
    expect(
      await db.makers
        .where(m => m.id.eq(3000))
        .traverse('parent')
        .count(),
    ).toBe(2999);
  });

  it('streams them in order, and can stop', async () => {
    let expected = 1;
    for await (const id of db.makers
      .orderBy(m => m.id)
      .select(m => m.id)
      .stream()) {
      if (id !== expected) break;
      expected++;
    }
    expect(expected).toBe(COUNT + 1);
  });

  it('streams a million rows in flat memory', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc') as () => void;
    const used = () => (collect(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
    const pairs = db.makers.join(
      db.makers.where(m => m.id.lte(15)),
      (a, b) => a.id.gt(b.id.minus(15)),
      (a, b) => ({ name: a.name, other: b.id }),
    );
    const before = used();
    let [count, most] = [0, 0];
    for await (const _ of pairs.stream()) if (count++ % 500_000 === 1) most = Math.max(most, used() - before);
    expect(count).toBe(COUNT * 15);
    // Held at once, the rows would take several times as much.
    expect(most).toBeLessThan(16 * 2 ** 20);
  });

  it('streams with includes inside a transaction', async () => {
    const seen = await db.transaction(async uow => {
      const children: number[] = [];
      for await (const maker of uow.makers
        .include('children')
        .orderByDesc(m => m.id)
        .skip(1)
        .stream()) {
        if (children.push(maker.children[0].id) === 1200) break;
      }
      return children;
    });
    expect(seen).toEqual(range(1200).map(n => COUNT + 1 - n));
  });

  it('streams with includes where a cursor could not tell the rows apart or keep their order', async () => {
    const some = db.makers.where(m => m.id.lte(600));
    const streamed = async (query: typeof some) => {
      const ids: number[] = [];
      for await (const maker of query.include('children').stream()) ids.push(maker.children[0].id - 1);
      return ids;
    };
    const ascending = (a: number, b: number) => a - b;
    expect(await streamed(some.unionAll(some).unionAll(some))).toEqual(range(600).flatMap(n => [n, n, n]));
    expect((await streamed(some.orderBy(() => random()))).sort(ascending)).toEqual(range(600));
    const raw = db.makers.fromSql(sql`SELECT * FROM makers WHERE id <= 600 ORDER BY id DESC`);
    expect(await streamed(raw)).toEqual(range(600).reverse());
  });

  it('shares a few plans and statements among lists of every length', async () => {
    const before = db.queryContext.plans.size;
    statements.length = 0;
    for (const length of [0, ...range(70), 100, 255, 256, 257, 511, 512, 513, 1000, 5000]) {
      expect(await db.makers.count(m => m.id.in(range(length)))).toBe(length);
    }
    expect(new Set(statements).size).toBeLessThanOrEqual(12);
    expect(db.queryContext.plans.size - before).toBe(new Set(statements).size);
  });
});
