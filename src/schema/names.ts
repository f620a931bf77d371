import type { EntityType, Index } from '../model/metadata.js';
import type { IndexDescription } from './description.js';

/** PostgreSQL's limit in bytes, which is the lowest. One limit for all keeps a migration the same everywhere. */
export const MAX_NAME_BYTES = 63;

export const DEFAULT_MIGRATIONS_TABLE = 'mortise_migrations';
/** Holds the migration lock where the database has none that spans its cluster. */
export const LOCK_TABLE = 'mortise_locks';

const encoder = new TextEncoder();

export function byteLength(text: string): number {
  return encoder.encode(text).length;
}

/** FNV-1a. Databases hold names made with it, so it can never change. */
export function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of encoder.encode(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** The name, cut if need be, and then a hash of `identity`. */
export function withHash(name: string, identity: string): string {
  const suffix = `_${shortHash(identity)}`;
  const { read } = encoder.encodeInto(name, new Uint8Array(MAX_NAME_BYTES - suffix.length));
  return name.slice(0, read) + suffix;
}

/** Joins the words with underscores. Long names that start alike stay different. */
export function fitName(...words: readonly string[]): string {
  const name = words.join('_');
  return byteLength(name) <= MAX_NAME_BYTES ? name : withHash(name, name);
}

export function primaryKeyName(table: string): string {
  return fitName('pk', table);
}

export function uniqueKeyName(table: string, columns: readonly string[]): string {
  return fitName('ak', table, ...columns);
}

export function foreignKeyName(table: string, columns: readonly string[]): string {
  return fitName('fk', table, ...columns);
}

export function indexName(table: string, index: Omit<IndexDescription, 'name'>): string {
  const prefix = index.fullText ? 'ft' : index.unique ? 'ux' : 'ix';
  return fitName(prefix, table, ...index.parts.map(part => ('column' in part ? part.column : 'expr')));
}

export function enumCheckName(table: string, column: string): string {
  return fitName('enum', table, column);
}

/** The hash keeps `a_b.c` and `a.b_c` apart: triggers and functions share one namespace in a schema. */
export function rowVersionTriggerName(table: string, column: string): string {
  return withHash(`mortise_version_${table}`, JSON.stringify([table, column]));
}

/** The name of a full-text index of the class that declares it. Queries need it, so it never gets a suffix. */
export function fullTextIndexName(type: EntityType, index: Index): string {
  const columns = index.parts.flatMap(({ on }) => ('column' in on ? [on.column] : []));
  return index.name ?? fitName('ft', tableOfIndex(type, index).table!.name, ...columns);
}

/** The class whose table holds the index: with a table per class, the one that declares its columns. */
export function tableOfIndex(type: EntityType, index: Index): EntityType {
  if (type.inheritance !== 'tablePerType') return type;
  const declaring = index.parts.flatMap(({ on }) => ('column' in on && !on.isKey ? [on.declaredBy] : []));
  return declaring[0] ?? type;
}
