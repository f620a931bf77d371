import { ModelError } from '../../errors/index.js';
import type { ColumnDefinition } from '../column.js';
import { DOUBLE_DIGITS } from '../decimal.js';
import type { ColumnDefault } from '../metadata.js';
import { assertDatabaseName, isRawSql, schemaSqlText } from '../raw-sql.js';
import type { ValueType } from '../value-type.js';
import { columnNormalizer, ValueProblem } from '../values.js';

const MAX_PRECISION = 1000;

function typeProblem(type: ValueType): string | undefined {
  const { length, precision, scale, values, element } = type;
  if (length !== undefined && !(Number.isInteger(length) && length > 0)) {
    return 'its length must be a positive integer';
  }
  if (precision !== undefined || scale !== undefined) {
    const isWhole = Number.isInteger(precision) && Number.isInteger(scale);
    if (!isWhole || precision! < 1 || precision! > MAX_PRECISION || scale! < 0 || scale! > precision!) {
      return `a decimal needs a precision from 1 to ${MAX_PRECISION} and a scale from 0 to the precision`;
    }
  }
  if (
    values &&
    (values.length === 0 || new Set(values.filter(v => typeof v === 'string')).size < values.length)
  ) {
    return 'an enum needs one or more different strings';
  }
  if (type.storedAs && type.kind !== 'timestamp' && type.kind !== 'date') {
    return 'storedAs() is for timestamps and dates';
  }
  if (element?.kind === 'array') return 'an array cannot hold arrays; use t.json()';
  return element && typeProblem(element);
}

const oneIf = (given: unknown): number => (given ? 1 : 0);

function modifierProblem(column: ColumnDefinition): string | undefined {
  const { kind, precision } = column.type;
  if (column.generated && kind !== 'int' && kind !== 'bigint' && kind !== 'uuid') {
    return 'generated() is for int, bigint and uuid columns; give others a default';
  }
  const sources =
    oneIf(column.generated) + oneIf(column.default) + oneIf(column.computed) + oneIf(column.rowVersion);
  if (sources > 1) {
    return 'a column can be only one of generated, defaulted, computed and a row version';
  }
  if (column.rowVersion && (column.nullable || column.key))
    return 'a row version cannot be nullable or a key';
  if (
    column.asNumber &&
    kind !== 'bigint' &&
    !(kind === 'decimal' && (precision ?? Infinity) <= DOUBLE_DIGITS)
  ) {
    return `asNumber() is for bigints and for decimals of at most ${DOUBLE_DIGITS} digits`;
  }
  if (column.default?.kind === 'now' && kind !== 'timestamp' && kind !== 'date' && kind !== 'time') {
    return 'defaultNow() is for timestamps, dates and times';
  }
  if (column.column === '') return 'its column name is empty';
  return undefined;
}

export function checkColumn(column: ColumnDefinition, label: string): void {
  const problem = typeProblem(column.type) ?? modifierProblem(column);
  if (problem) throw new ModelError(`${label}: ${problem}.`);
  const { storeType } = column.type;
  if (typeof storeType === 'object') {
    for (const database of Object.keys(storeType)) assertDatabaseName(database, label, 'default');
  }
}

export function resolveDefault(column: ColumnDefinition, label: string): ColumnDefault | undefined {
  const source = column.default;
  if (source?.kind === 'sql') return { kind: 'sql', sql: schemaSqlText(source.sql, label) };
  if (source?.kind !== 'value') return source;
  if (isRawSql(source.value)) return { kind: 'sql', sql: schemaSqlText(source.value, label) };
  if (source.value === null && column.nullable) return undefined;
  return { kind: 'value', plain: plainConstant(column.type, source.value, `${label}: its default`) };
}

export function plainConstant(type: ValueType, value: unknown, subject: string): unknown {
  try {
    if (value == null) throw new ValueProblem('must have a value');
    return columnNormalizer(type)(value);
  } catch (error) {
    throw error instanceof ValueProblem ? new ModelError(`${subject} ${error.message}.`) : error;
  }
}
