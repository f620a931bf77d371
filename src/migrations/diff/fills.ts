import type { PerDatabase } from '../../model/per-database.js';
import type { ValueKind } from '../../model/value-type.js';
import type { Fill } from '../../schema/changes.js';
import type {
  ColumnDescription,
  ColumnUsers,
  DefaultDescription,
  TableDescription,
} from '../../schema/description.js';
import { listedColumns, partsOf } from '../../schema/parts.js';
import { findColumn } from '../../schema/tables.js';
import type { TableDiff } from './table-diff.js';

const EMPTY_VALUES: Partial<Record<ValueKind, unknown>> = {
  int: 0,
  bigint: '0',
  float: 0,
  decimal: '0',
  boolean: false,
  string: '',
  uuid: '00000000-0000-0000-0000-000000000000',
  timestamp: '1970-01-01T00:00:00.000Z',
  date: '1970-01-01',
  time: '00:00:00',
  bytes: '',
  json: {},
  array: [],
};

/** One value for all rows would break a unique or a foreign key. */
function emptyValue(
  table: TableDescription,
  { name, type }: ColumnDescription,
): DefaultDescription | undefined {
  const isKeyed = partsOf(table).some(
    part => (part.kind !== 'index' || part.value.unique) && listedColumns(part).includes(name),
  );
  const value = type.values?.[0] ?? EMPTY_VALUES[type.kind];
  return isKeyed || value === undefined ? undefined : { kind: 'value', value };
}

function quoted(column: string): string {
  return `"${column.replaceAll('"', '""')}"`;
}

/** One text for all databases, unless a value has a backslash or a letter outside ASCII. */
function isAmong(column: string, values: readonly (string | number)[]): PerDatabase {
  const sql = (literal: (text: string) => string): string => {
    const list = values.map(value =>
      typeof value === 'string' ? literal(value.replaceAll("'", "''")) : value,
    );
    return `${quoted(column)} IN (${list.join(', ')})`;
  };
  const usual = sql(text => `'${text}'`);
  if (!/\\|[^ -~]/.test(usual)) return usual;
  return {
    mysql: sql(text => `'${text.replaceAll('\\', '\\\\')}'`),
    mssql: sql(text => `N'${text}'`),
    default: usual,
  };
}

/** The condition for the rows there are that will use the column, or undefined if none can. */
function usersAmong({ old, dropped }: TableDiff, users: ColumnUsers): PerDatabase | undefined {
  if ('objectColumns' in users) {
    const kept = users.objectColumns.filter(
      name => findColumn(old, name) && !dropped.some(gone => gone.name === name),
    );
    return kept.map(name => `${quoted(name)} IS NOT NULL`).join(' OR ') || undefined;
  }
  const type = findColumn(old, users.discriminator)?.type;
  const values = users.values.filter(value => type && (type.values?.includes(value as string) ?? true));
  return values.length > 0 ? isAmong(users.discriminator, values) : undefined;
}

/** Whether rows that are there would lack a value that the model requires, unless they get a fill. */
export function needsFill(diff: TableDiff, column: ColumnDescription): boolean {
  const { nullable, usedBy, default: value, identity, computed } = column;
  const isRequired = usedBy ? usedBy.isRequired && usersAmong(diff, usedBy) !== undefined : !nullable;
  return isRequired && !value && !identity && !computed;
}

export function fillForNew(diff: TableDiff, column: ColumnDescription): Fill | undefined {
  const { usedBy, initial } = column;
  const value = needsFill(diff, column) ? (initial ?? emptyValue(diff.table, column)) : undefined;
  if (!usedBy) return value;
  const where = usersAmong(diff, usedBy);
  // A default in every row would bring absent objects into being.
  if (column.default && 'objectColumns' in usedBy) return { ...column.default, where: where ?? '1 = 0' };
  const given = value ?? initial;
  return given && where !== undefined ? { ...given, where } : undefined;
}

/** A null says "not known". Only the model's default, or an empty text, replaces it unasked. */
export function fillForRequired(
  table: TableDescription,
  column: ColumnDescription,
): DefaultDescription | undefined {
  return column.default ?? (column.type.kind === 'string' ? emptyValue(table, column) : undefined);
}
