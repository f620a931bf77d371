import type { DatabaseKind } from '../model/per-database.js';
import type { ColumnDescription, ColumnType } from '../schema/description.js';
import { call, chain, joined, list, union, type Code } from './code/layout.js';
import { literal, quoted } from './code/syntax.js';

/** What the rest of the entity decides about one column. */
export interface ColumnRole {
  readonly database: DatabaseKind;
  readonly isKey: boolean;
  /** Absent when the naming convention gives it. */
  readonly name: string | undefined;
  readonly index: Code | undefined;
}

const TYPESCRIPT_TYPES: Readonly<Record<Exclude<ColumnType['kind'], 'enum' | 'array'>, string>> = {
  int: 'number',
  float: 'number',
  bigint: 'bigint',
  decimal: 'Decimal',
  boolean: 'boolean',
  string: 'string',
  uuid: 'string',
  timestamp: 'Date',
  date: 'string',
  time: 'string',
  bytes: 'Uint8Array',
  json: 'unknown',
  native: 'unknown',
};

function alternatives(type: ColumnType, nullable: boolean | undefined): string[] {
  if (type.kind === 'json' || type.kind === 'native') return ['unknown'];
  const members = type.element
    ? [arrayOf(alternatives(type.element, type.nullableElements))]
    : (type.values?.map(quoted) ?? [TYPESCRIPT_TYPES[type.kind as keyof typeof TYPESCRIPT_TYPES]]);
  return nullable ? [...members, 'null'] : members;
}

function arrayOf(members: readonly string[]): string {
  return members.length === 1 ? `${members[0]}[]` : `(${members.join(' | ')})[]`;
}

/** What follows the colon of the class's property. */
export function propertyType({ type, nullable }: ColumnDescription): Code {
  return union(alternatives(type, nullable));
}

function builder(type: ColumnType, database: DatabaseKind): Code {
  const { kind, length, precision, scale, element } = type;
  if (kind === 'native') return call('t.native', literal({ [database]: type.storeType }));
  if (kind === 'enum') return call('t.enum', literal(type.values!));
  if (element)
    return call('t.array', [builder(element, database), type.nullableElements ? '.nullable()' : '']);
  return call(`t.${kind}`, ...[length, precision, scale].filter(limit => limit !== undefined).map(String));
}

function constant(type: ColumnType, json: unknown): Code {
  if (json === null) return 'null';
  if (type.element) return list((json as unknown[]).map(item => constant(type.element!, item)));
  return type.kind === 'bigint' ? `${json as string}n` : literal(json)!;
}

function sourceOfValue({ type, identity, computed, default: initial }: ColumnDescription): Code | undefined {
  if (identity && (type.kind === 'int' || type.kind === 'bigint')) return 'generated()';
  if (computed)
    return call('computed', literal(computed.sql), ...(computed.stored ? ['{ stored: true }'] : []));
  if (initial?.kind === 'value') return call('default', constant(type, initial.value));
  return initial?.kind === 'sql' ? call('defaultSql', literal(initial.sql)) : initial && 'defaultNow()';
}

export function columnMapping(column: ColumnDescription, role: ColumnRole): Code {
  const { type, rowVersion, comment } = column;
  const modifiers = [
    type.kind === 'string' && type.values && ['brand<', joined(type.values.map(quoted), ' | '), '>()'],
    role.name !== undefined && call('column', quoted(role.name)),
    type.kind !== 'native' &&
      type.storeType !== undefined &&
      call('type', literal({ [role.database]: type.storeType })),
    type.storedAs && call('storedAs', quoted(type.storedAs)),
    role.isKey && 'key()',
    column.nullable && 'nullable()',
    !rowVersion && sourceOfValue(column),
    role.index,
    comment !== undefined && call('comment', quoted(comment)),
  ];
  const head = rowVersion ? "t.rowVersion({ maintainedBy: 'database' })" : builder(type, role.database);
  return chain(
    head,
    modifiers.filter(modifier => modifier !== false && modifier !== undefined),
  );
}
