import { expect, it } from 'vitest';
import { defineModel, matches, t, type Model } from '../../src/index.js';
import { newProject, table } from '../migrations/project.js';
import { eachDatabase } from '../support/index.js';

const KEYS = {
  'an integer key': [{ id: t.int().key() }, '"id"', (n: number) => `${n}`],
  'a composite text key': [
    { id: t.string(9).key(), part: t.int().key() },
    '"id", "part"',
    (n: number) => `'${n}', 0`,
  ],
} as const;

eachDatabase('a full-text index', target => {
  it.each(Object.entries(KEYS))('follows the rows of a table with %s', async (_, [key, columns, keyOf]) => {
    const modelOf = (title: object) =>
      defineModel({
        posts: table(
          { ...key, title, body: t.string().nullable() },
          { indexes: [{ on: ['title', 'body'], fullText: true }] },
        ),
      });
    const [first, second] = [
      modelOf(t.string(50)),
      modelOf(t.string(80).column('heading').renamedFrom('title')),
    ];
    const { directory: migrations, add } = newProject();
    await add('first', first);
    await add('second', second);
    const { db, raw, url } = await target.open(first, { create: false });
    await db.schema.migrate({ migrations, to: 'first' });
    const search = async (model: Model, words: string) => {
      const { posts } = (await target.open(model, { url })).db;
      const found = await posts.where(post => matches(post, words)).toArray();
      return found.map(post => Number((post as { id: unknown }).id)).sort();
    };

    const rows = [
      `'Gone soon', NULL`,
      `'Red Apples', 'about fruit'`,
      `'Green pears', 'and APPLES'`,
      `'Café', NULL`,
    ];
    await raw.exec(
      `INSERT INTO posts (${columns}, title, body) VALUES ${rows.map((row, at) => `(${keyOf(at + 1)}, ${row})`).join()}`,
    );
    await raw.exec(
      `DELETE FROM posts WHERE title = 'Gone soon'; UPDATE posts SET body = 'plums' WHERE title = 'Café'`,
    );
    if (target.name === 'sqlite') await raw.exec('VACUUM');
    expect(await search(first, 'apples')).toEqual([2, 3]);

    await db.schema.migrate({ migrations });
    await raw.exec(`UPDATE posts SET body = NULL WHERE heading = 'Green pears'`);
    await raw.exec(`INSERT INTO posts (${columns}, heading) VALUES (${keyOf(5)}, 'apples again')`);
    const found = [];
    for (const words of ['apples', 'gone', 'CAFÉ plums', 'cafe', 'about'])
      found.push(await search(second, words));
    expect(found).toEqual([[2, 5], [], [4], [], [2]]);
  });
});
