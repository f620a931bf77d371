import { beforeAll, expect, it } from 'vitest';
import { defineModel, t } from '../../src/index.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { newProject, table } from './project.js';

class Shop {}
const columns = {
  id: t.int().key().generated(),
  name: t.string(40).default('new'),
  state: t.enum(['open', 'closed']),
  price: t.decimal(10, 2).default('1.50'),
  tiny: t.int().type('SMALLINT').nullable(),
  seen: t.timestamp().defaultNow(),
  code: t.string(10).defaultSql("upper('a')"),
  size: t.int().nullable().computed('length(name) + 1', { stored: true }),
  version: t.rowVersion({ maintainedBy: 'database' }),
  shop: t.belongsTo(() => Shop, { onDelete: 'cascade' }),
};
const options = {
  checks: { sane: "price BETWEEN 0 AND 100 AND name != 'x' AND tiny NOT IN (1, 2)" },
  indexes: [
    { name: 'by_name', on: ['name', { property: 'price', descending: true }] },
    { name: 'by_lower', on: [{ expression: 'LOWER(name)' }], unique: true, where: "state = 'open'" },
    { name: 'search', on: ['name'], fullText: true },
  ],
};

function modelWith(changedColumns: object = {}, changedOptions: object = {}) {
  const mapping = Object.entries({ ...columns, ...changedColumns }).filter(([, column]) => column);
  return defineModel({
    shops: table({ id: t.int().key() }, {}, Shop),
    items: table(Object.fromEntries(mapping), { ...options, ...changedOptions }),
  });
}

const withIndex = (at: number, change: object) => ({
  indexes: options.indexes.with(at, { ...options.indexes[at], ...change }),
});

eachDatabase('comparing a model with a database', target => {
  let opened: Opened<ReturnType<typeof modelWith>>;
  beforeAll(async () => void (opened = await target.open(modelWith())));
  const differences = async (model: ReturnType<typeof modelWith>) =>
    (await (await target.open(model, { url: opened.url })).db.schema.diff()).map(({ message }) => message);

  it('sees through the way the database spells types, defaults and expressions', async () => {
    expect(await opened.db.schema.diff()).toEqual([]);
    const respelled = {
      price: t.decimal(10, 2).defaultSql('1.5'),
      code: t.string(10).defaultSql("(UPPER( 'a' ))"),
      id: t.int().type('INTEGER').key().generated(),
    };
    expect(await differences(modelWith(respelled))).toEqual([]);
  });

  it.each<[RegExp, object, object?]>([
    [/column items.extra is in the model/, { extra: t.int() }],
    [/column items.seen is in the database/, { seen: undefined }],
    [/items.name differs in its type/, { name: t.string(41).default('new') }],
    [/items.price differs in its type/, { price: t.decimal(11, 2).default('1.50') }],
    [/items.tiny differs in its type/, { tiny: t.int().nullable() }],
    [/items.tiny differs in its nullability/, { tiny: t.int().type('SMALLINT') }],
    [/items.name differs in its default/, { name: t.string(40).default('NEW') }],
    [/items.price differs in its default/, { price: t.decimal(10, 2).default('1.51') }],
    [/items.seen differs in its default/, { seen: t.timestamp() }],
    [/items.code differs in its default/, { code: t.string(10).defaultSql("upper('b')") }],
    [
      /items.size differs in its expression/,
      { size: t.int().nullable().computed('length(name) + 2', { stored: true }) },
    ],
    [/items.version differs in its trigger/, { version: t.rowVersion() }],
    [
      /check .*'sold'.* is in the model.*\n.*check .* is in the database/,
      { state: t.enum(['open', 'closed', 'sold']) },
    ],
    [/foreign key .* differs in its onDelete/, { shop: t.belongsTo(() => Shop) }],
    [/foreign key .* is in the database/, { shop: t.belongsTo(() => Shop, { constraint: false }) }],
    [/unique key .* is in the model/, {}, { alternateKeys: ['code'] }],
    [
      /check sane of items differs in its definition/,
      {},
      { checks: { sane: options.checks.sane.replace('AND tiny', 'OR tiny') } },
    ],
    [/check sane of items differs in its definition/, {}, { checks: { sane: 'no_such_column > 0' } }],
    [/index renamed of items differs in its name/, {}, withIndex(0, { name: 'renamed' })],
    [/index by_name of items differs in its definition/, {}, withIndex(0, { on: ['name', 'price'] })],
    [/index by_lower of items differs in its definition/, {}, withIndex(1, { unique: false })],
    [/index by_lower of items differs in its definition/, {}, withIndex(1, { where: "state = 'closed'" })],
    [
      /index by_lower of items differs in its definition/,
      {},
      withIndex(1, { on: [{ expression: 'upper(name)' }] }),
    ],
    [/index search of items differs in its definition/, {}, withIndex(2, { on: ['name', 'code'] })],
  ])('reports only that the %s', async (message, changedColumns, changedOptions) => {
    const found = await differences(modelWith(changedColumns, changedOptions));
    expect(found.join('\n')).toMatch(message);
    expect(found).toHaveLength(message.source.split('\\n').length);
  });

  it('reports tables, keys, and comments where the database keeps them', async () => {
    const shops = table({ id: t.int().key(), branch: t.int().key() }, { comment: 'x' });
    const found = await differences(defineModel({ shops, others: table({ id: t.int().key() }) }) as never);
    expect(found).toEqual([
      expect.stringMatching(/column shops.branch is in the model/),
      ...(target.name === 'sqlite' ? [] : [expect.stringMatching(/table shops differs in its comment/)]),
      expect.stringMatching(/primary key .* \(id, branch\) in the model, \(id\) in the database/),
      expect.stringMatching(/table others is in the model/),
      expect.stringMatching(/table items is in the database/),
    ]);
  });

  it('adopts a database made by hand, and changes it under names and collations that no model knows', async () => {
    const { url, raw } = await target.createDatabase();
    const key = {
      sqlite: 'INTEGER PRIMARY KEY',
      postgres: 'serial PRIMARY KEY',
      mysql: 'int AUTO_INCREMENT PRIMARY KEY',
      mssql: 'int IDENTITY PRIMARY KEY',
    }[target.name];
    const collation = {
      sqlite: 'NOCASE',
      postgres: '"POSIX"',
      mysql: 'utf8mb4_unicode_ci',
      mssql: 'Latin1_General_CI_AS',
    }[target.name];
    await raw.exec(`
      CREATE TABLE shops (id ${key}, code varchar(10) COLLATE ${collation} NOT NULL UNIQUE, tag varchar(5) UNIQUE);
      CREATE TABLE items (id ${key}, "shopId" integer NOT NULL, FOREIGN KEY ("shopId") REFERENCES shops (id));
      INSERT INTO shops (code) VALUES ('a'); INSERT INTO items ("shopId") VALUES (1)`);
    const id = t.int().key().generated();
    const shop = t.belongsTo(() => Shop, { onDelete: 'noAction', index: false, required: true });
    const adopted = defineModel({
      shops: table({ id, code: t.string(10).unique(), tag: t.string(5).nullable().unique() }, {}, Shop),
      items: table({ id, shop }),
    });
    const changed = defineModel({
      stores: table(
        { id: t.bigint().key().generated(), code: t.string(20).unique(), tag: t.string(5).nullable() },
        { renamedFrom: 'shops' },
        Shop,
      ),
      items: table({ id, shop: t.belongsTo(() => Shop, { required: true }) }),
      signs: table({
        id,
        shopCode: t.string(20),
        shop: t.belongsTo(() => Shop, 'shopCode', { references: 'code' }),
      }),
    });
    const { directory: migrations, add } = newProject();
    await add('adopted', adopted);
    await add('changed', changed);

    expect(await (await target.open(adopted, { url })).db.schema.diff()).toEqual([]);
    const { db } = await target.open(changed, { url });
    await expect(db.schema.baseline({ migrations })).rejects.toMatchObject({ code: 'MIGRATION_MISMATCH' });
    expect(await db.schema.baseline({ migrations, to: 'adopted' })).toHaveLength(1);
    expect((await db.schema.migrate({ migrations })).applied).toHaveLength(1);
    expect(await db.schema.diff()).toEqual([]);

    await raw.exec(`INSERT INTO stores (code, tag) VALUES ('b', 'x'), ('c', 'x')`);
    const sameCase =
      target.name === 'postgres'
        ? `SELECT 1 FROM stores WHERE code = 'a' AND collation for (code) = '"POSIX"'`
        : `SELECT 1 FROM stores WHERE code = 'A'`;
    expect(
      [await raw.query(sameCase), await raw.query('SELECT id FROM items')].map(rows => rows.length),
    ).toEqual([1, 1]);
  });
});
