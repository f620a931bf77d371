import type { ValueKind } from '../../../model/value-type.js';
import type { ColumnType } from '../../../schema/description.js';
import { decimalOf, withStoreType } from '../../shared/schema/introspect-tables.js';
import { parseStoreType } from '../../shared/store-type.js';
import { columnType } from '../column-types.js';

/** A domain has a `base`, and an enum has `labels`. */
export interface UserType {
  readonly name: string;
  readonly base: string | null;
  readonly labels: readonly string[] | null;
}

const KINDS = new Map<string, ValueKind>([
  ...(['smallint', 'integer'] as const).map(name => [name, 'int'] as const),
  ...(['real', 'double precision'] as const).map(name => [name, 'float'] as const),
  ...(['text', 'varchar', 'char', 'bpchar', 'citext', 'name'] as const).map(
    name => [name, 'string'] as const,
  ),
  ...(['timestamp', 'timestamptz'] as const).map(name => [name, 'timestamp'] as const),
  ...(['json', 'jsonb'] as const).map(name => [name, 'json'] as const),
  ...(['bigint', 'boolean', 'uuid', 'date', 'time'] as const).map(name => [name, name] as const),
  ['numeric', 'decimal'],
  ['bytea', 'bytes'],
]);

/** Each gives the shortest usual spelling of the same type. */
const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^(?:int|int4|serial)$/, 'integer'],
  [/^(?:int2|smallserial)$/, 'smallint'],
  [/^(?:int8|bigserial)$/, 'bigint'],
  [/^float4$/, 'real'],
  [/^(?:float|float8)$/, 'double precision'],
  [/^bool$/, 'boolean'],
  [/^decimal\b/, 'numeric'],
  [/^(numeric\(\d+)\)$/, '$1,0)'],
  [/^character varying\b/, 'varchar'],
  [/^(?:character|bpchar)(?=\()/, 'char'],
  [/^(?:character|char)$/, 'char(1)'],
  [/^(time|timestamp)(\(\d\))? ?with time zone$/, '$1tz$2'],
  [/^(time|timestamp)(\(\d\))? ?without time zone$/, '$1$2'],
];

/** The type of a column that was declared with `sqlType`. */
export function readColumnType(sqlType: string, userTypes: readonly UserType[] = []): ColumnType {
  const declared = sqlType.replace(/\s+collate\s.*$/is, '').trim();
  const single = declared.replace(/(?:\s*\[\d*\])+$/, '');
  if (single !== declared) return arrayOf(readColumnType(single, userTypes));

  const userType = userTypes.find(type => type.name === declared);
  if (userType) return { ...typeBehind(userType, userTypes), storeType: declared };
  if (declared.includes('"')) return { kind: 'native', storeType: declared };

  const tidy = declared
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/ (?=[(),])|(?<=[(,]) /g, '');
  const usual = SYNONYMS.reduce((text, [pattern, synonym]) => text.replace(pattern, synonym), tidy);
  return withStoreType(builtInType(usual), usual, columnType);
}

function builtInType(sqlType: string): ColumnType {
  const { name, arguments: limits } = parseStoreType(sqlType);
  const kind = KINDS.get(name) ?? 'native';
  if (kind === 'decimal') return decimalOf(limits);
  return kind === 'string' && limits.length > 0 ? { kind, length: limits[0] } : { kind };
}

function typeBehind({ base, labels }: UserType, userTypes: readonly UserType[]): ColumnType {
  if (base !== null) return readColumnType(base, userTypes);
  return labels ? { kind: 'enum', values: labels } : { kind: 'native' };
}

function arrayOf(item: ColumnType): ColumnType {
  const sqlType = `${columnType(item)}[]`;
  if (item.kind === 'native' || item.kind === 'array') return { kind: 'native', storeType: sqlType };
  const { storeType: _, ...element } = item;
  return withStoreType({ kind: 'array', element }, sqlType, columnType);
}
