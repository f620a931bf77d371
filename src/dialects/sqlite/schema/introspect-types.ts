import type { ValueKind } from '../../../model/value-type.js';
import type { ColumnType } from '../../../schema/description.js';
import { decimalOf, withStoreType } from '../../shared/schema/introspect-tables.js';
import { parseStoreType, type StoreType } from '../../shared/store-type.js';
import { affinityOf, columnType } from '../column-types.js';

/** SQLite takes any words for a type. These are the ones whose meaning goes beyond their affinity. */
const KINDS: readonly (readonly [RegExp, ValueKind])[] = [
  [/^(?:bool|boolean|bit)$/, 'boolean'],
  [/^(?:big ?int|int8|unsigned big int|long)$/, 'bigint'],
  [/^(?:decimal|decimal_text|numeric|number|dec|money|smallmoney|currency)$/, 'decimal'],
  [/^(?:(?:small)?datetime(?:2|offset)?|timestamp.*)$/, 'timestamp'],
  [/^date$/, 'date'],
  [/^time$/, 'time'],
  [/^(?:uuid|uuid_text)$/, 'uuid'],
  [/^(?:json|json_text)$/, 'json'],
  [/^(?:string|guid|uniqueidentifier|xml)$/, 'string'],
  [/^(?:(?:var)?binary|image|bytea)$/, 'bytes'],
  [/^year$/, 'int'],
  [/^(?:|any|point|interval)$/, 'native'],
];
const KIND_OF_AFFINITY = {
  integer: 'int',
  text: 'string',
  blob: 'bytes',
  real: 'float',
  numeric: 'native',
} as const;

/** Spellings of Mortise's own types that SQLite treats exactly alike. */
const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^INT$/, 'INTEGER'],
  [/^(?:NVARCHAR|CHARACTER VARYING|VARYING CHARACTER)(?=\(\d+\)$)/, 'VARCHAR'],
  [/^NUMERIC(?=\()/, 'DECIMAL'],
  [/^(DECIMAL\(\d+)\)$/, '$1,0)'],
  [/^(?:FLOAT|DOUBLE|DOUBLE PRECISION)$/, 'REAL'],
  [/^BOOL$/, 'BOOLEAN'],
  [/^TIMESTAMP$/, 'DATETIME'],
];

function typeOf({ text, name, arguments: limits }: StoreType): ColumnType {
  const kind = KINDS.find(([pattern]) => pattern.test(name))?.[1] ?? KIND_OF_AFFINITY[affinityOf(text)];
  if (kind === 'decimal') return decimalOf(limits);
  return kind === 'string' && limits[0] > 0 ? { kind, length: limits[0] } : { kind };
}

/** The type of a column that was declared with `sqlType`. */
export function readColumnType(sqlType: string): ColumnType {
  const tidy = sqlType
    .toUpperCase()
    .replace(/(?:^|\s)COLLATE\s.*$/s, '')
    .replace(/\s*([(),])\s*/g, '$1')
    .replace(/\s+/g, ' ')
    .trim();
  const usual = SYNONYMS.reduce((text, [pattern, synonym]) => text.replace(pattern, synonym), tidy);
  const type = typeOf(parseStoreType(usual));
  return withStoreType(type, usual, columnType);
}
