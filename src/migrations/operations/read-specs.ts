import { MigrationError } from '../../errors/index.js';
import { checkColumn } from '../../model/build/column-rules.js';
import { DATABASE_KINDS, type PerDatabase } from '../../model/per-database.js';
import type { ValueKind } from '../../model/value-type.js';
import type { Fill } from '../../schema/changes.js';
import type {
  ColumnDescription,
  ColumnType,
  DefaultDescription,
  HistoryDescription,
  IndexPartDescription,
  ReferentialAction,
  TableDescription,
  TableReference,
} from '../../schema/description.js';
import { withParts, type Part, type PartKind } from '../../schema/parts.js';
import { referenceTo } from '../../schema/tables.js';
import type {
  CheckSpec,
  ColumnSpec,
  FillSpec,
  ForeignKeySpec,
  HistorySpec,
  IndexPartSpec,
  IndexSpec,
  KeySpec,
  TableSpec,
  TableIdentifier,
  TypeSpec,
} from '../migration.js';

// Migration files are loaded without a type check, so a slip in one must not pass for an absent option.

const KINDS: readonly ValueKind[] = [
  ...(['int', 'bigint', 'float', 'decimal', 'boolean', 'string', 'uuid', 'timestamp'] as const),
  ...(['date', 'time', 'bytes', 'json', 'enum', 'array', 'native'] as const),
];
const ACTIONS: readonly ReferentialAction[] = ['cascade', 'setNull', 'setDefault', 'restrict', 'noAction'];
const TYPE_OPTIONS = [
  'type',
  'length',
  'precision',
  'scale',
  'values',
  'element',
  'nullableElements',
  'sqlType',
  'storedAs',
];
const COLUMN_OPTIONS = [
  ...TYPE_OPTIONS,
  'name',
  'nullable',
  'identity',
  'default',
  'defaultSql',
  'defaultNow',
  'computed',
  'stored',
  'rowVersion',
  'policy',
  'comment',
  'renamedFrom',
];
export const FILL_OPTIONS = ['fill', 'fillSql', 'fillNow'];

export function invalid(problem: string): never {
  throw new MigrationError(problem, { code: 'MIGRATION_INVALID' });
}

export function checkOptions(spec: unknown, known: readonly string[], subject: string): void {
  if (typeof spec !== 'object' || spec === null || Array.isArray(spec))
    invalid(`${subject} must be an object.`);
  const stray = Object.keys(spec).find(option => !known.includes(option));
  if (stray !== undefined)
    invalid(`${subject} has no option "${stray}". Its options are ${known.join(', ')}.`);
}

export function readName(name: unknown, subject: string): string {
  return typeof name === 'string' && name !== '' && !name.includes('\0')
    ? name
    : invalid(`${subject} needs a name.`);
}

function readList<Item>(items: readonly Item[], subject: string): readonly Item[] {
  return Array.isArray(items) && items.length > 0
    ? items
    : invalid(`${subject} must be a list of one or more.`);
}

function readNames(names: readonly string[], subject: string): string[] {
  return readList(names, subject).map(name => readName(name, `Each of ${subject.toLowerCase()}`));
}

export function readSql(sql: PerDatabase, subject: string): PerDatabase {
  if (typeof sql === 'string') return sql;
  checkOptions(sql, [...DATABASE_KINDS, 'default'], `The SQL of ${subject}, if it is not a string,`);
  return Object.values(sql).every(text => typeof text === 'string')
    ? sql
    : invalid(`The SQL of ${subject} must be plain strings.`);
}

export function readOptionalSql(sql: PerDatabase | undefined, subject: string): PerDatabase | undefined {
  return sql === undefined ? undefined : readSql(sql, subject);
}

export function readTable(table: TableIdentifier): TableReference {
  if (typeof table !== 'object') return { name: readName(table, 'A table') };
  checkOptions(table, ['schema', 'name'], 'A table');
  return referenceTo({ name: readName(table.name, 'A table'), schema: table.schema });
}

function readType(spec: TypeSpec, subject: string): ColumnType {
  const { type: kind, length, precision, values, element, nullableElements, sqlType, storedAs } = spec;
  if (!KINDS.includes(kind)) invalid(`The type of ${subject} must be one of ${KINDS.join(', ')}.`);
  if ((kind === 'enum') !== Array.isArray(values) || (kind === 'array') !== (element !== undefined)) {
    invalid(
      `${subject} must have "values" if it is an enum, and "element" if it is an array, and not otherwise.`,
    );
  }
  if (element) checkOptions(element, TYPE_OPTIONS, `The element of ${subject}`);
  return {
    kind,
    length,
    precision,
    scale: precision === undefined ? spec.scale : (spec.scale ?? 0),
    values,
    element: element && readType(element, subject),
    nullableElements,
    storeType: readOptionalSql(sqlType, subject),
    storedAs,
  };
}

function readValue(
  value: unknown,
  sql: PerDatabase | undefined,
  now: boolean | undefined,
  subject: string,
): DefaultDescription | undefined {
  if ([value !== undefined, sql !== undefined, now].filter(Boolean).length > 1)
    invalid(`${subject} is given in more than one way. Keep one.`);
  if (sql !== undefined) return { kind: 'sql', sql: readSql(sql, subject) };
  if (typeof value === 'bigint' || value instanceof Date || value instanceof Uint8Array) {
    invalid(
      `${subject} must be JSON: give a bigint, a timestamp or bytes as decimal, ISO or hexadecimal text.`,
    );
  }
  return now ? { kind: 'now' } : value == null ? undefined : { kind: 'value', value };
}

export function readFill(
  { fill, fillSql, fillNow, fillWhere }: FillSpec & { readonly fillWhere?: PerDatabase },
  column: string,
): Fill | undefined {
  const value = readValue(fill, fillSql, fillNow, `The fill of ${column}`);
  if (fillWhere === undefined) return value;
  if (!value) invalid(`The fillWhere of ${column} needs a fill, a fillSql or a fillNow.`);
  return { ...value, where: readSql(fillWhere, column) };
}

export function readColumn(spec: ColumnSpec, more: readonly string[] = []): ColumnDescription {
  checkOptions(spec, [...COLUMN_OPTIONS, ...more], 'A column');
  const name = readName(spec.name, 'A column');
  const type = readType(spec, name);
  const value = readValue(spec.default, spec.defaultSql, spec.defaultNow, `The default of ${name}`);
  const computed =
    spec.computed === undefined
      ? undefined
      : { sql: readSql(spec.computed, name), stored: spec.stored ?? false };
  checkColumn({ type, generated: spec.identity, default: value, computed }, name);
  const { nullable = false, identity, rowVersion, policy, comment, renamedFrom } = spec;
  if (policy !== undefined && policy !== 'tenant' && policy !== 'parent')
    invalid(`The policy of ${name} must be 'tenant' or 'parent'.`);
  if (identity && type.kind === 'uuid') invalid(`${name} must be an int or a bigint to be an identity.`);
  return {
    name,
    type,
    nullable,
    identity,
    default: value,
    computed,
    rowVersion,
    policy,
    comment: comment || undefined,
    renamedFrom,
  };
}

function readKey(spec: KeySpec, more: readonly string[] = []): KeySpec {
  checkOptions(spec, ['name', 'columns', ...more], 'A key');
  return { name: readName(spec.name, 'A key'), columns: readNames(spec.columns, 'The columns of a key') };
}

function readForeignKey(spec: ForeignKeySpec): Part {
  const key = readKey(spec, ['references', 'referencedColumns', 'onDelete', 'onUpdate']);
  const { onDelete = 'noAction', onUpdate = 'noAction' } = spec;
  if (!ACTIONS.includes(onDelete) || !ACTIONS.includes(onUpdate))
    invalid(`The actions of ${key.name} must be among ${ACTIONS.join(', ')}.`);
  const principalColumns = readNames(spec.referencedColumns, 'The referenced columns of a key');
  if (principalColumns.length !== key.columns.length)
    invalid(`${key.name} must reference as many columns as it has.`);
  return {
    kind: 'foreignKey',
    value: { ...key, principal: readTable(spec.references), principalColumns, onDelete, onUpdate },
  };
}

function readIndexPart(spec: IndexPartSpec, index: string): IndexPartDescription {
  if (typeof spec === 'string') return { column: spec };
  checkOptions(spec, ['column', 'expression', 'descending'], `A part of ${index}`);
  return 'expression' in spec
    ? { expression: readSql(spec.expression, index), descending: spec.descending }
    : { column: readName(spec.column, `A column of ${index}`), descending: spec.descending };
}

function readIndex(spec: IndexSpec): Part {
  checkOptions(spec, ['name', 'on', 'unique', 'where', 'fullText'], 'An index');
  const name = readName(spec.name, 'An index');
  const parts = readList(spec.on, `The "on" of ${name}`).map(part => readIndexPart(part, name));
  const { unique = false, where, fullText } = spec;
  if (fullText && (unique || where !== undefined || parts.some(part => 'expression' in part))) {
    invalid(`${name} is full-text, so it must be on columns, and neither unique nor partial.`);
  }
  return {
    kind: 'index',
    value: {
      name,
      parts,
      unique,
      where: readOptionalSql(where, name),
      fullText: fullText === true ? {} : fullText || undefined,
    },
  };
}

function readCheck(spec: CheckSpec): Part {
  checkOptions(spec, ['name', 'sql'], 'A check');
  return {
    kind: 'check',
    value: { name: readName(spec.name, 'A check'), sql: readSql(spec.sql, spec.name) },
  };
}

export const PART_READERS: Readonly<Record<PartKind, (spec: never) => Part>> = {
  primaryKey: (spec: KeySpec) => ({ kind: 'primaryKey', value: readKey(spec) }),
  uniqueKey: (spec: KeySpec) => ({ kind: 'uniqueKey', value: readKey(spec) }),
  foreignKey: readForeignKey,
  index: readIndex,
  check: readCheck,
};

export function readHistory(spec: HistorySpec): HistoryDescription {
  checkOptions(spec, ['table', 'validFrom', 'validTo'], 'A history');
  const [validFrom, validTo] = [spec.validFrom, spec.validTo].map(name =>
    readName(name, 'Each column of a period'),
  );
  if (validFrom === validTo) invalid('The two columns of a period need different names.');
  return { table: readTable(spec.table), validFrom, validTo };
}

export function readDefinition(table: TableReference, spec: TableSpec): TableDescription {
  checkOptions(
    spec,
    [
      'columns',
      'primaryKey',
      'uniqueKeys',
      'foreignKeys',
      'indexes',
      'checks',
      'history',
      'comment',
      'renamedFrom',
    ],
    `The table ${table.name}`,
  );
  const read = (kind: PartKind, specs: readonly unknown[] = []): Part[] =>
    specs.map(one => PART_READERS[kind](one as never));
  const columns = readList(spec.columns, `The columns of ${table.name}`).map(column => readColumn(column));
  const history = spec.history && readHistory(spec.history);
  return withParts(
    { ...table, columns, history, comment: spec.comment || undefined, renamedFrom: spec.renamedFrom },
    [
      ...read('primaryKey', spec.primaryKey && [spec.primaryKey]),
      ...read('uniqueKey', spec.uniqueKeys),
      ...read('foreignKey', spec.foreignKeys),
      ...read('index', spec.indexes),
      ...read('check', spec.checks),
    ],
  );
}
