import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import {
  connect,
  defineModel,
  entity,
  MigrationError,
  ModelError,
  t,
  UnsupportedError,
} from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';

class Shelf {}
class Book {}
const entities = (options = {}) => ({
  shelves: entity(
    Shelf,
    { id: t.int().key(), owner: t.string(20), books: t.hasMany(() => Book, 'shelfId') },
    options,
  ),
  books: entity(Book, { id: t.int().key().generated(), shelfId: t.int(), title: t.string(20).index() }),
});
const model = defineModel(entities());
const small = defineModel({ books: entity(Book, { id: t.int().key(), title: t.string(20) }) });

const migrations = [
  {
    version: 1,
    id: '20260101000000_first',
    parent: null,
    up(m) {
      m.createTable('shelves', {
        columns: [
          { name: 'id', type: 'int' },
          { name: 'owner', type: 'string', length: 20 },
        ],
        primaryKey: { name: 'pk_shelves', columns: ['id'] },
      });
    },
  },
  {
    version: 1,
    id: '20260102000000_second',
    parent: '20260101000000_first',
    up(m) {
      m.run('refuse strangers', async ({ query, sql, table }) => {
        const found = await query(sql`SELECT id FROM ${table('shelves')} WHERE owner = 'stranger'`);
        if (found.length > 0) throw new Error('A stranger has a shelf');
      });
      m.createTable('books', {
        columns: [
          { name: 'id', type: 'int', identity: true },
          { name: 'shelfId', type: 'int' },
          { name: 'title', type: 'string', length: 20 },
        ],
        primaryKey: { name: 'pk_books', columns: ['id'] },
        indexes: [
          { name: 'ix_books_title', on: ['title'] },
          { name: 'ix_books_shelfId', on: ['shelfId'] },
        ],
      });
      m.addForeignKey('books', {
        name: 'fk_books_shelfId',
        columns: ['shelfId'],
        references: 'shelves',
        referencedColumns: ['id'],
        onDelete: 'cascade',
      });
      m.sql("INSERT INTO {table:shelves} (id, owner) VALUES (9, 'system')");
    },
  },
];

/** On MySQL a schema is a database of the server, so each run has its own names and removes them. */
async function withSchemas(target, ofModel, ids, options = {}) {
  const prefix = `mortise_${randomBytes(4).toString('hex')}_`;
  const opened = await target.open(ofModel, {
    create: false,
    ...options,
    tenants: { schema: id => prefix + id, list: () => ids },
  });
  if (target.name !== 'sqlite')
    target.defer(async () => {
      for (const id of ids) await opened.db.forTenant(id).schema.ensureDeleted();
    });
  return opened;
}

async function withDatabases(target, ofModel, ids, { tenants, ...options } = {}) {
  const urls = new Map();
  for (const id of ids) urls.set(id, (await target.createDatabase()).url);
  const asked = [];
  const database = async id => (asked.push(id), urls.get(id));
  const opened = await target.open(ofModel, {
    create: false,
    ...options,
    tenants: { database, list: () => ids, ...tenants },
  });
  return { ...opened, asked, urls };
}

eachDatabase('tenants with tables of their own', target => {
  describe.each([
    ['a schema', withSchemas],
    ['a database', withDatabases],
  ])('%s each', (_name, open) => {
    it('keeps every kind of read and write apart', async () => {
      const { db } = await open(target, defineModel(entities({ temporal: true })), ['a', 'b']);
      await expect(db.shelves.count()).rejects.toMatchObject({ code: 'TENANT_REQUIRED' });
      await expect(db.books.bulkInsert([{}])).rejects.toMatchObject({ code: 'TENANT_REQUIRED' });
      await expect(db.schema.ensureCreated()).rejects.toMatchObject({ code: 'TENANT_REQUIRED' });
      expect(() => db.unitOfWork().shelves.create({ id: 1 })).toThrow(/forTenant/);
      expect(() => db.acrossTenants()).toThrow(UnsupportedError);

      const titles = db.compile(q =>
        q.shelves.select(s => s.books.orderBy(b => b.id).select(b => b.title)).single(),
      );
      for (const id of ['a', 'b']) {
        const tenant = db.forTenant(id).withScope({ actor: id });
        expect(await tenant.schema.ensureCreated()).toBe(true);
        await tenant.transaction(uow =>
          uow.shelves.create({ id: 1, owner: id, books: [uow.books.create({ title: id })] }),
        );
        await tenant.books.bulkInsert([{ id: 2, shelfId: 1, title: 'bulk' }]);
        await tenant.books.upsert({ id: 2, shelfId: 1, title: `${id}2` });
      }
      const [a, b] = [db.forTenant('a'), db.forTenant('b')];
      expect(await a.books.where(x => x.id.eq(1)).executeDelete()).toBe(1);
      expect([await titles({}, { on: a }), await titles({}, { on: b.unitOfWork() })]).toEqual([
        ['a2'],
        ['b', 'b2'],
      ]);
      expect((await b.shelves.history().toArray()).map(version => version.entity.owner)).toEqual(['b']);
      for await (const shelf of b.shelves.stream()) expect(shelf.owner).toBe('b');
      expect(await a.schema.diff()).toEqual([]);

      await a.schema.clear();
      expect([await a.books.count(), await a.schema.ensureDeleted(), await a.schema.ensureDeleted()]).toEqual(
        [0, true, false],
      );
      expect(await b.books.count()).toBe(2);
    });

    it('migrates all tenants with progress, and resumes after a failure', async () => {
      const { db } = await open(target, model, ['a', 'b', 'c']);
      await db.schema.migrateTenants({ migrations, to: 'first', concurrency: 2 });
      await db.forTenant('b').shelves.bulkInsert([{ id: 1, owner: 'stranger' }]);
      const events = [];
      const onProgress = ({ kind, tenant, finished, total }) =>
        kind !== 'migration' && events.push(`${tenant} ${kind} ${finished}/${total}`);
      const failed = await db.schema.migrateTenants({ migrations, onProgress }).catch(error => error);
      expect(failed).toBeInstanceOf(MigrationError);
      expect(failed.message).toMatch(/tenant b failed, and 1 of 3 are up to date.*A stranger/);
      expect(events).toEqual(['a start 0/3', 'a done 1/3', 'b start 1/3', 'b failed 2/3']);
      await expect(db.schema.migrateTenants({ migrations, keepGoing: true })).rejects.toThrow(/2 of 3/);

      await db.forTenant('b').shelves.executeDelete();
      const results = await db.schema.migrateTenants({ migrations });
      expect(results.map(({ tenant, applied }) => [tenant, applied.length])).toEqual([
        ['a', 0],
        ['b', 1],
        ['c', 0],
      ]);
      const b = db.forTenant('b');
      expect(await b.shelves.select(s => s.owner).toArray()).toEqual(['system']);
      expect([
        await b.schema.diff(),
        (await b.schema.migrations({ migrations })).map(one => one.state),
      ]).toEqual([[], ['applied', 'applied']]);
    });
  });

  it(
    "interleaves 100 schemas on a pool of two, and none sees another's rows",
    { timeout: 60_000 },
    async () => {
      const ids = Array.from({ length: 100 }, (_, id) => id);
      const { db } = await withSchemas(target, small, ids, { pool: { max: 2, acquireTimeout: 50_000 } });
      for (const id of ids) await db.forTenant(id).schema.ensureCreated();
      const seen = await Promise.all(
        ids.map(async id => {
          await db.forTenant(id).transaction(uow => uow.books.create({ id: 1, title: `of ${id}` }));
          await db.forTenant(id).books.executeUpdate(b => ({ title: b.title.concat('!') }));
          return db
            .forTenant(id)
            .books.select(b => b.title)
            .toArray();
        }),
      );
      expect(seen).toEqual(ids.map(id => [`of ${id}!`]));
    },
  );

  it('keeps at most maxOpen databases open, and closes the one that has been idle longest', async () => {
    const { db, asked } = await withDatabases(target, small, [1, 2, 3], {
      tenants: { maxOpen: 2 },
      pool: { acquireTimeout: 1500 },
    });
    const [one, two, three] = [1, 2, 3].map(id => db.forTenant(id));
    expect(asked).toEqual([]);
    for (const tenant of [one, two, one, three, one, two]) await tenant.schema.ensureCreated();
    expect(asked).toEqual([1, 2, 3, 2]);
    await Promise.all(
      [1, 2, 3, 1, 2, 3].map((id, n) => db.forTenant(id).books.bulkInsert([{ id: n, title: '' }])),
    );
    expect(
      await three.books
        .select(b => b.id)
        .orderBy(id => id)
        .toArray(),
    ).toEqual([2, 5]);
    await expect(db.forTenant(4).books.count()).rejects.toThrow(/URL is undefined/);
    if (target.name === 'sqlite') {
      const nested = one.transaction(() => two.transaction(() => three.books.count()));
      await expect(nested).rejects.toMatchObject({ code: 'POOL_TIMEOUT' });
    }
    await db.close();
    await expect(one.books.count()).rejects.toMatchObject({ code: 'DATABASE_CLOSED' });
  });

  // PgBouncer holds a query to a database that it has served and that was then dropped.
  it.skipIf(target.isPooled)('serves tenants on different kinds of database', async () => {
    const { url } = await target.createDatabase();
    const overridden = defineModel(entities({ overrides: { [target.name]: { table: 'racks' } } }));
    const database = id => (id === 'big' ? url : 'sqlite::memory:');
    const kind = id => (id === 'big' ? target.name : 'sqlite');
    for (const [ofModel, tenants] of [
      [model, { database }],
      [overridden, { database, kind }],
    ]) {
      const db = await connect(ofModel, 'sqlite::memory:', { tenants });
      target.defer(() => db.close());
      const uow = db.forTenant('big').unitOfWork();
      uow.shelves.create({ id: 1, owner: 'big' });
      await db.forTenant('big').schema.ensureDeleted();
      for (const id of ['big', 'tiny']) await db.forTenant(id).schema.ensureCreated();
      await uow.saveChanges();
      expect([await db.forTenant('big').shelves.count(), await db.forTenant('tiny').shelves.count()]).toEqual(
        [1, 0],
      );
      await db.close();
    }
  });
});

describe('the tenants option', () => {
  const schema = id => String(id);

  it.each(['Acme', 'a.b', 'a"b', 'x'.repeat(64)])(
    'refuses the schema name %s, which could be mistaken for another',
    async name => {
      const db = await connect(model, 'sqlite::memory:', { tenants: { schema } });
      expect(() => db.forTenant(name)).toThrow(/lower-case letters/);
      await db.close();
    },
  );

  it('refuses what cannot work', async () => {
    const connecting = (ofModel, tenants) => connect(ofModel, 'sqlite::memory:', { tenants });
    await expect(connecting(defineModel(entities({ schema: 'fixed' })), { schema })).rejects.toThrow(
      ModelError,
    );
    await expect(connecting(model, { schema, database: schema })).rejects.toThrow(/not both/);
    await expect(connecting(model, { schemas: schema })).rejects.toThrow(/no option tenants.schemas/);
    await expect(connecting(model, { role: 'app' })).rejects.toThrow(/rowLevelSecurity/);
  });

  it("never empties shared tables from one tenant's view", async () => {
    const db = await connect(defineModel(entities({ tenant: 'owner' })), 'sqlite::memory:');
    await expect(db.forTenant('a').schema.clear()).rejects.toMatchObject({ code: 'WRONG_TENANT' });
    await expect(db.forTenant('a').schema.ensureDeleted()).rejects.toMatchObject({ code: 'WRONG_TENANT' });
    await db.close();
  });
});
