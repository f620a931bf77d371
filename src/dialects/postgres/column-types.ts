import type { ValueType } from '../../model/value-type.js';
import { chosenTypeOn, missingNativeType, parseStoreType, type StoreType } from '../shared/store-type.js';

/** Without its length, each of these would mean a length of one, or is no type outside a table. */
const CAST_NAMES = new Map([
  ['char', 'bpchar'],
  ['character', 'bpchar'],
  ['bit', 'varbit'],
  ['smallserial', 'smallint'],
  ['serial', 'integer'],
  ['bigserial', 'bigint'],
]);

export function chosenType(type: ValueType): StoreType | undefined {
  return chosenTypeOn('postgres', type);
}

export function columnType(type: ValueType): string {
  const chosen = chosenType(type);
  if (chosen) return chosen.text;
  switch (type.kind) {
    case 'int':
      return 'integer';
    case 'float':
      return 'double precision';
    case 'decimal':
      return type.precision === undefined ? 'numeric' : `numeric(${type.precision},${type.scale ?? 0})`;
    case 'string':
      return type.length === undefined ? 'text' : `varchar(${type.length})`;
    case 'enum':
      return 'text';
    case 'timestamp':
      return 'timestamptz(3)';
    case 'time':
      return 'time(6)';
    case 'bytes':
      return 'bytea';
    case 'json':
      return 'jsonb';
    case 'array':
      return `${columnType(type.element!)}[]`;
    case 'native':
      return missingNativeType('postgres');
    case 'bigint':
    case 'boolean':
    case 'uuid':
    case 'date':
      return type.kind;
  }
}

/** The type for a cast: it has no length or precision, to which a cast would silently cut the value. */
export function castType(type: ValueType): string {
  const { text, name, isArray, arguments: limits } = parseStoreType(columnType(type));
  const renamed = name === 'float' && limits[0] <= 24 ? 'real' : CAST_NAMES.get(name);
  if (renamed) return isArray ? `${renamed}[]` : renamed;
  return text.replace(/\s+collate\s.*$/is, '').replace(/\s*\([\d\s,-]+\)(?!.*")/, '');
}

/** What follows the type of a text column, so that it compares by code point. */
export function collation(type: ValueType): string {
  if (chosenType(type)) return '';
  if (type.element) return collation(type.element);
  return type.kind === 'string' || type.kind === 'enum' ? ' COLLATE "C"' : '';
}
