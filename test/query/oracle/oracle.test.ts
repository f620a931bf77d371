import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { exists, over, projection, t, when, type Database } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';
import { oracleCases, type OracleCase } from './generator.js';
import { Author, Library, makeLibrary, model } from './library.js';
import { nestingCases, topicBooksCase } from './nesting-generator.js';
import { fillTenants, scopedModel, TENANTS, visibleLibrary } from './scoped-library.js';

const CASES = Number(process.env.MORTISE_ORACLE_CASES ?? 400);
const SEED = Number(process.env.MORTISE_ORACLE_SEED ?? 1);

const whole = makeLibrary();
const FEWER_CASES = Math.ceil(CASES / 4);
const keyOf = projection(Author, author => ({ id: author.id }));

function chain(source: string, variant: number): (rows: unknown) => unknown {
  const v = (...values: unknown[]) => values[variant];
  return new Function('v', 'when', 'exists', 'over', 't', 'keyOf', `return rows => rows${source}`)(
    v,
    when,
    exists,
    over,
    t,
    keyOf,
  );
}

/** An entity's key and loaded navigations. */
function keysOf(loaded: unknown): unknown {
  if (Array.isArray(loaded)) return loaded.map(keysOf);
  if (loaded === null) return null;
  const names = ['id' in (loaded as object) ? 'id' : 'code', 'mentor', 'author', 'pupils', 'books', 'topics'];
  const entries = Object.entries(loaded as object).filter(([name]) => names.includes(name));
  return Object.fromEntries(
    entries.map(([name, value]) => [name, name === names[0] ? value : keysOf(value)]),
  );
}

/** The second run has other values, and finds the plan of the first wherever they leave the shape alone. */
async function agrees({ set, database, memory, comparesKeys }: OracleCase, db: object, library: Library) {
  for (const variant of [0, 1]) {
    const expected = projection(Library, all => chain(memory, variant)(all[set])).apply(library);
    const actual = await chain(database, variant)(db[set]);
    expect(comparesKeys ? keysOf(actual) : actual).toEqual(expected);
    if (variant > 0 || !database.endsWith('.toArray()')) continue;
    const counted = chain(database.replace(/\.toArray\(\)$/, '.count()'), variant);
    expect(await counted(db[set])).toBe((actual as unknown[]).length);
  }
}

eachDatabase('generated queries', target => {
  let db: Database<typeof model>;

  beforeAll(async () => {
    ({ db } = await target.open(model));
    await db.transaction(uow => void uow.libraries.add(makeLibrary()));
  });

  it('keep every row of a paged collection that is searched for each row of a join', async () => {
    const topics =
      'b.topics.take(20).where(t => b.seenAt.in(t.books.take(3).where(x => x.meta.list.includes(2)).select(x => x.seenAt)))';
    const memory = `.orderBy(b => b.id).select(b => ${topics}.select(t => t.code))`;
    await agrees({ set: 'books', memory, database: `${memory}.toArray()` }, db, whole);
  });

  it.each([
    '.where(b => b.meta.list.includes(1)).orderBy(b => b.kind)',
    '.where(b => b.topics.none(t => t.rank.gt(b.size))).orderBy(b => b.kind)',
    '.orderByDesc(b => b.topics.count(t => t.rank.gte(b.rank)))',
    '.orderBy(b => b.words.count())',
  ])('read the columns that a subquery uses inside a sorted one: %s', async steps => {
    const memory = `.orderBy(a => a.id).select(a => a.books${steps}.select(b => b.id).firstOrNull().plus(0))`;
    await agrees({ set: 'authors', memory, database: `${memory}.toArray()` }, db, whole);
  });

  it.each(['some', 'none'])("find %s of a collection's items equal to its largest", async test => {
    const memory = `.where(a => a.books.${test}(b => b.size.eq(a.books.max(x => x.size)))).orderBy(a => a.id).select(a => a.id)`;
    await agrees({ set: 'authors', memory, database: `${memory}.toArray()` }, db, whole);
  });

  it.each([
    '.where(a => a.pupils.some(p => p.mentor.words.some(w => w.lt("a "))))',
    '.where(a => a.pupils.every(p => p.meta.list.includes(3)))',
    '.skip(3).take(5).where(a => a.words.count().in(a.mentor.books.take(20).select(b => b.id)))',
    '.where(a => a.pupils.skip(1).max(p => p.books.firstOrNull().words.count()).gt(0))',
  ])("read each row's own array in a subquery: %s", async steps => {
    const memory = `.orderBy(a => a.id)${steps}.select(a => a.id)`;
    await agrees({ set: 'authors', memory, database: `${memory}.toArray()` }, db, whole);
  });

  it.each([
    'over({ orderBy: a.id }).avg(a.id)',
    'a.id.div(over({ partitionBy: a.id }).sum(a.id))',
    'a.id.plus(1).mod(over({ orderBy: a.id }).sum(a.id))',
    'over({ orderBy: a.id }).rowNumber().minus(5)',
    'over({ orderBy: a.id }).rank().times(-1)',
    'a.born.year().minus(3000)',
  ])('compute with a window or a year of a single row: %s', async value => {
    const memory = `.where(a => a.id.eq(2)).select(a => ${value})`;
    await agrees({ set: 'authors', memory, database: `${memory}.toArray()` }, db, whole);
  });

  it.each([
    '.where(b => b.active.eq(false).eq(b.author.code.in(b.topics.select(t => t.code)))).select(b => b.id)',
    '.where(b => b.rank.notIn(b.author.books.take(2).where(x => x.id.gt(x.author.rank)).select(x => x.id))).select(b => b.id)',
    '.select(b => over({ partitionBy: b.wakes }).count())',
    '.select(b => over({ orderBy: b.wakes }).denseRank())',
    '.select(b => over({ orderBy: b.born.desc() }).sum(b.size))',
    '.select(b => b.score.round(1).round(0)).distinct()',
  ])('treat nulls and zeros alike on every run: %s', async steps => {
    const memory = `.orderBy(b => b.id)${steps}`;
    await agrees({ set: 'books', memory, database: `${memory}.toArray()` }, db, whole);
  });

  for (const [kind, cases, numRuns] of [
    ['cases', oracleCases, CASES],
    ['cases of nested subqueries', nestingCases, FEWER_CASES],
  ] as const) {
    const timeout = numRuns * (target.name === 'mssql' ? 5000 : 500);
    it(`give the answers that memory gives, in ${numRuns} ${kind}`, { timeout }, async () => {
      const property = fc.asyncProperty(cases, one => agrees(one, db, whole));
      await fc.assert(property, { numRuns, seed: SEED, endOnFailure: true });
    });
  }
});

eachDatabase('generated queries under filters and two tenants', target => {
  const visible = TENANTS.map(visibleLibrary);
  let views: object[];

  beforeAll(async () => {
    const { db } = await target.open(scopedModel);
    await fillTenants(db);
    views = TENANTS.map(({ id, scope }) => db.forTenant(id).withScope(scope));
  });

  /** The second tenant finds the plans that were made for the first. */
  async function bothAgree(one: OracleCase) {
    for (const [at, view] of views.entries()) await agrees(one, view, visible[at]);
  }

  it('include each item once, however many rows its filter finds', async () => {
    const filter =
      '.where(b => b.topics.where(t => b.size.gt(0)).every(t => t.books.some(x => x.words.every(w => w.eq("ab")))))' +
      '.where(b => b.author.books.some(x => x.seenAt.between(new Date("1969-01-01"), new Date("2024-12-31"))))';
    await bothAgree(topicBooksCase(filter));
  });

  it(
    `see exactly each tenant's visible rows, in ${FEWER_CASES} cases`,
    { timeout: CASES * (target.name === 'mssql' ? 5000 : 500) },
    async () => {
      await fc.assert(fc.asyncProperty(oracleCases, bothAgree), {
        numRuns: FEWER_CASES,
        seed: SEED + 1,
        endOnFailure: true,
      });
    },
  );
});
