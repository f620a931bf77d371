import { describe, expect, it } from 'vitest';
import { fold, QueryError, sql } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { shop } from './shop.js';

describe('fold', () => {
  it('keeps sibling lists apart, however the join multiplied them', () => {
    const rows = [1, 2].flatMap(a => ['x', 'y'].map(b => ({ a, b })));
    const tree = fold(rows, (row, { many }) =>
      many(0, { as: many(row.a, { a: row.a }), bs: many([row.b, null], { b: row.b }) }),
    );
    expect(tree).toEqual([{ as: [{ a: 1 }, { a: 2 }], bs: [{ b: 'x' }, { b: 'y' }] }]);
  });

  it('refuses a misspelt key, and two objects where one was declared', () => {
    const rows: Record<string, number>[] = [{ id: 1 }, { id: 2 }];
    expect(() => fold(rows, (row, { many }) => many(row.ID, {}))).toThrow(/undefined/);
    expect(() => fold(rows, (row, { many, one }) => many(0, { only: one(row.id, {}) }))).toThrow(QueryError);
  });
});

eachDatabase('fold', target => {
  it('makes a tree of the rows of a raw join', async () => {
    const { db } = await target.open(shop);
    await db.makers.bulkInsert([
      { id: 1, name: 'one' },
      { id: 2, name: 'two', parentId: 1 },
    ]);
    await db.items.bulkInsert([
      { id: 1, name: 'a', makerId: 2 },
      { id: 2, name: 'a', makerId: 2 },
    ]);
    const rows = await db.query<{
      id: number;
      name: string;
      parent: number | null;
      item: number | null;
      title: string;
    }>(sql`
      SELECT m.id, m.name, m.parent_id AS parent, i.id AS item, i.name AS title
      FROM makers m LEFT JOIN items i ON i.maker_id = m.id ORDER BY m.id, i.id`);

    const makers = fold(rows, (row, { many, one }) =>
      many(row.id, {
        name: row.name,
        parent: one(row.parent, { id: row.parent }),
        items: many(row.item, { title: row.title }),
      }),
    );
    expect(makers).toEqual([
      { name: 'one', parent: null, items: [] },
      { name: 'two', parent: { id: 1 }, items: [{ title: 'a' }, { title: 'a' }] },
    ]);
  });
});
