import { DOUBLE_DIGITS } from '../../model/decimal.js';
import type { ValueType } from '../../model/value-type.js';
import { chosenTypeOn, missingNativeType, type StoreType } from '../shared/store-type.js';

export type Affinity = 'integer' | 'text' | 'blob' | 'real' | 'numeric';

export function chosenType(type: ValueType): StoreType | undefined {
  return chosenTypeOn('sqlite', type);
}

/** How SQLite converts what is stored in a column of this declared type. The order of the rules matters. */
export function affinityOf(declared: string): Affinity {
  if (/int/i.test(declared)) return 'integer';
  if (/char|clob|text/i.test(declared)) return 'text';
  if (/blob|^\s*(?:any)?\s*$/i.test(declared)) return 'blob';
  return /real|floa|doub/i.test(declared) ? 'real' : 'numeric';
}

/** A decimal that a double cannot hold exactly is kept as text, unless its column would convert that. */
export function holdsDecimalAsText(type: ValueType): boolean {
  if (type.kind !== 'decimal') return false;
  const chosen = chosenType(type);
  if (!chosen) return (type.precision ?? Infinity) > DOUBLE_DIGITS;
  const affinity = affinityOf(chosen.text);
  return affinity === 'text' || affinity === 'blob';
}

/** The names with `_TEXT` get text affinity, which stops SQLite from turning their values into numbers. */
export function columnType(type: ValueType): string {
  const chosen = chosenType(type);
  if (chosen) return chosen.text;
  switch (type.kind) {
    case 'int':
      return 'INTEGER';
    case 'bigint':
      return 'BIGINT';
    case 'float':
      return 'REAL';
    case 'decimal': {
      const digits = type.precision === undefined ? '' : `(${type.precision},${type.scale ?? 0})`;
      return (holdsDecimalAsText(type) ? 'DECIMAL_TEXT' : 'DECIMAL') + digits;
    }
    case 'boolean':
      return 'BOOLEAN';
    case 'string':
      return type.length === undefined ? 'TEXT' : `VARCHAR(${type.length})`;
    case 'enum':
      return 'TEXT';
    case 'uuid':
      return 'UUID_TEXT';
    case 'timestamp':
      return 'DATETIME';
    case 'date':
      return 'DATE';
    case 'time':
      return 'TIME';
    case 'bytes':
      return 'BLOB';
    case 'json':
    case 'array':
      return 'JSON_TEXT';
    case 'native':
      return missingNativeType('sqlite');
  }
}
