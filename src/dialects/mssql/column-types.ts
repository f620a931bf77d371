import { UnsupportedError } from '../../errors/index.js';
import type { ValueType } from '../../model/value-type.js';
import { chosenTypeOn, missingNativeType, type StoreType } from '../shared/store-type.js';
import { BINARY_COLLATION } from './server.js';

export const MAX_PRECISION = 38;

/** The scale of a decimal that was declared without digits. */
export const UNLIMITED_SCALE = 18;

/** Longer text is `nvarchar(max)`, and so are twice as many bytes. */
export const MAX_INLINE_LENGTH = 4000;

/** The 900 bytes that the key of a clustered index may have. */
export const INDEXED_LENGTH = 450;

const ENUM_LENGTH = 255;

export interface ColumnUse {
  /** The column is part of a key or an index, which takes no `(max)` type. */
  readonly indexed?: boolean | undefined;
}

export function chosenType(type: ValueType): StoreType | undefined {
  return chosenTypeOn('mssql', type);
}

/** The server fills such a column itself, from one counter for the whole database. */
export function isRowversion(type: ValueType): boolean {
  return /^(?:rowversion|timestamp)$/.test(chosenType(type)?.name ?? '') && type.kind !== 'timestamp';
}

export function isFixedLength(type: ValueType): boolean {
  return /^n?char(?:acter)?$/.test(chosenType(type)?.name ?? '');
}

/** Whether the column's SQL type is one of the text types. */
export function holdsText(type: ValueType): boolean {
  const chosen = chosenType(type);
  if (!chosen) return ['string', 'enum', 'json', 'array'].includes(type.kind);
  return /^(?:n?(?:var)?char|character(?: varying)?|n?text)$/.test(chosen.name);
}

export function withoutCollation(sqlType: string): string {
  return sqlType.replace(/\s+collate\s.*$/is, '');
}

function decimalType({ precision, scale = 0 }: ValueType): string {
  if (precision === undefined) return `decimal(${MAX_PRECISION},${UNLIMITED_SCALE})`;
  if (precision <= MAX_PRECISION) return `decimal(${precision},${scale})`;
  throw new UnsupportedError(
    `SQL Server's decimals have at most ${MAX_PRECISION} digits, so it cannot hold decimal(${precision}, ${scale}).`,
  );
}

/** `unit` is how many of the type's own units fit in the two bytes of a character. */
function sized(name: string, unit: number, type: ValueType, { indexed }: ColumnUse): string {
  const length = type.length ?? (indexed ? INDEXED_LENGTH * unit : Infinity);
  return `${name}(${length <= MAX_INLINE_LENGTH * unit ? length : 'max'})`;
}

export function columnType(type: ValueType, use: ColumnUse = {}): string {
  const chosen = chosenType(type);
  if (chosen) return chosen.text;
  switch (type.kind) {
    case 'int':
    case 'bigint':
    case 'float':
    case 'date':
      return type.kind;
    case 'decimal':
      return decimalType(type);
    case 'boolean':
      return 'bit';
    case 'string':
      return sized('nvarchar', 1, type, use);
    case 'enum':
      // A fixed length lets members come and go without changing the column.
      return `nvarchar(${Math.max(ENUM_LENGTH, ...type.values!.map(value => value.length))})`;
    case 'uuid':
      return 'uniqueidentifier';
    case 'timestamp':
      return 'datetime2(3)';
    case 'time':
      return 'time(6)';
    case 'bytes':
      return sized('varbinary', 2, type, use);
    case 'json':
    case 'array':
      return 'nvarchar(max)';
    case 'native':
      return missingNativeType('mssql');
  }
}

/** What follows the type of a text column, so that it compares case-sensitively. */
export function collation(type: ValueType): string {
  const namesOne = /\scollate\s/i.test(chosenType(type)?.text ?? '');
  return holdsText(type) && !namesOne ? ` COLLATE ${BINARY_COLLATION}` : '';
}
