import { beforeAll, expect, it } from 'vitest';
import { defineModel, entity, matches, not, t } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';

class Article {
  id!: number;
  title!: string;
  body!: string | null;
}
class Note {
  code!: string;
  text!: string;
  articleId!: number;
  article?: Article;
}

const model = defineModel({
  articles: entity(
    Article,
    { id: t.int().key(), title: t.string(100), body: t.string().nullable() },
    { indexes: [{ on: ['title', 'body'], fullText: true }] },
  ),
  notes: entity(
    Note,
    { code: t.string(10).key(), text: t.string(), articleId: t.int(), article: t.belongsTo(() => Article) },
    { indexes: [{ on: ['text'], fullText: true }] },
  ),
});

eachDatabase('full-text search', target => {
  let db: Opened<typeof model>['db'];
  const found = (words: string) =>
    db.articles
      .where(a => matches(a, words))
      .orderBy(a => a.id)
      .select(a => a.id)
      .toArray();

  beforeAll(async () => {
    ({ db } = await target.open(model));
    await db.articles.bulkInsert([
      { id: 1, title: 'Mortise joints', body: 'Cut the tenon with care' },
      { id: 2, title: 'Dovetail JOINTS', body: null },
      { id: 3, title: 'Glue', body: 'For any mortise' },
    ]);
    await db.notes.bulkInsert([
      { code: 'a', text: 'sharpen first', articleId: 1 },
      { code: 'b', text: 'measure twice', articleId: 2 },
    ]);
  });

  it('finds rows that have every word, in any case and any indexed column', async () => {
    expect(await found('joints')).toEqual([1, 2]);
    expect(await found('TENON mortise')).toEqual([1]);
    expect(await found('with the')).toEqual([1]);
    expect(await found('joint')).toEqual([]);
  });

  it("takes the operators of the database's own search syntax as punctuation", async () => {
    expect(await found('-"mortise* (glue) & !')).toEqual([3]);
    expect(await found('glue OR dovetail')).toEqual([]);
    expect(await found(' +*"')).toEqual([]);
  });

  it('composes like any condition', async () => {
    expect(await db.articles.count(a => not(matches(a, 'joints')))).toBe(1);
    expect(await db.articles.take(2).count(a => matches(a, 'mortise'))).toBe(1);
    expect(
      await db.notes
        .where(n => matches(n.text, 'twice').or(matches(n.article, 'glue')))
        .select(n => n.code)
        .toArray(),
    ).toEqual(['b']);
  });

  it('follows writes', async () => {
    await db.articles.where(a => a.id.eq(3)).executeUpdate({ body: 'Hide glue sets slowly' });
    expect([await found('mortise'), await found('slowly')]).toEqual([[1], [3]]);
  });

  it('names the index that it lacks', () => {
    expect(() => db.articles.where(a => matches(a.title, 'x'))).toThrow(
      /full-text index on articles\.title alone/,
    );
  });
});
