import { sameData } from '../schema/canonical.js';
import type { ForeignKeyDescription, TableDescription } from '../schema/description.js';
import { findColumn, sameNames, sameTable } from '../schema/tables.js';
import { ownIndexOf } from './foreign-key-options.js';

/** A table that holds nothing but the keys of two rows. */
export interface JoinTable {
  readonly table: TableDescription;
  /** In the order of the table's key. */
  readonly keys: readonly [source: ForeignKeyDescription, target: ForeignKeyDescription];
  /** False when the table has something that only an entity of its own can say. */
  readonly isHidden: boolean;
}

export function findJoinTables(tables: readonly TableDescription[]): JoinTable[] {
  return tables.flatMap(table => {
    const key = table.primaryKey?.columns ?? [];
    const keys = table.foreignKeys.toSorted((a, b) => key.indexOf(a.columns[0]) - key.indexOf(b.columns[0]));
    const columns = keys.flatMap(other => other.columns);
    const principals = keys.map(other => tables.find(candidate => sameTable(candidate, other.principal))!);
    const isPure =
      keys.length === 2 &&
      table.columns.length === key.length &&
      sameNames(columns.toSorted(), key.toSorted()) &&
      keys.every(
        (other, at) =>
          principals[at] !== table &&
          sameNames(other.principalColumns, principals[at].primaryKey?.columns ?? []),
      );
    if (!isPure) return [];

    const isHidden =
      sameNames(columns, key) &&
      (table.schema !== undefined || principals[0].schema === undefined) &&
      hasNothingElse(table) &&
      keys.every((other, at) => copiesTypes(table, other, principals[at])) &&
      !tables.some(other => other.foreignKeys.some(({ principal }) => sameTable(principal, table)));
    return [{ table, keys: [keys[0], keys[1]], isHidden }];
  });
}

function hasNothingElse(table: TableDescription): boolean {
  const ownIndexes = table.foreignKeys.map(key => ownIndexOf(table, key, false));
  return (
    table.comment === undefined &&
    table.uniqueKeys.length + table.checks.length === 0 &&
    table.indexes.every(index => ownIndexes.includes(index)) &&
    table.columns.every(column => !(column.default ?? column.computed ?? column.comment ?? column.identity))
  );
}

function copiesTypes(
  table: TableDescription,
  key: ForeignKeyDescription,
  principal: TableDescription,
): boolean {
  return key.columns.every((name, at) =>
    sameData(findColumn(table, name)!.type, findColumn(principal, key.principalColumns[at])!.type),
  );
}
