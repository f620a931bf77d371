import { beforeAll, expect, it } from 'vitest';
import { defineModel, t, type Migration } from '../../src/index.js';
import type { ColumnSpec, TypeSpec } from '../../src/migrations/migration.js';
import { eachDatabase, type Opened } from '../support/index.js';
import { migration, newProject, noModel, table } from './project.js';

type Target = Partial<ColumnSpec> & TypeSpec & { using?: string; fill?: unknown };

const string = (length?: number): TypeSpec => ({ type: 'string', length });
const decimal = (precision?: number, scale?: number): TypeSpec => ({ type: 'decimal', precision, scale });
const [int, bigint, float, boolean, date, timestamp, uuid] = (
  ['int', 'bigint', 'float', 'boolean', 'date', 'timestamp', 'uuid'] as const
).map(type => ({ type }));
const WIDE = '123456789012345678.12345678901234567891';

function builderOf({ type, length, precision, scale, values }: TypeSpec) {
  if (type === 'decimal') return t.decimal(precision, scale);
  return type === 'enum' ? t.enum(values!) : t[type as 'string'](length);
}

eachDatabase('changing a column', target => {
  let opened: Opened<typeof noModel>;
  let count = 0;
  beforeAll(async () => void (opened = await target.open(noModel)));

  /** Changes a column that holds one value, and reads it as each of the two types. */
  async function change(from: Target, value: unknown, to: Target) {
    const name = `case_${++count}`;
    const migrations: Migration[] = [
      migration(1, 'create', m => {
        m.createTable(name, {
          columns: [
            { name: 'id', type: 'int' },
            { name: 'c', ...from, default: value },
          ],
          indexes: [{ name: `${name}_c`, on: ['c'] }],
        });
        m.sql(`INSERT INTO ${name} (id) VALUES (1)`);
      }),
      migration(2, 'alter', m => m.alterColumn(name, { name: 'c', ...to })),
    ];
    const migrate = (until: string) =>
      opened.db.schema.migrate({ migrations, to: until, migrationsTable: { name: `${name}_history` } });
    await migrate('create');
    const error = await migrate('alter').then(
      () => undefined,
      (thrown: Error) => thrown,
    );
    const model = defineModel({
      rows: table({ id: t.int().key(), c: builderOf(error ? from : to).nullable() }, { table: name }),
    });
    const { db } = await target.open(model, { url: opened.url });
    return { error, value: ((await db.rows.single()) as { c: unknown }).c };
  }

  it.each<[string, Target, unknown, Target, unknown]>([
    ['a longer string', string(3), 'é😀 ', string(), 'é😀 '],
    ['a shorter string that fits', string(9), 'é😀 ', string(3), 'é😀 '],
    ['an int to a bigint', int, -2147483648, bigint, -2147483648n],
    ['a bigint to a decimal', bigint, '9007199254740993', decimal(25, 2), '9007199254740993.00'],
    [
      'a decimal to a wide one',
      decimal(15, 2),
      '9999999999999.99',
      decimal(38, 20),
      '9999999999999.99000000000000000000',
    ],
    ['a wide decimal to one without limits', decimal(38, 20), WIDE, decimal(), WIDE],
    ['a wide decimal to a narrow one that fits', decimal(38, 20), '-0.5', decimal(2, 2), '-0.50'],
    ['a decimal to text', decimal(), '100.5', string(10), '100.5'],
    ['a float to a decimal', float, 0.1, decimal(30, 20), '0.10000000000000000000'],
    ['a date to a timestamp', date, '2026-01-31', timestamp, new Date('2026-01-31T00:00:00Z')],
    [
      'by an expression',
      string(9),
      'abc',
      { ...int, using: { default: 'length(c) + id', mssql: 'len(c) + id' } },
      4,
    ],
    [
      'by an expression and a fill',
      { ...int, nullable: true },
      5,
      { ...int, using: 'nullif(c, 5)', fill: 7 },
      7,
    ],
    [
      'nulls to a fill of the new type',
      { ...int, nullable: true },
      undefined,
      { ...string(5), fill: 'none' },
      'none',
    ],
    [
      'to an unrelated type while it is empty',
      { ...uuid, nullable: true },
      undefined,
      { ...int, nullable: true },
      null,
    ],
  ])('keeps the value: %s', async (_, from, value, to, expected) => {
    expect(await change(from, value, to)).toEqual({ error: undefined, value: expected });
  });

  it.each<[string, Target, unknown, Target, unknown?]>([
    ['a string', string(9), 'abcd', string(3)],
    ['trailing spaces', string(9), 'abc  ', string(3)],
    ['bytes', { type: 'bytes' }, '010203', { type: 'bytes', length: 2 }, Uint8Array.of(1, 2, 3)],
    ['a bigint', bigint, '2147483648', int, 2147483648n],
    ['a bigint as a float', bigint, '9007199254740993', float, 9007199254740993n],
    ['digits after the point', decimal(10, 3), '1.005', decimal(10, 2)],
    ['digits before the point', decimal(10, 2), '1000.00', decimal(5, 2)],
    ['the last digit of a wide decimal', decimal(38, 20), WIDE, decimal(38, 19)],
    ['a wide decimal as a float', decimal(38, 20), WIDE, float],
    ['a fraction', float, 1.5, int],
    ['a number as a boolean', int, 2, boolean],
    ['leading zeros', string(9), '007', int],
    ['text as a number', string(9), 'seven', int],
    ['text as a UUID', string(36), 'seven', uuid],
    ['the time of day', timestamp, '2026-01-31T00:00:00.001Z', date, new Date('2026-01-31T00:00:00.001Z')],
    ['a member of an enum', { type: 'enum', values: ['a', 'b'] }, 'b', { type: 'enum', values: ['a', 'B'] }],
    ['a null', { ...int, nullable: true }, undefined, int, null],
    ['an unrelated type', boolean, true, date],
    ['what an expression gives', string(9), 'abcd', { ...string(3), using: 'upper(c)' }],
  ])('fails and changes nothing rather than cut %s', async (_, from, value, to, expected = value) => {
    expect(await change(from, value, to)).toMatchObject({
      error: { code: 'MIGRATION_FAILED' },
      value: expected,
    });
  });

  it('fills new columns, keeps what was computed, and numbers on from the highest key', async () => {
    class Note {}
    class Memo extends Note {}
    const { directory: migrations, add } = newProject();
    await add(
      'first',
      defineModel({ notes: table({ id: t.int().key(), twice: t.int().computed('id * 2') }) }),
    );
    const model = defineModel({
      notes: table(
        { id: t.int().key().generated(), twice: t.int(), text: t.string(), at: t.timestamp().defaultNow() },
        {},
        Note,
      ),
      memos: table({}, { inherits: Note }, Memo),
    });
    await add('second', model);
    const { db, raw, url } = await target.open(model, { create: false });
    await db.schema.migrate({ migrations, to: 'first' });
    await raw.exec('INSERT INTO notes (id) VALUES (21)');
    await db.schema.migrate({ migrations });
    await target
      .connectRaw(url)
      .exec(`INSERT INTO notes (twice, text, discriminator) VALUES (0, 'new', 'memos')`);
    expect(await db.notes.toArray()).toMatchObject([
      { id: 21, twice: 42, text: '', at: expect.any(Date) },
      { id: 22 },
    ]);
    expect(await db.schema.diff()).toEqual([]);
  });

  it('changes the primary key, and swaps the names of two enums', async () => {
    const [size, tone] = [t.enum(['s', 'm']), t.enum(['dark'])];
    const models = [
      defineModel({ a: table({ code: t.string(5).key(), size, tone }) }),
      defineModel({ a: table({ code: t.string(5), size, tone }, { key: ['size', 'code'] }) }),
      defineModel({
        a: table({
          id: t.int().key().generated(),
          code: t.string(5),
          size: tone.renamedFrom('tone'),
          tone: t.enum(['m', 's', 'l']).renamedFrom('size'),
        }),
      }),
    ];
    const { directory: migrations, add } = newProject();
    for (const [index, model] of models.entries()) await add(`step${index}`, model);
    const { url, raw } = await target.createDatabase();
    for (const [visit, index] of [0, 1, 2, 0].entries()) {
      const { db } = await target.open(models[index], { url });
      await db.schema.migrate({ migrations, to: `step${index}` });
      if (visit === 0) await raw.exec(`INSERT INTO a VALUES ('x', 's', 'dark')`);
      expect(await db.schema.diff()).toEqual([]);
      expect(await db.a.toArray()).toEqual([
        index === 2 ? { id: 1, code: 'x', size: 'dark', tone: 's' } : { code: 'x', size: 's', tone: 'dark' },
      ]);
    }
  });

  it('never loses an index that the migrations do not know', async () => {
    const start = migration(1, 'start', m => {
      m.createTable('tagged', { columns: [{ name: 'c', ...int }] });
      m.sql('CREATE UNIQUE INDEX by_hand ON tagged (c)');
    });
    const double = migration(2, 'double', m =>
      m.alterColumn('tagged', { name: 'c', ...bigint, using: 'c * 2' }),
    );
    const migrating = opened.db.schema.migrate({ migrations: [start, double] });
    if (target.name === 'mysql')
      await expect(migrating).rejects.toThrow(/an index that no migration describes/);
    else await migrating;
    await expect(opened.raw.exec('INSERT INTO tagged VALUES (1), (1)')).rejects.toThrow(/unique|duplicate/i);
  });

  it('refuses a required column with no value for the rows, and a foreign key that rows break', async () => {
    const { db } = await target.open(noModel);
    const start = migration(1, 'start', m => {
      m.createTable('a', {
        columns: [
          { name: 'id', ...int },
          { name: 'up', ...int },
        ],
        primaryKey: { name: 'pk', columns: ['id'] },
      });
      m.sql('INSERT INTO a VALUES (1, 2)');
    });
    const next = (up: Migration['up']) =>
      db.schema.migrate({ migrations: [start, migration(2, 'next', up)] });
    await expect(next(m => m.addColumn('a', { name: 'b', ...int }))).rejects.toThrow(
      /a has rows, and its new column b is required/,
    );
    await expect(
      next(m =>
        m.addForeignKey('a', { name: 'fk', columns: ['up'], references: 'a', referencedColumns: ['id'] }),
      ),
    ).rejects.toThrow(/foreign key|points at/i);
  });

  it.skipIf(target.name === 'sqlite')(
    'adds and takes away members of a native enum that two tables share',
    async () => {
      const modelOf = (values: string[]) => {
        const columns = {
          id: t.int().key(),
          mood: t.enum(values).type({ postgres: 'mood', mysql: 'enum' }).default('ok'),
        };
        return defineModel({ a: table(columns), b: table(columns) });
      };
      const models = [
        ['sad', 'ok'],
        ['bad', 'sad', 'ok', 'glad'],
        ['ok', 'sad'],
      ].map(modelOf);
      const { directory: migrations, add } = newProject();
      const { url, raw } = await target.createDatabase();
      for (const [index, model] of models.entries()) {
        await add(`step${index}`, model);
        const { db } = await target.open(model, { url });
        await db.schema.migrate({ migrations });
        await raw.exec(`INSERT INTO a VALUES (${index}, 'sad')`);
        expect(await db.schema.diff()).toEqual([]);
        if (index > 0) expect(await (await target.open(models[0], { url })).db.schema.diff()).toHaveLength(2);
      }
      expect(await raw.query('SELECT DISTINCT mood FROM a')).toEqual([{ mood: 'sad' }]);
    },
  );

  // SQL Server indexes no expression of unlimited text.
  it.each(target.name === 'mssql' ? [40] : [40, undefined])(
    'renames one of length %s under an index on an expression',
    async length => {
      const { db, raw, url } = await target.open(noModel);
      const migrations = [
        migration(1, 'create', m => {
          m.createTable('users', {
            columns: [
              { name: 'id', type: 'int' },
              { name: 'mail', ...string(length) },
            ],
            primaryKey: { name: 'pk_users', columns: ['id'] },
            indexes: [{ name: 'one_email', on: [{ expression: 'lower(mail)' }], unique: true }],
          });
        }),
        migration(2, 'rename', m => m.renameColumn('users', 'mail', 'email')),
      ];
      await db.schema.migrate({ migrations });
      await raw.exec("INSERT INTO users (id, email) VALUES (1, 'Ann'), (2, 'ánn')");
      await expect(raw.exec("INSERT INTO users (id, email) VALUES (3, 'ANN')")).rejects.toThrow(/one_email/);
      const indexes = [{ name: 'one_email', on: [{ expression: 'lower(email)' }], unique: true }];
      const model = defineModel({
        users: table({ id: t.int().key(), email: t.string(length) }, { indexes }),
      });
      expect(await (await target.open(model, { url })).db.schema.diff()).toEqual([]);
    },
  );
});
