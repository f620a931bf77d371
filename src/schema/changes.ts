import type { PerDatabase } from '../model/per-database.js';
import type { DefaultDescription, SchemaDescription, TableDescription } from './description.js';

/** With `where`, only the rows that meet it get the value, and the others stay null. */
export type Fill = DefaultDescription & { readonly where?: PerDatabase | undefined };

/** Whether each row must be looked at, so that the fill cannot reach the rows as a default. */
export function dependsOnRow(fill: Fill | undefined): boolean {
  return fill?.kind === 'sql' || fill?.where !== undefined;
}

/** What the rows that a table already has get in a column that is added or altered. */
export interface ColumnData {
  /** For the rows that have no value. */
  readonly fill?: Fill | undefined;
  /** Works out the new value from the row as it was. */
  readonly using?: PerDatabase | undefined;
}

/**
 * Any number of changes within one table. Columns correspond by name. A key, check or index is kept
 * if both sides hold the very same object, or if `renamed` leads from one to the other.
 */
export interface TableAlteration {
  readonly kind: 'alterTable';
  readonly before: TableDescription;
  readonly after: TableDescription;
  readonly data: ReadonlyMap<string, ColumnData>;
  readonly renamed: ReadonlyMap<object, object>;
}

export interface TableRename {
  readonly kind: 'renameTable';
  readonly before: TableDescription;
  readonly after: TableDescription;
}

export interface ColumnRename {
  readonly kind: 'renameColumn';
  readonly before: TableDescription;
  readonly after: TableDescription;
  readonly from: string;
  readonly to: string;
}

/** What a dialect turns into SQL. */
export type SchemaChange =
  | { readonly kind: 'createTable'; readonly table: TableDescription }
  | { readonly kind: 'dropTable'; readonly table: TableDescription }
  | TableRename
  | ColumnRename
  | TableAlteration;

/** A change with the whole schema as it is afterwards. */
export interface PlannedChange {
  readonly change: SchemaChange;
  readonly schema: SchemaDescription;
}
