import type { ValueKind } from '../../model/value-type.js';
import type { ColumnDescription, DefaultDescription, TableDescription } from '../../schema/description.js';
import { listedColumns, partsOf } from '../../schema/parts.js';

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

export function needsFill({ nullable, default: value, identity, computed }: ColumnDescription): boolean {
  return !nullable && !value && !identity && !computed;
}

export function fillForNew(
  table: TableDescription,
  column: ColumnDescription,
): DefaultDescription | undefined {
  return needsFill(column) ? (column.initial ?? emptyValue(table, column)) : undefined;
}

/** A null says "not known". Only the model's default, or an empty text, replaces it unasked. */
export function fillForRequired(
  table: TableDescription,
  column: ColumnDescription,
): DefaultDescription | undefined {
  return column.default ?? (column.type.kind === 'string' ? emptyValue(table, column) : undefined);
}
