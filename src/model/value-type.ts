import type { PerDatabase } from './per-database.js';

export type ValueKind =
  | 'int'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'string'
  | 'uuid'
  | 'timestamp'
  | 'date'
  | 'time'
  | 'bytes'
  | 'json'
  | 'enum'
  | 'array'
  | 'native';

/** Turns a property's value into its column's value and back. Neither function sees null. */
export interface Converter<Value = unknown, Stored = unknown> {
  toStore(value: Value): Stored;
  fromStore(stored: Stored): Value;
}

/** How an existing SQLite column spells its dates. In the text forms, `T` and `Z` are literal. */
export type StoredForm =
  | 'YYYY-MM-DD'
  | 'YYYY-MM-DD HH:MM'
  | 'YYYY-MM-DD HH:MM:SS'
  | 'YYYY-MM-DD HH:MM:SS.SSS'
  | 'YYYY-MM-DDTHH:MM'
  | 'YYYY-MM-DDTHH:MM:SS'
  | 'YYYY-MM-DDTHH:MM:SS.SSS'
  | 'YYYY-MM-DDTHH:MM:SSZ'
  | 'YYYY-MM-DDTHH:MM:SS.SSSZ'
  | 'unix-seconds'
  | 'unix-milliseconds'
  | 'julian-day';

/**
 * What a column or an expression holds, nullability aside.
 *
 * A value has three forms: as the user's property holds it; *plain*, after the converter, in the one
 * spelling its kind has; and *stored*, as a dialect's codec hands it to the driver.
 */
export interface ValueType {
  readonly kind: ValueKind;
  /** Characters of a string, or bytes. */
  readonly length?: number | undefined;
  /** Absent on a decimal whose digits are not limited. */
  readonly precision?: number | undefined;
  /** Absent on a decimal whose scale varies, which is spelled without trailing zeros. */
  readonly scale?: number | undefined;
  /** The members of an enum. */
  readonly values?: readonly string[] | undefined;
  readonly element?: ValueType | undefined;
  /** Whether an array may hold nulls. */
  readonly nullableElements?: boolean | undefined;
  /** The column's SQL type, where the user chose it. */
  readonly storeType?: PerDatabase | undefined;
  readonly storedAs?: StoredForm | undefined;
  readonly converter?: Converter | undefined;
}

export const INT: ValueType = { kind: 'int' };
export const BIGINT: ValueType = { kind: 'bigint' };
export const FLOAT: ValueType = { kind: 'float' };
export const DECIMAL: ValueType = { kind: 'decimal' };
export const BOOLEAN: ValueType = { kind: 'boolean' };
export const STRING: ValueType = { kind: 'string' };
export const TIMESTAMP: ValueType = { kind: 'timestamp' };
export const DATE: ValueType = { kind: 'date' };
export const BYTES: ValueType = { kind: 'bytes' };
export const JSON_VALUE: ValueType = { kind: 'json' };

export function isNumeric({ kind }: ValueType): boolean {
  return kind === 'int' || kind === 'bigint' || kind === 'float' || kind === 'decimal';
}

export function describeType(type: ValueType): string {
  if (type.element) return `array of ${describeType(type.element)}`;
  return type.kind;
}

export function isText({ kind }: Pick<ValueType, 'kind'>): boolean {
  return kind === 'string' || kind === 'enum';
}
