import type { EntityType, Index, Property } from '../../model/metadata.js';
import type { ValueType } from '../../model/value-type.js';
import { fullTextIndexName, tableOfIndex } from '../../schema/names.js';
import { joined, name, text, type Sql } from '../../sql/tree.js';

/** Indexes, triggers and tables share one namespace, in which a schema is the start of a name. */
export function flatName(schema: string | undefined, own: string): string {
  return schema === undefined ? own : `${schema}.${own}`;
}

/** Where the rows are numbered for a search table, which is named as its index. */
export function keysTable(searchTable: string): string {
  return `mortise_${searchTable}_keys`;
}

/** An integer key is a row's number in the search table. A table's own rowid would not do: VACUUM changes it. */
export function isOwnNumber(key: readonly ValueType[]): boolean {
  return key.length === 1 && (key[0].kind === 'int' || key[0].kind === 'bigint');
}

/** The condition that a row matches `query`, which is text in FTS5's query syntax. */
export function fullTextMatch(
  type: EntityType,
  index: Index,
  column: (property: Property) => Sql,
  query: Sql,
): Sql {
  const searchTable = flatName(tableOfIndex(type, index).table!.schema, fullTextIndexName(type, index));
  const numbers = text`SELECT rowid FROM ${name(searchTable)} WHERE ${name(searchTable)} MATCH ${query}`;
  if (isOwnNumber(type.key.map(property => property.type)))
    return text`${column(type.key[0])} IN (${numbers})`;
  const parts = joined(type.key.map((_, position) => `k${position}`));
  return text`(${joined(type.key.map(column))}) IN (SELECT ${parts} FROM ${name(keysTable(searchTable))} WHERE id IN (${numbers}))`;
}
