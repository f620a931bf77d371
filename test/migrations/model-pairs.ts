import fc from 'fast-check';
import { defineModel, t, type Model } from '../../src/index.js';
import { ON_SQL_SERVER } from '../support/plan.js';
import { table } from './project.js';

type Side = 0 | 1;
// oxlint-disable-next-line typescript/no-explicit-any
type AnyColumn = any;

/** Types that all hold the same three values. `of` spells a value for a type, and `read` undoes that. */
interface Family {
  readonly types: readonly { readonly make: () => AnyColumn; readonly of?: (value: never) => unknown }[];
  readonly values: readonly unknown[];
  readonly read?: (value: never) => unknown;
  readonly check?: (column: string) => string;
  readonly expression?: (column: string) => string;
  readonly isIndexable?: false;
}

const WORDS = ["it's", 'back\\slash', 'Ünï😀 '];
const FAMILIES: Record<string, Family> = {
  text: {
    types: [
      ...[undefined, 10, 40].map(length => ({ make: () => t.string(length) })),
      { make: () => t.enum(WORDS) },
      { make: () => t.enum(['other', ...WORDS]) },
    ],
    values: WORDS,
    check: column => `"${column}" <> ''`,
    expression: column => `lower("${column}")`,
  },
  whole: {
    types: [
      { make: () => t.int() },
      { make: () => t.int().type('smallint') },
      { make: () => t.bigint(), of: BigInt },
      { make: () => t.float() },
      ...[t.decimal(5, 0), t.decimal(12, 2), t.decimal(30, 10), t.decimal()].map(type => ({
        make: () => type,
        of: String,
      })),
    ],
    values: [-7, 120, 32000],
    read: Number,
    check: column => `"${column}" > -100`,
    expression: column => `abs("${column}")`,
  },
  fraction: {
    types: [
      { make: () => t.float() },
      ...[t.decimal(6, 2), t.decimal(15, 4), t.decimal(38, 20), t.decimal()].map(type => ({
        make: () => type,
        of: String,
      })),
    ],
    values: [-0.25, 0.1, 1234.56],
    read: Number,
    check: column => `"${column}" IS NOT NULL OR 1 = 1`,
  },
  digits: {
    types: [
      { make: () => t.int() },
      { make: () => t.bigint(), of: BigInt },
      { make: () => t.string(8), of: String },
    ],
    values: [-3, 10, 999],
    read: Number,
  },
  flag: {
    types: [
      { make: () => t.boolean(), of: Boolean },
      { make: () => t.int() },
      { make: () => t.bigint(), of: BigInt },
    ],
    values: [0, 1, 1],
    read: Number,
  },
  day: {
    types: [
      { make: () => t.date() },
      { make: () => t.timestamp(), of: (day: string) => new Date(day) },
      { make: () => t.timestamp().storedAs('unix-seconds'), of: (day: string) => new Date(day) },
    ],
    values: ['1999-12-31', '2024-02-29', '2038-01-20'],
    read: (value: string | Date) => new Date(value).toISOString().slice(0, 10),
  },
  uuid: {
    types: [{ make: () => t.uuid() }, { make: () => t.string(36) }],
    values: ['a', 'b', 'c'].map(digit => `0190c2a4-0000-7000-8000-00000000000${digit}`),
  },
  time: { types: [{ make: () => t.time() }], values: ['00:00:01', '13:05:00', '23:59:59.5'] },
  bytes: {
    types: [undefined, 2, 20].map(length => ({ make: () => t.bytes(length) })),
    values: [Uint8Array.of(0), Uint8Array.of(39, 92), Uint8Array.of(255)],
  },
  json: {
    types: [{ make: () => t.json() }],
    values: [{ a: [1, "it's"] }, [], { b: false }],
    isIndexable: false,
  },
  list: {
    types: [{ make: () => t.array(t.string()) }],
    values: [[], ['a"b'], ['x', 'y,z']],
    isIndexable: false,
  },
};

const COLUMN_NAMES = ['a', 'b', 'Order', 'two words', 'select', 'x'.repeat(40)];
const TABLE_NAMES = ['alpha', 'Beta', 'group', 'y'.repeat(45)];
export const ROWS = [0, 1, 2];

const rarely = fc.integer({ min: 0, max: 3 }).map(draw => draw === 3);
/** The second model mostly keeps what the first has. */
const both = <T>(side: fc.Arbitrary<T>) =>
  fc.tuple(side, side, fc.nat(2)).map(([a, b, keep]) => [a, keep === 2 ? b : a] as const);
const presence = fc.constantFrom<readonly boolean[]>(
  [true, true],
  [true, true],
  [true, true],
  [true, false],
  [false, true],
);
const namesFrom = (pool: string[]) => both(fc.shuffledSubarray(pool, { minLength: pool.length }));

const columnPair = fc.record({
  family: fc.constantFrom('text', 'text', 'whole', ...Object.keys(FAMILIES)),
  present: presence,
  type: fc.tuple(fc.nat(20), fc.nat(20)),
  nullable: both(fc.boolean()),
  default: both(fc.constantFrom(undefined, undefined, 0, 1)),
  comment: both(fc.constantFrom(undefined, undefined, "it's \\ this", 'that')),
  index: both(
    fc.constantFrom(
      'none',
      'none',
      'plain',
      'unique',
      'key',
      'named',
      'descending',
      'partial',
      'expression',
      'fullText',
    ),
  ),
  check: both(rarely),
  computed: both(fc.constantFrom('none', 'none', 'none', 'virtual', 'stored')),
});

const tablePair = fc.record({
  present: presence,
  key: fc.constantFrom('number', 'number', 'text'),
  wide: both(fc.boolean()),
  generated: both(fc.boolean()),
  keyName: both(fc.constantFrom('id', 'id', 'pk')),
  comment: both(fc.constantFrom(undefined, 'rows')),
  version: both(fc.constantFrom('none', 'none', 'mortise', 'database')),
  columns: fc.array(columnPair, { maxLength: 4, size: 'max' }),
  columnNames: namesFrom(COLUMN_NAMES),
  link: fc.record({
    target: fc.nat(3),
    present: both(fc.boolean()),
    onDelete: both(fc.constantFrom('cascade', 'setNull', 'restrict')),
    indexed: both(fc.boolean()),
  }),
});

export const modelPairs = fc.record({
  tables: fc.array(tablePair, { minLength: 1, maxLength: 3, size: 'max' }),
  tableNames: namesFrom(TABLE_NAMES),
});

type Drawn<A> = A extends fc.Arbitrary<infer T> ? T : never;
export type ModelPair = Drawn<typeof modelPairs>;
type TablePair = Drawn<typeof tablePair>;

/** Something that is only in the second model must not be taken for something that is only in the first. */
function nameOf(
  names: readonly (readonly string[])[],
  items: readonly { present: readonly boolean[] }[],
  at: number,
  side: Side,
) {
  const name = names[side][at];
  const isFreed = items.some(
    (other, index) =>
      other.present[0] &&
      other.present[1] &&
      names[0][index] === name &&
      !names[0].slice(0, items.length).includes(names[1][index]),
  );
  return side === 1 && !items[at].present[0] && !isFreed ? `new ${at}` : name;
}

function linkOf(pair: ModelPair, { link }: TablePair, side: Side) {
  const target = link.target % pair.tables.length;
  return link.present[side] && pair.tables[target].present[side] ? target : undefined;
}

const keyType = ({ key, wide }: TablePair, side: Side): AnyColumn =>
  key === 'text' ? t.string(wide[side] ? undefined : 5) : wide[side] ? t.bigint().asNumber() : t.int();
const keyValue = ({ key }: TablePair, row: number) => (key === 'text' ? `k${row}` : row + 1);

function entityOf(pair: ModelPair, at: number, side: Side, classes: readonly object[]) {
  const drawn = pair.tables[at];
  const renamed = (column: AnyColumn, old: string, name: string, wasThere: boolean) =>
    side === 1 && wasThere && old !== name ? column.column(name).renamedFrom(old) : column.column(name);
  const key = keyType(drawn, side).key();
  const mapping: Record<string, unknown> = {
    id: renamed(
      drawn.generated[side] && drawn.key === 'number' ? key.generated() : key,
      drawn.keyName[0],
      drawn.keyName[side],
      true,
    ),
  };
  const [indexes, alternateKeys, checks] = [[] as object[], [] as string[], {} as Record<string, string>];

  drawn.columns.forEach((column, position) => {
    if (!column.present[side]) return;
    const family = FAMILIES[column.family];
    const { make, of = (value: unknown) => value } = family.types[column.type[side] % family.types.length];
    const [property, name] = [`c${position}`, nameOf(drawn.columnNames, drawn.columns, position, side)];
    // The rows of a column that only one model has all get the same value, or none.
    const isShared = column.present[0] && column.present[1];
    const isDistinct = isShared && column.family !== 'flag';
    let builder = renamed(make(), drawn.columnNames[0][position], name, column.present[0]);
    if (column.nullable[side]) builder = builder.nullable();
    if (column.default[side] !== undefined)
      builder = builder.default(of(family.values[column.default[side]] as never));
    if (column.comment[side]) builder = builder.comment(column.comment[side]);
    mapping[property] = builder;

    if (column.check[side] && family.check && isShared)
      checks[`check_${at}_${position}`] = family.check(name);
    if (column.computed[side] !== 'none' && column.family === 'text') {
      mapping[`upper${position}`] = t
        .string(60)
        .nullable()
        .computed(`upper("${name}")`, { stored: column.computed[side] === 'stored' });
    }
    const index = family.isIndexable === false ? 'none' : column.index[side];
    if (index === 'plain' || index === 'unique')
      indexes.push({ on: [property], unique: index === 'unique' && isDistinct });
    if (index === 'key' && isDistinct) alternateKeys.push(property);
    if (index === 'named')
      indexes.push({ on: [property, 'id'], name: `named_${(at + side) % 3}_${position}` });
    if (index === 'descending') indexes.push({ on: [{ property, descending: true }] });
    if (index === 'partial')
      indexes.push({ on: [property], unique: isDistinct, where: `"${name}" IS NOT NULL` });
    // SQL Server indexes no expression of unlimited text.
    const { kind, length } = builder.definition.type;
    const isTooLong = ON_SQL_SERVER && kind === 'string' && length === undefined;
    if (index === 'expression' && family.expression && !isTooLong)
      indexes.push({ on: [{ expression: family.expression(name) }], unique: isDistinct });
    // SQL Server takes one full-text index on a table.
    const hasRoom = !ON_SQL_SERVER || !indexes.some(other => 'fullText' in other);
    if (index === 'fullText' && builder.definition.type.kind === 'string' && hasRoom)
      indexes.push({ on: [property], fullText: true });
  });

  if (drawn.version[side] !== 'none') mapping.version = t.rowVersion({ maintainedBy: drawn.version[side] });
  const target = linkOf(pair, drawn, side);
  if (target !== undefined) {
    mapping.parentId = keyType(pair.tables[target], side).nullable();
    mapping.parent = t.belongsTo(() => classes[target] as never, {
      // SQL Server refuses a cascade that could come back to where it began.
      onDelete: ON_SQL_SERVER && target >= at ? 'restrict' : drawn.link.onDelete[side],
      index: drawn.link.indexed[side] ? undefined : false,
    });
  }
  const [old, name] = [pair.tableNames[0][at], nameOf(pair.tableNames, pair.tables, at, side)];
  const renamedFrom = side === 1 && drawn.present[0] && old !== name ? old : undefined;
  return table(
    mapping,
    { table: name, renamedFrom, comment: drawn.comment[side], indexes, alternateKeys, checks },
    classes[at],
  );
}

/** The sets and properties are numbered, and the same in both models. Only their tables and columns differ. */
export function modelOf(pair: ModelPair, side: Side): Model {
  const classes = pair.tables.map(() => class {});
  const sets = pair.tables.flatMap((drawn, at) =>
    drawn.present[side] ? [[`t${at}`, entityOf(pair, at, side, classes)]] : [],
  );
  return defineModel(Object.fromEntries(sets));
}

/** The rows of a table in the first model, without their links, which may form cycles. */
export function rowsOf(pair: ModelPair, at: number) {
  const drawn = pair.tables[at];
  return ROWS.map(row => {
    const values = drawn.columns.flatMap((column, position) => {
      const { types, values: all } = FAMILIES[column.family];
      const { of = (value: unknown) => value } = types[column.type[0] % types.length];
      return column.present[0] ? [[`c${position}`, isNull(column, row) ? null : of(all[row] as never)]] : [];
    });
    return { id: keyValue(drawn, row), ...Object.fromEntries(values) };
  });
}

function isNull(column: TablePair['columns'][number], row: number) {
  return row === 0 && column.nullable[0] && column.nullable[1];
}

export function parentIdOf(pair: ModelPair, at: number) {
  const target = linkOf(pair, pair.tables[at], 0);
  return target === undefined ? undefined : keyValue(pair.tables[target], 1);
}

/** The values of a table's rows that both models have, in one spelling. */
export function survivorsOf(pair: ModelPair, at: number, rows: readonly Record<string, unknown>[]) {
  const drawn = pair.tables[at];
  const isLinked = linkOf(pair, drawn, 0) !== undefined && linkOf(pair, drawn, 1) !== undefined;
  const read = (row: Record<string, unknown>) =>
    drawn.columns.flatMap(({ family, present }, position) => {
      const value = row[`c${position}`];
      return present[0] && present[1]
        ? [value === null ? null : (FAMILIES[family].read?.(value as never) ?? value)]
        : [];
    });
  return rows
    .map(row => [row.id, isLinked && row.parentId, ...read(row)])
    .sort((a, b) => String(a[0]).localeCompare(String(b[0])));
}
