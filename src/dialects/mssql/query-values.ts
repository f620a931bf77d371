import { isInteger, withoutStorage } from '../../expressions/nodes/derived-types.js';
import { isText, type ValueType } from '../../model/value-type.js';
import type { Operand } from '../../sql/query-syntax.js';
import { text, type Sql } from '../../sql/tree.js';
import { chosenType, holdsText, isFixedLength, isRowversion, MAX_INLINE_LENGTH } from './column-types.js';
import { decimalCast, decimalOf, scaleOf } from './query-decimals.js';
import { BINARY_COLLATION } from './server.js';
import { isFloat32 } from './store-checks.js';

export const ANY_TEXT = 'nvarchar(max)';

export function cast(value: Sql, sqlType: string): Sql {
  return text`CAST(${value} AS ${sqlType})`;
}

export function collated(value: Sql, collation: string = BINARY_COLLATION): Sql {
  // The server refuses a COLLATE that directly follows another.
  return text`(${cast(value, ANY_TEXT)} COLLATE ${collation})`;
}

export function isBinary(type: ValueType): boolean {
  return type.kind === 'bytes' || (type.kind === 'uuid' && /binary$/.test(chosenType(type)?.name ?? ''));
}

/** The SQL type that holds any stored value of `type` unchanged. Undefined for text and native values. */
export function storedType(type: ValueType): string | undefined {
  const chosen = chosenType(type);
  if (isBinary(type)) return 'varbinary(max)';
  if (holdsText(type)) return undefined;
  if (isFloat32(chosen)) return 'float';
  switch (type.kind) {
    case 'int':
    case 'bigint':
      return /^(?:decimal|numeric|dec)$/.test(chosen?.name ?? '') ? decimalOf(0) : 'bigint';
    case 'float':
    case 'date':
      return type.kind;
    case 'decimal':
      return decimalOf(scaleOf(type));
    case 'boolean':
      return 'bit';
    case 'uuid':
      return 'uniqueidentifier';
    case 'timestamp':
      return 'datetime2(7)';
    case 'time':
      return 'time(7)';
    default:
      return undefined;
  }
}

/** A datetime counts in 300ths of a second, so what was read from one as .003 must be .0033333 to equal it. */
export function asStored(value: Sql, type: ValueType, sqlType: string): Sql {
  const exact = cast(value, sqlType);
  if (type.kind !== 'timestamp' || chosenType(type)?.name !== 'datetime') return exact;
  const rounded = text`TRY_CAST(${exact} AS datetime)`;
  return text`CASE WHEN ${cast(rounded, 'datetime2(3)')} = ${exact} THEN ${cast(rounded, sqlType)} ELSE ${exact} END`;
}

/** Text stays bare, so that the column beside it decides the collation. */
export function typed(value: Sql, type: ValueType): Sql {
  const sqlType = storedType(type);
  if (sqlType !== undefined) return asStored(value, type, sqlType);
  // The server takes a bare NULL for an integer.
  return value.kind === 'parameter' || type.kind === 'native' ? value : cast(value, ANY_TEXT);
}

function asText({ sql, type }: Operand): Sql {
  if (isFixedLength(type)) return text`RTRIM(${cast(sql, ANY_TEXT)})`;
  if (type.kind === 'uuid') return collated(text`LOWER(${cast(sql, 'varchar(36)')})`);
  if (type.kind === 'date') return collated(text`CONVERT(varchar(10), ${sql}, 23)`);
  if (!isText(type)) return collated(isRowversion(type) ? cast(sql, 'bigint') : sql);
  return chosenType(type) || type.length === MAX_INLINE_LENGTH ? cast(sql, ANY_TEXT) : sql;
}

function asTimestamp(sql: Sql, chosen: string | undefined): Sql {
  if (chosen === 'datetimeoffset') return cast(text`SWITCHOFFSET(${sql}, '+00:00')`, 'datetime2(7)');
  return chosen === undefined ? sql : cast(sql, chosen === 'datetime' ? 'datetime2(3)' : 'datetime2(7)');
}

export function convert(operand: Operand, to: ValueType): Sql {
  const { sql, type, read } = operand;
  const chosen = chosenType(type);
  if (to.kind === 'string') return asText(operand);
  if (to.kind === 'timestamp') return asTimestamp(sql, type.kind === 'date' ? 'date' : chosen?.name);
  // Through text, a real gives the digits that it was stored with, and no noise after them.
  const source = isFloat32(chosen) && !read ? text`CONVERT(varchar(20), ${sql}, 1)` : sql;
  // Arithmetic on an int overflows at 32 bits.
  if (isInteger(to)) return read && isInteger(type) && !chosen ? sql : cast(sql, 'bigint');
  if (to.kind === 'decimal') return decimalCast(source === sql ? sql : cast(source, 'float'), scaleOf(to));
  if (!chosen && type.kind === to.kind) return sql;
  if (to.kind === 'json' || to.kind === 'array') return cast(sql, ANY_TEXT);
  const sqlType = storedType(withoutStorage(to));
  return sqlType === undefined ? sql : cast(source, sqlType);
}

/** A uniqueidentifier sorts by its last group first, which only a column that names that type is left to do. */
export function comparable(operand: Operand, as: ValueType, purpose: 'equality' | 'order'): Sql {
  const { sql, type } = operand;
  const chosen = chosenType(type);
  if (type.kind === 'uuid' && !chosen && purpose === 'order') return uuidText(sql);
  if (isRowversion(type) && purpose === 'order') return cast(sql, 'bigint');
  if (/^(?:n?text|xml|json)$/.test(chosen?.name ?? '')) return cast(sql, ANY_TEXT);
  if (chosen?.name === 'image') return cast(sql, 'varbinary(max)');
  const isInexact = isFloat32(chosen) || chosen?.name === 'datetime';
  return isInexact && as === withoutStorage(as) ? convert(operand, as) : sql;
}

export function uuidText(value: Sql): Sql {
  return text`(${cast(value, 'varchar(36)')} COLLATE ${BINARY_COLLATION})`;
}

/**
 * The server pads the shorter text with spaces before it compares, so that 'a' is 'a '. After a last
 * character that sorts below the space, they differ. A column with a SQL type of its own keeps the padding.
 */
export function unpadded({ sql, type }: Pick<Operand, 'sql' | 'type'>): Sql | undefined {
  if (chosenType(type)) return undefined;
  // Binary values are padded too, with zeros.
  if (type.kind === 'bytes') return text`DATALENGTH(${sql})`;
  if (type.kind !== 'string') return undefined;
  return text`(${type.length === MAX_INLINE_LENGTH ? cast(sql, ANY_TEXT) : sql} + NCHAR(1))`;
}
