import { describe, expect, it } from 'vitest';
import { defineModel, t, UnsupportedError, type MigrationBuilder } from '../../../src/index.js';
import { scriptMigrations, scriptModel } from '../../../src/migrations/index.js';
import { planMigration, Replay } from '../../../src/migrations/operations/plan.js';
import { forScript } from '../../../src/schema/statements.js';
import { migration, table } from '../../migrations/project.js';
import { dialect } from './recorder.js';
import { store } from './store.js';

const schema = await dialect.loadSchemaDialect();

const start = migration(1, 'start', m => {
  m.createTable('people', {
    columns: [
      { name: 'id', type: 'int' },
      { name: 'name', type: 'string', length: 40, nullable: true, default: 'none' },
      { name: 'bio', type: 'string', nullable: true },
      { name: 'age', type: 'int' },
      { name: 'months', type: 'int', computed: '"age" * 12' },
      { name: 'mood', type: 'enum', values: ['glad', 'sad'] },
    ],
    primaryKey: { name: 'pk_people', columns: ['id'] },
    indexes: [{ name: 'ux_people_name', on: ['name'], unique: true }],
    checks: [{ name: 'adult', sql: '"age" >= 18' }],
  });
  m.createTable('pets', {
    columns: [
      { name: 'id', type: 'int' },
      { name: 'owner_id', type: 'int' },
      { name: 'legs', type: 'int', nullable: true },
    ],
    primaryKey: { name: 'pk_pets', columns: ['id'] },
    foreignKeys: [
      { name: 'fk_pets_owner_id', columns: ['owner_id'], references: 'people', referencedColumns: ['id'] },
    ],
  });
});

const history = { table: 'pets_history', validFrom: 'valid_from', validTo: 'valid_to' };
const temporal = migration(2, 'temporal', m => m.addHistory('pets', history));

const CHANGES: Record<string, (m: MigrationBuilder) => void> = {
  'a required column with a fill': m =>
    m.addColumn('people', { name: 'score', type: 'int', fill: 1, default: 0, comment: 'Points' }),
  'a default is dropped by the name that it has': m => {
    m.dropColumn('people', 'bio');
    m.alterColumn('people', {
      name: 'name',
      type: 'string',
      length: 40,
      nullable: true,
      default: 'line\\\nbreak',
    });
  },
  'narrowing checks the values, keeps the collation, and remakes the index without its filter': m =>
    m.alterColumn('people', { name: 'name', type: 'string', length: 10, fill: '?' }),
  'a check and a computed column make way for a new type': m =>
    m.alterColumn('people', { name: 'age', type: 'bigint' }),
  'a using expression fills a new column': m =>
    m.alterColumn('people', { name: 'bio', type: 'int', nullable: true, using: 'LEN("bio")' }),
  'an index bounds a long text': m => m.addIndex('people', { name: 'ix_people_bio', on: ['bio'] }),
  'an index on an expression': m =>
    m.addIndex('people', { name: 'ix_lower', on: [{ expression: 'LOWER("name")' }], where: '"age" > 20' }),
  'a full-text index is made outside the transaction': m =>
    m.addIndex('people', { name: 'ft_people_bio', on: ['bio'], fullText: true }),
  'a key becomes an identity in a new table': m =>
    m.alterColumn('people', { name: 'id', type: 'int', identity: true }),
  'renaming a column that SQL mentions': m => m.renameColumn('people', 'age', 'years'),
  'renaming keys and indexes': m => {
    m.renameForeignKey('pets', 'fk_pets_owner_id', 'owned');
    m.renameIndex('people', 'ux_people_name', 'one_name');
  },
  'moving a table to a schema': m => m.renameTable('people', { schema: 'crm', name: 'persons' }),
  'raw SQL is cut at GO, and between plain statements': m =>
    m.sql(
      "CREATE PROCEDURE p AS SELECT 1; SELECT 'GO'\ngo\nDECLARE @n int = 1; SELECT @n\nGO\nDELETE FROM pets; CREATE VIEW v AS SELECT 1 AS n",
    ),
  'starting history': m => m.addHistory('people', { ...history, table: 'people_history' }),
  'a nullable column reaches the history by itself': m =>
    m.addColumn('pets', { name: 'colour', type: 'string', nullable: true }),
  'other changes remake the history table': m =>
    m.alterColumn('pets', { name: 'legs', type: 'bigint', fill: '4' }),
  'a temporal table gets another key while it is not versioned': m => {
    m.dropPrimaryKey('pets', 'pk_pets');
    m.addPrimaryKey('pets', { name: 'pk_pets', columns: ['owner_id', 'id'] });
  },
  'renaming a temporal table': m => m.renameTable('pets', 'animals'),
  'renaming history': m => m.renameHistory('pets', { ...history, table: 'old_pets', validTo: 'until' }),
  'ending history': m => m.dropHistory('pets'),
  'dropping a temporal table': m => m.dropTable('pets'),
};

function statementsOf(change: (m: MigrationBuilder) => void): string[] {
  const before = new Replay('mssql').after([start, temporal]);
  const { steps, surroundings } = planMigration(schema, migration(3, 'change', change), 'up', before);
  const statements = forScript(steps.flatMap(({ work }) => work as never)).map(statement =>
    typeof statement === 'string'
      ? statement
      : `-- refused if this finds a row:\n${(statement as { refuseIf: string }).refuseIf}`,
  );
  return [
    ...surroundings.before,
    ...statements,
    ...(surroundings.after.length > 0 ? ['-- after the transaction:'] : []),
    ...surroundings.after,
  ];
}

describe('the expected T-SQL', () => {
  it('creates a model', () => expect(scriptModel(schema, store)).toMatchFileSnapshot('expected/model.sql'));

  it('changes a schema', async () => {
    const sections = Object.entries(CHANGES).map(([title, change]) =>
      [`-- ${title}`, ...statementsOf(change)].join('\n'),
    );
    await expect(`${sections.join('\n\n')}\n`).toMatchFileSnapshot('expected/migrations.sql');
  });

  it('makes an idempotent script', async () => {
    const small = migration(1, 'small', m => m.sql("PRINT 'it''s here'"));
    await expect(scriptMigrations(schema, [small], { idempotent: true })).toMatchFileSnapshot(
      'expected/script.sql',
    );
  });
});

describe('cascades that SQL Server refuses', () => {
  class A {}
  class B {}
  const id = t.int().key();
  const link = (target: () => object, name: string, onDelete: string) => ({
    [`${name}Id`]: t.int().nullable(),
    [name]: t.belongsTo(target as never, { onDelete } as never),
  });
  const script = (entities: object) => () => scriptModel(schema, defineModel(entities as never));

  it('are named before any SQL is sent', () => {
    const loop = script({ as: table({ id, ...link(() => A, 'parent', 'setNull') }, {}, A) });
    expect(loop).toThrow(UnsupportedError);
    expect(loop).toThrow(/come back to it, by as\(parentId\)/);
    const twice = (second: string) =>
      script({
        as: table({ id }, {}, A),
        bs: table({ id, ...link(() => A, 'one', 'cascade'), ...link(() => A, 'two', second) }, {}, B),
      });
    expect(twice('setNull')).toThrow(/twice, by bs\(oneId\) and by bs\(twoId\)/);
    expect(twice('clientCascade')()).toContain('ON DELETE CASCADE');
  });
});

describe('a foreign key', () => {
  class Country {}
  const script = (key: object, countryId: object) => () =>
    scriptModel(
      schema,
      defineModel({
        countries: table({ id: key }, {}, Country),
        towns: table({ id: t.int().key(), countryId, country: t.belongsTo(() => Country) }),
      }),
    );

  it('must have the type and length of what it points at', () => {
    expect(script(t.string(2).key(), t.string())).toThrow(
      /towns\.countryId is nvarchar\(450\), and countries\.id is nvarchar\(2\)/,
    );
    expect(script(t.bigint().key(), t.int())).toThrow(UnsupportedError);
    expect(script(t.string().key(), t.string())()).toContain('FOREIGN KEY');
    expect(script(t.int().key().type('INTEGER'), t.int())()).toContain('FOREIGN KEY');
  });
});

it('refuses a comment that the server would cut', () => {
  const model = (length: number) =>
    defineModel({ rows: table({ id: t.int().key().comment('x'.repeat(length)) }) });
  expect(scriptModel(schema, model(3750))).toContain('sp_addextendedproperty');
  expect(() => scriptModel(schema, model(3751))).toThrow(/at most 3750 characters/);
});
