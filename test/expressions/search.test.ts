import { beforeAll, expect, it } from 'vitest';
import { search, ValidationError, type SearchOptions, type SearchRequest } from '../../src/index.js';
import { idsOf, range, shop, type Item } from '../query/shop.js';
import { eachDatabase, type Opened } from '../support/index.js';

const rules: SearchOptions<Item> = {
  allow: ['id', 'name', 'rank', 'price', 'seenAt', 'active', 'maker.name', 'parts.code'],
  textIn: ['name', 'maker.name'],
  maxSize: 5,
};
const filter = (field: string, op: string, value?: unknown) => ({ filters: [{ field, op, value }] });

eachDatabase('search', target => {
  let db: Opened<typeof shop>['db'];
  let statements: string[];
  let items: Item[];

  beforeAll(async () => {
    ({ db, statements } = await target.open(shop));
    await db.makers.bulkInsert([{ id: 1, name: 'Acme' }]);
    const names = ['Red Saw', 'red 50%', 'Blue saw', null, 'Plane', 'Chisel'];
    await db.items.bulkInsert(
      range(6).map(id => ({
        id,
        name: names[id - 1],
        rank: id % 3 || null,
        price: `${id * 2 + 0.5}` as const,
        active: id > 2,
        seenAt: new Date(Date.UTC(2026, 0, id)),
        makerId: id % 2 || null,
      })),
    );
    await db.parts.bulkInsert([
      { itemId: 4, code: 'a' },
      { itemId: 4, code: 'b' },
    ]);
    items = await db.items
      .include('maker')
      .include('parts')
      .orderBy(i => i.id)
      .toArray();
  });

  it.each<[object, number[]]>([
    [filter('rank', 'eq', '2'), [2, 5]],
    [filter('rank', 'in', [1, null]), [1, 3, 4, 6]],
    [filter('rank', 'isNull'), [3, 6]],
    [filter('price', 'between', ['8.5', 11]), [4, 5]],
    [filter('active', 'eq', 'false'), [1, 2]],
    [filter('seenAt', 'gte', '2026-01-05'), [5, 6]],
    [filter('seenAt', 'lt', '2026-01-02T01:00:00+02:00'), [1]],
    [filter('name', 'contains', '%'), [2]],
    [{ filters: [{ field: 'name', op: 'startsWith', value: 'RED', ignoreCase: true }] }, [1, 2]],
    [filter('maker.name', 'ne', 'Acme'), [2, 4, 6]],
    [filter('parts.code', 'in', ['a', 'b']), [4]],
    [
      { filters: [{ or: [...filter('id', 'eq', 1).filters, { not: filter('id', 'lt', 6).filters[0] }] }] },
      [1, 6],
    ],
    [{ text: ' acme  SAW ' }, [1, 3]],
  ])('answers %j, also in memory', async (request, expected) => {
    const page = await db.items.search(request as SearchRequest, rules);
    expect([idsOf(page.items), page.total]).toEqual([expected, expected.length]);
    expect(idsOf(items.filter(item => search(request as SearchRequest, rules).isSatisfiedBy(item)))).toEqual(
      expected,
    );
  });

  it('sorts and pages within the query that it is called on', async () => {
    const request = { sort: ['-rank', { field: 'price', direction: 'desc' }], page: '2', size: '2' } as const;
    const others = db.items.where(i => i.id.ne(5));
    const page = await others.search(request, rules);
    expect({ ...page, items: idsOf(page.items) }).toEqual({
      items: [1, 6],
      total: 5,
      page: 2,
      size: 2,
      pageCount: 3,
    });
    expect(idsOf(await others.where(search(request, rules)).toArray())).toEqual([1, 6]);
    expect((await db.items.search(undefined, rules)).items).toHaveLength(5);
  });

  const deep = range(100_000).reduce<object>(inner => ({ not: inner }), {});

  it.each<[string, unknown, string, RegExp]>([
    ['a field that is not allowed', filter('stock', 'eq', 1), 'filters[0].field', /"stock" is not a field/],
    ['a path past an allowed field', filter('name.length', 'eq', 1), 'filters[0].field', /name\.length/],
    ['a prototype name', filter('__proto__', 'eq', 1), 'filters[0].field', /__proto__/],
    ['an unknown operator', filter('name', 'constructor', 1), 'filters[0].op', /for name must be one of/],
    ['a text operator on a number', filter('rank', 'contains', '1'), 'filters[0].op', /rank is not text/],
    ['a missing value', filter('name', 'eq'), 'filters[0].value', /for name is missing/],
    [
      'text for a number',
      filter('rank', 'gt', '1 OR 1=1'),
      'filters[0].value',
      /for rank must be an integer/,
    ],
    ['an empty number', filter('price', 'gt', ''), 'filters[0].value', /for price must be a decimal/],
    ['a huge number', filter('price', 'gt', '1e999'), 'filters[0].value', /too many digits/],
    ['an object as a value', filter('name', 'eq', { ne: null }), 'filters[0].value', /single value/],
    ['null in an order comparison', filter('rank', 'gt', null), 'filters[0].value', /must not be null/],
    ['a time with no zone', filter('seenAt', 'gt', '2026-01-01T10:00'), 'filters[0].value', /with its zone/],
    ['a day that does not exist', filter('seenAt', 'gt', '2026-02-30'), 'filters[0].value', /calendar/],
    ['a NUL character', { text: 'a\0' }, 'text', /NUL/],
    ['a bad list item', filter('id', 'in', [1, 'x']), 'filters[0].value[1]', /for id/],
    ['too long a list', filter('id', 'in', range(1001)), 'filters[0].value', /at most 1000/],
    [
      'too many filters',
      { filters: range(21).flatMap(id => filter('id', 'ne', id).filters) },
      'filters',
      /more than 20/,
    ],
    ['deep nesting', { filters: [deep] }, 'filters[0].not.not.not', /more than 3 deep/],
    ['a misspelt key', { filter: [] }, 'request', /unknown key "filter"/],
    ['a sort that is not allowed', { sort: 'name,-stock' }, 'sort[1]', /"stock"/],
    ['a sort by a collection', { sort: 'parts.code' }, 'sort[0]', /many values/],
    ['too large a page', { size: 6 }, 'size', /from 1 to 5/],
    ['page zero', { page: '0' }, 'page', /from 1/],
    ['an array', [], 'request', /must be an object/],
  ])('refuses %s before any SQL', async (_name, request, path, message) => {
    statements.length = 0;
    const failure = await db.items.search(request as SearchRequest, rules).catch(error => error);
    expect(failure).toBeInstanceOf(ValidationError);
    expect(failure.issues).toMatchObject([{ path, message: expect.stringMatching(message) }]);
    expect(statements).toEqual([]);
  });
});
