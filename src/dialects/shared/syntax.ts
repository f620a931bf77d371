import { text, type Sql, type SqlLock, type SqlSelect } from '../../sql/tree.js';

export function doubleQuoted(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

/** `noLimit` stands in where the database takes no OFFSET without a LIMIT. */
export function limitAndOffset({ limit, offset }: SqlSelect, noLimit: string): Sql {
  return offset ? text`LIMIT ${limit ?? noLimit} OFFSET ${offset}` : text`LIMIT ${limit ?? noLimit}`;
}

export const LOCK_WAITS: Record<SqlLock['wait'], string> = {
  wait: '',
  skipLocked: ' SKIP LOCKED',
  noWait: ' NOWAIT',
};
