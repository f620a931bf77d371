import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { ConcurrencyError, defineModel, entity, t, UniqueViolationError } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';

class Blog {}
class Author {}
class Post {}
class Reply {}
class Visit {}
class Tag {}
class Vote {}

const deletedAt = () => t.timestamp().nullable();
const model = defineModel({
  blogs: entity(
    Blog,
    {
      id: t.int().key(),
      slug: t.string(20),
      title: t.string(20).nullable(),
      version: t.rowVersion(),
      deletedAt: deletedAt(),
      deletedBy: t.string(20).nullable(),
      posts: t.hasMany(() => Post, 'blogId'),
      visits: t.hasMany(() => Visit, 'blogId'),
    },
    {
      softDelete: { at: 'deletedAt', by: 'deletedBy' },
      indexes: [{ on: ['slug'], unique: true, ignoreDeleted: true }],
    },
  ),
  authors: entity(
    Author,
    { id: t.int().key(), name: t.string(20), isDeleted: t.boolean() },
    { softDelete: 'isDeleted', indexes: [{ on: ['name'], unique: true, ignoreDeleted: true }] },
  ),
  posts: entity(
    Post,
    {
      id: t.int().key(),
      blogId: t.int(),
      authorId: t.int(),
      editorId: t.int().nullable(),
      version: t.rowVersion(),
      deletedAt: deletedAt(),
      blog: t.belongsTo(() => Blog, 'blogId'),
      author: t.belongsTo(() => Author, 'authorId'),
      editor: t.belongsTo(() => Author, 'editorId'),
      replies: t.hasMany(() => Reply, 'postId'),
      tags: t.manyToMany(() => Tag),
    },
    { softDelete: 'deletedAt' },
  ),
  replies: entity(
    Reply,
    {
      id: t.int().key(),
      postId: t.int().nullable(),
      parentId: t.int().nullable(),
      isDeleted: t.boolean(),
      post: t.belongsTo(() => Post, 'postId', { onDelete: 'cascade' }),
      parent: t.belongsTo(() => Reply, 'parentId', { onDelete: 'clientCascade' }),
    },
    { softDelete: 'isDeleted' },
  ),
  votes: entity(
    Vote,
    { replyId: t.int().key(), voter: t.string(10).key(), reply: t.belongsTo(() => Reply) },
    { shadow: { gone: deletedAt() }, softDelete: 'gone' },
  ),
  visits: entity(Visit, { id: t.int().key(), blogId: t.int(), blog: t.belongsTo(() => Blog, 'blogId') }),
  tags: entity(Tag, { id: t.int().key() }),
});

eachDatabase('soft delete', target => {
  let db, raw;
  const ids = async query => (await query.toArray()).map(row => row.id).sort((a, b) => a - b);
  const live = async () => ({
    posts: await ids(db.posts),
    replies: await ids(db.replies),
    votes: await db.votes.count(),
  });
  const stored = async table => Number((await raw.query(`SELECT count(*) AS n FROM "${table}"`))[0].n);
  const ALL = { posts: [1, 2, 3], replies: [1, 2, 3, 4], votes: 3 };
  const byId = (set, id) => db[set].where(row => row.id.eq(id));
  const ways = {
    'a unit of work': {
      remove: (set, id) => db.transaction(async uow => uow[set].remove(await uow[set].get(id))),
      restore: (set, id) =>
        db.transaction(async uow => uow[set].restore(await uow[set].ignoreFilters().get(id))),
    },
    'set-based writes': {
      remove: async (set, id) => expect(await byId(set, id).executeDelete()).toBe(1),
      restore: async (set, id) => expect(await byId(set, id).executeRestore()).toBe(1),
    },
  };

  beforeAll(async () => void ({ db, raw } = await target.open(model)));
  beforeEach(async () => {
    await db.votes.ignoreFilters().executeDelete({ hard: true });
    await raw.exec('UPDATE "replies" SET "parentId" = NULL');
    for (const table of ['replies', 'blogs', 'authors', 'tags']) await raw.exec(`DELETE FROM "${table}"`);
    await db.transaction(uow => {
      for (const id of [1, 2]) uow.blogs.create({ id, slug: `b${id}` });
      for (const id of [1, 2]) uow.authors.create({ id, name: `a${id}` });
      uow.posts.create({ id: 1, blogId: 1, authorId: 1, tags: [uow.tags.create({ id: 1 })] });
      uow.posts.create({ id: 2, blogId: 1, authorId: 2 });
      uow.posts.create({ id: 3, blogId: 2, authorId: 2, editorId: 1 });
      uow.replies.create({ id: 1, postId: 1 });
      uow.replies.create({ id: 2, parentId: 1 });
      uow.replies.create({ id: 3, parentId: 2 });
      uow.replies.create({ id: 4, postId: 2 });
      for (const voter of ['x', 'y', 'z']) uow.votes.create({ replyId: 3, voter });
      uow.visits.create({ id: 1, blogId: 1 });
    });
  });

  describe.each(Object.entries(ways))('by %s', (_name, { remove, restore }) => {
    it('marks rows at any depth, and restores exactly that delete', async () => {
      await remove('posts', 2);
      await remove('blogs', 1);
      expect(await live()).toEqual({ posts: [3], replies: [], votes: 0 });
      expect(await Promise.all(['blogs', 'posts', 'replies', 'votes'].map(stored))).toEqual([2, 3, 4, 3]);
      expect(await db.visits.include('blog').single()).toMatchObject({ blogId: 1, blog: null });
      await restore('blogs', 1);
      expect(await live()).toEqual({ posts: [1, 3], replies: [1, 2, 3], votes: 3 });
      expect(await db.posts.include('tags').get(1)).toMatchObject({
        version: 3,
        deletedAt: null,
        tags: [{ id: 1 }],
      });
      await restore('posts', 2);
      expect(await live()).toEqual(ALL);
    });

    it.each([
      ['blogs', 'authors'],
      ['authors', 'blogs'],
    ])('keeps a row deleted until both %s and %s are back', async (first, second) => {
      await remove('blogs', 1);
      await remove('authors', 1);
      expect(await db.posts.include('editor').single()).toMatchObject({ id: 3, editorId: 1, editor: null });
      await restore(first, 1);
      expect(await ids(db.posts)).not.toContain(1);
      expect(await db.votes.count()).toBe(0);
      await restore(second, 1);
      expect(await live()).toEqual(ALL);
    });

    it('frees a unique value, and refuses a restore that would repeat it', async () => {
      for (const [set, values] of [
        ['blogs', { slug: 'b1' }],
        ['authors', { name: 'a1' }],
      ]) {
        await expect(db[set].bulkInsert([{ id: 8, ...values }])).rejects.toThrow(UniqueViolationError);
        await remove(set, 1);
        await db[set].bulkInsert([{ id: 9, ...values }]);
        await expect(restore(set, 1)).rejects.toThrow(UniqueViolationError);
      }
      expect(await ids(db.posts)).toEqual([3]);
    });
  });

  it('shows a delete and a restore in the tracked graph', async () => {
    const uow = db.withScope({ actor: 'ada' }).unitOfWork();
    const blog = await uow.blogs.include('posts').include('visits').get(1);
    const distant = await uow.replies.get(3);
    blog.title = 'never saved';
    uow.remove(blog);
    expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 3 });
    expect(blog).toMatchObject({ deletedAt: expect.any(Date), deletedBy: 'ada', version: 2 });
    expect([blog, distant, blog.visits[0]].map(one => uow.entry(one).state)).toEqual([
      'detached',
      'detached',
      'unchanged',
    ]);
    expect(await uow.replies.find(3)).toBeNull();
    expect(await db.blogs.ignoreFilters().get(1)).toMatchObject({ title: null, deletedAt: blog.deletedAt });

    uow.restore(blog);
    await uow.saveChanges();
    expect(await live()).toEqual(ALL);
    expect(blog).toMatchObject({
      deletedAt: null,
      deletedBy: null,
      posts: [{ deletedAt: null, version: 3 }, {}],
    });
    blog.posts[0].editorId = 2;
    expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 0 });
  });

  it('takes back a removal that is not saved, and a failed save', async () => {
    const uow = db.unitOfWork();
    const blog = await uow.blogs.include('posts').get(1);
    uow.remove(blog, { hard: true });
    uow.restore(blog);
    expect(uow.hasChanges()).toBe(false);
    uow.remove(blog);
    const clash = uow.tags.create({ id: 1 });
    await expect(uow.saveChanges()).rejects.toThrow(UniqueViolationError);
    expect([blog.deletedAt, blog.version, await live()]).toEqual([null, 1, ALL]);
    uow.detach(clash);
    await uow.saveChanges();
    expect([await ids(db.posts), await stored('posts')]).toEqual([[3], 3]);
  });

  it('marks an orphan, spares a dependent that moved, and reuses a unique value, in one save', async () => {
    await db.transaction(async uow => {
      const [first, second] = await uow.blogs
        .include('posts')
        .orderBy(b => b.id)
        .toArray();
      second.posts.length = 0;
      first.posts[1].blog = uow.blogs.create({ id: 3, slug: 'b1' });
      uow.remove(first);
    });
    const rows = await db.posts
      .ignoreFilters()
      .orderBy(p => p.id)
      .toArray();
    expect(rows.map(p => [p.blogId, p.deletedAt !== null])).toEqual([
      [1, true],
      [3, false],
      [2, true],
    ]);
  });

  it('deletes for good only when asked to', async () => {
    await db.transaction(async uow => uow.remove(await uow.blogs.include('posts').get(2), { hard: true }));
    expect([await stored('blogs'), await stored('posts')]).toEqual([1, 2]);
    await byId('posts', 2).executeDelete();
    expect(await byId('posts', 2).executeDelete({ hard: true })).toBe(0);
    expect(await byId('posts', 2).ignoreFilters().executeDelete()).toBe(0);
    await db.transaction(uow => uow.posts.removeByKey(2, undefined, { hard: true }));
    expect([await stored('posts'), await stored('replies')]).toEqual([1, 3]);
  });

  it('treats a row that someone else deleted as a conflict, with or without a version', async () => {
    const copy = await db.authors.get(1);
    await db.transaction(uow => uow.authors.removeByKey(1));
    await expect(db.transaction(uow => uow.authors.update(copy))).rejects.toThrow(ConcurrencyError);
    await expect(db.transaction(uow => uow.authors.update({ id: 1, name: 'x' }))).rejects.toThrow(
      ConcurrencyError,
    );
    await expect(db.transaction(uow => uow.authors.removeByKey(1))).rejects.toThrow(ConcurrencyError);
    await db.transaction(uow => uow.authors.restore({ id: 1 }));
    expect(await live()).toEqual(ALL);
  });

  it('marks in batches and after paging', async () => {
    expect(
      await db.posts
        .orderByDesc(p => p.id)
        .take(2)
        .executeDelete(),
    ).toBe(2);
    expect(await live()).toEqual({ posts: [1], replies: [1, 2, 3], votes: 3 });
    expect(await db.posts.executeRestore({ batchSize: 1 })).toBe(2);
    expect(await db.blogs.executeDelete({ batchSize: 1 })).toBe(2);
    expect(await live()).toEqual({ posts: [], replies: [], votes: 0 });
    await expect(db.tags.executeRestore()).rejects.toThrow(/needs the softDelete option/);
  });

  it('upserts a row that is given as deleted beside the live one', async () => {
    await db.blogs.upsert({ id: 5, slug: 'b1', title: 'gone', deletedAt: new Date(0) }, { on: 'slug' });
    const ids = blogs =>
      blogs
        .orderBy(b => b.id)
        .select(b => b.id)
        .toArray();
    expect([await ids(db.blogs), await ids(db.blogs.ignoreFilters())]).toEqual([
      [1, 2],
      [1, 2, 5],
    ]);
  });

  it('upserts beside a deleted row by a live index, and revives it by its key', async () => {
    await db.blogs.executeDelete();
    await db.blogs.upsert({ id: 5, slug: 'b1', title: 'new' }, { on: 'slug' });
    await db.blogs.upsert({ id: 6, slug: 'b1', title: 'newer' }, { on: 'slug' });
    await db.blogs.upsert({ id: 2, slug: 'b2', title: 'back' });
    await db.blogs.upsert({ id: 1, slug: 'other' }, { update: [] });
    expect(
      await db.blogs
        .orderBy(b => b.id)
        .select(b => [b.id, b.title])
        .toArray(),
    ).toEqual([
      [2, 'back'],
      [5, 'newer'],
    ]);
  });
});

eachDatabase('soft delete in a hierarchy', target => {
  class Thing {}
  class Box extends Thing {}
  class Sticker {}

  it.each(['singleTable', 'tablePerType'])(
    'cascades from a derived class by an alternate key: %s',
    async inheritance => {
      const row = { id: t.int().key(), deletedAt: deletedAt() };
      const softDelete = 'deletedAt';
      const { db } = await target.open(
        defineModel({
          things: entity(Thing, row, { softDelete, inheritance }),
          boxes: entity(Box, { code: t.int() }, { inherits: Thing }),
          stickers: entity(
            Sticker,
            { ...row, code: t.int(), box: t.belongsTo(() => Box, 'code', { references: 'code' }) },
            { softDelete },
          ),
        }),
      );
      await db.transaction(uow => {
        uow.things.create({ id: 1 });
        uow.stickers.create({ id: 1, box: uow.boxes.create({ id: 2, code: 1 }) });
      });
      const counts = () => Promise.all([db.things.count(), db.boxes.count(), db.stickers.count()]);
      expect([await db.boxes.executeDelete(), await counts()]).toEqual([1, [1, 0, 0]]);
      expect([await db.things.executeRestore(), await counts()]).toEqual([1, [2, 1, 1]]);
      await db.transaction(uow => uow.things.removeByKey(2));
      expect(await counts()).toEqual([1, 0, 0]);
      await db.transaction(uow => uow.boxes.restore({ id: 2 }));
      expect(await counts()).toEqual([2, 1, 1]);
    },
  );
});
