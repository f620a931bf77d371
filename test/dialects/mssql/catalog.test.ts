import { describe, expect, it } from 'vitest';
import { normalForm } from '../../../src/dialects/mssql/schema/normal-form.js';
import { defineModel, t } from '../../../src/index.js';
import { table } from '../../migrations/project.js';
import { dialect, record, resultOf } from './recorder.js';

// Babelfish's catalog keeps neither the case of names nor SQL texts, so these rows are written as SQL Server spells them.

const column = (owner: number, id: number, name: string, type: string, more: object = {}) => ({
  ...{ owner, id, name, type, length: 0, precision: 0, scale: 0, collation: null, nullable: false },
  ...{ identity: false, bound: 0, default: null, computed: null, persisted: null, ...more },
});

const index = (name: string, columnId: number, more: object = {}) => ({
  ...{ owner: 1, name, type: 2, unique: false, isPrimary: false, isConstraint: false, filter: null },
  ...{ column: columnId, position: 1, descending: false, included: false, ...more },
});

const CATALOG: [RegExp, object[]][] = [
  [/SCHEMA_NAME\(\)/, [{ name: 'dbo' }]],
  [
    /FROM sys\.columns/,
    [
      column(1, 1, 'Id', 'int', { identity: true }),
      column(1, 2, 'Name', 'nvarchar', { length: 80, nullable: true, default: "(N'it''s')" }),
      column(1, 3, 'Price', 'money', { default: '((0.5))' }),
      column(1, 4, 'Active', 'bit', { default: '(CONVERT([bit],(0)))' }),
      column(1, 5, 'Mood', 'nvarchar', { length: 510 }),
      column(1, 6, 'Double', 'int', {
        nullable: true,
        computed: '(CONVERT([int],[Id]*(2)))',
        persisted: true,
      }),
      column(1, 7, 'MadeAt', 'datetime2', { scale: 3, default: '(sysutcdatetime())' }),
      column(1, 8, 'Version', 'timestamp'),
      column(1, 9, 'ParentId', 'int', { nullable: true }),
      column(1, 10, 'Code', 'varchar', { length: 5, collation: 'Cyrillic_General_CI_AS' }),
      column(1, 11, 'mortise_ix_lower_0', 'nvarchar', { length: 80, computed: '(lower([Name]))' }),
      column(1, 12, 'PeriodStart', 'datetime2', { scale: 7, bound: 1 }),
      column(1, 13, 'PeriodEnd', 'datetime2', { scale: 7, bound: 2 }),
      column(2, 1, 'Id', 'int'),
    ],
  ],
  [
    /FROM sys\.indexes/,
    [
      index('PK_Cars', 1, { type: 1, unique: true, isPrimary: true }),
      index('IX_Cars_Name', 2, { unique: true, filter: '([Name] IS NOT NULL)' }),
      index('ix_lower', 11, { filter: '([Price]>(1))' }),
      index('IX_Covering', 3, { position: 0, included: true }),
      index('IX_Covering', 7),
    ],
  ],
  [
    /FROM sys\.foreign_keys/,
    [
      {
        owner: 1,
        name: 'FK_Parent',
        column: 9,
        principal: 1,
        principalColumn: 1,
        onDelete: 'NO_ACTION',
        onUpdate: 'NO_ACTION',
        disabled: false,
      },
    ],
  ],
  [
    /FROM sys\.check_constraints/,
    [
      { owner: 1, name: 'enum_Cars_Mood', text: "([Mood]=N'sad' OR [Mood]=N'glad')" },
      { owner: 1, name: 'sane', text: '([Price]>=(0) AND [Price]<=(100))' },
    ],
  ],
  [/FROM sys\.triggers/, []],
  [/FROM sys\.extended_properties/, [{ owner: 1, column: 2, name: 'MS_Description', text: 'On the plate' }]],
  [/FROM sys\.fulltext_indexes/, []],
  [
    /FROM sys\.objects/,
    [
      { owner: 1, schema: 'dbo', name: 'Cars', isView: 0, history: 2 },
      { owner: 2, schema: 'audit', name: 'CarsHistory', isView: 0, history: null },
    ],
  ],
];

class Car {}

const model = defineModel({
  cars: table(
    {
      Id: t.int().key().generated(),
      Name: t.string(40).nullable().default("it's").unique().comment('On the plate'),
      Price: t.decimal(19, 4).type('money').default('0.5'),
      Active: t.boolean().default(false),
      Mood: t.enum(['glad', 'sad']),
      Double: t.int().computed('"Id" * 2', { stored: true }),
      MadeAt: t.timestamp().defaultNow(),
      Version: t.rowVersion({ maintainedBy: 'database' }).type('rowversion'),
      ParentId: t.int().nullable(),
      Code: t.string(5).type('varchar(5)'),
      parent: t.belongsTo(() => Car, 'ParentId' as never, { onDelete: 'restrict', index: false }),
    },
    {
      table: 'Cars',
      checks: { sane: '"Price" BETWEEN 0 AND 100' },
      indexes: [{ name: 'ix_lower', on: [{ expression: 'LOWER("Name")' }], where: '"Price" > 1' }],
      temporal: { table: 'CarsHistory', schema: 'audit', validFrom: 'PeriodStart', validTo: 'PeriodEnd' },
    },
    Car,
  ),
});

async function open(catalog = CATALOG) {
  const recorded = await record(model);
  for (const [pattern, rows] of catalog) recorded.answer(pattern, { results: [resultOf(rows)] });
  return recorded.db;
}

describe("SQL Server's catalog", () => {
  it('is read as a model would say it', async () => {
    const schema = await dialect.loadSchemaDialect();
    const { tables } = await schema.introspect((await open()).queryContext.session);
    await expect(
      `${JSON.stringify(tables, undefined, 1).replace(/\n {4,}|\n {3}(?=[}\]])/g, ' ')}\n`,
    ).toMatchFileSnapshot('expected/catalog.txt');
  });

  it('shows no difference from the model that it holds', async () => {
    expect(await (await open([CATALOG[0], ...CATALOG])).schema.diff()).toEqual([]);
  });

  it.each([
    ['a - (b + 1) * 2 > -1', '(([a]-([b]+(1))*(2))>(-1))'],
    ["kind NOT IN ('a', 'b')", "(NOT ([kind]='b' OR [kind]='a'))"],
    ["a != 1.50 OR (b IS NULL AND c LIKE N'x%')", "([a]<>(1.5) OR [b] IS NULL AND [c] like N'x%')"],
    ['CAST(YEAR(d) AS numeric(5, 0))', '(CONVERT([numeric](5,0),datepart(year,[d])))'],
    [
      'CASE WHEN a BETWEEN 1 AND 2 THEN 1 ELSE 0 END',
      '(case when [a]>=(1) AND [a]<=(2) then (1) else (0) end)',
    ],
  ])('respells %s', (written, kept) => expect(normalForm(written)).toBe(normalForm(kept)));

  it.each([
    ['a - (b + 1)', 'a - b + 1'],
    ['a = 1 AND (b = 1 OR c = 1)', 'a = 1 AND b = 1 OR c = 1'],
    ["a = 'x'", "a = 'X'"],
    ['a > 10', 'a > 1'],
  ])('does not take %s for %s', (one, other) => expect(normalForm(one)).not.toBe(normalForm(other)));
});
