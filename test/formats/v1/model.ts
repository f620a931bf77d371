import { decisionTable, defineModel, entity, outboxTable, t } from '../../../src/index.js';

export class Sample {}
export class Make {}
export class Car {}
export class Van extends Car {}
export class Badge {}
export class Stop {}
export class Driver {}

const bytes = (...values: number[]) => new Uint8Array(values);

/** A column of every type, with its value in the first row and in the second. Those that sort are in order. */
export const COLUMNS = {
  int: [t.int(), -2147483648, 7],
  bigint: [t.bigint(), -1n, 9007199254740993n],
  float: [t.float(), 0.1 + 0.2, 1e21],
  shortDecimal: [t.decimal(10, 2), '-0.50', '12345678.99'],
  longDecimal: [t.decimal(38, 20), '9.00000000000000000000', '123456789012345678.12345678901234567891'],
  freeDecimal: [t.decimal(), '0.5', '10'],
  boolean: [t.boolean(), false, true],
  string: [t.string(20), "It's", 'é 😀'],
  uuid: [t.uuid(), '0194f3a0-0000-7000-8000-000000000001', 'fedcba98-7654-7210-8edc-ba9876543210'],
  timestamp: [t.timestamp(), new Date('1969-12-31T23:59:59.000Z'), new Date('2026-01-31T13:05:00.123Z')],
  date: [t.date(), '1000-01-01', '2026-01-31'],
  time: [t.time(), '00:00:00', '13:05:00.25'],
  bytes: [t.bytes(4), bytes(0, 39), bytes(255)],
  enum: [t.enum(['high', 'low']), 'high', 'low'],
  json: [t.json(), { list: [1, null, 'é'] }, 'text'],
  texts: [t.array(t.string().nullable()), [], ['a,b', null]],
  bigints: [t.array(t.bigint()), [], [9007199254740993n]],
  decimals: [t.array(t.decimal(4, 2)), [], ['1.50']],
  timestamps: [t.array(t.timestamp()), [], [new Date('2026-01-31T13:05:00.123Z')]],
  blobs: [t.array(t.bytes()), [], [bytes(1, 254)]],
} as const;

export const SORTABLE = Object.keys(COLUMNS).slice(0, Object.keys(COLUMNS).indexOf('json'));

const eachColumn = (pick: (column: (typeof COLUMNS)[keyof typeof COLUMNS]) => unknown) =>
  Object.fromEntries(Object.entries(COLUMNS).map(([name, column]) => [name, pick(column)]));

export const SAMPLES = [
  { id: 1, ...eachColumn(column => column[1]) },
  { id: 2, ...eachColumn(column => column[2]) },
  { id: 3, ...eachColumn(() => null) },
];

/** The model after each of the three migrations. A higher `stage` is for a migration that a test adds. */
export function modelAt(stage: 1 | 2 | 3 | 4) {
  const id = t.int().key();
  return defineModel(
    {
      samples: entity(Sample, { id, ...eachColumn(([column]) => column.nullable()) }),
      makes: entity(
        Make,
        {
          id,
          name: t.string(20).unique(),
          cars: t.hasMany(() => Car),
          ...(stage >= 3 && { founded: t.int().nullable() }),
        },
        { indexes: [{ on: ['name'], fullText: true }], checks: { named: "name <> ''" } },
      ),
      cars: entity(
        Car,
        {
          id: id.generated(),
          makeId: t.int(),
          version: t.rowVersion({ maintainedBy: 'database' }),
          color: stage >= 2 ? t.string(30).renamedFrom('paint') : t.string(10).column('paint'),
          badge: t.owned(Badge, { text: t.string(10) }).nullable(),
          stops: t.ownedMany(Stop, { place: t.string(10) }),
          drivers: t.manyToMany(() => Driver, { temporal: true }),
          ...(stage >= 4 && { doors: t.int().default(4) }),
        },
        { temporal: true },
      ),
      vans: entity(Van, { payload: t.int() }, { inherits: Car }),
      drivers: entity(
        Driver,
        { id, name: t.string(20), deletedAt: t.timestamp().nullable() },
        { softDelete: 'deletedAt', indexes: [{ on: ['name'], unique: true, ignoreDeleted: true }] },
      ),
      messages: outboxTable(),
      decisions: decisionTable(),
    },
    { naming: 'snake_case' },
  );
}
