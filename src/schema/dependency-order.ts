import type {
  ColumnDescription,
  ForeignKeyDescription,
  TableDescription,
  TableReference,
} from './description.js';
import { mentionsColumn } from './sql-text.js';
import { tableId } from './tables.js';

/** Principals before their dependents, as far as cycles allow, and otherwise in the order given. */
export function principalsFirst(tables: readonly TableDescription[]): TableDescription[] {
  const unvisited = new Map(tables.map(table => [tableId(table), table]));
  const ordered: TableDescription[] = [];
  const visit = (reference: TableReference): void => {
    const table = unvisited.get(tableId(reference));
    if (!table) return;
    unvisited.delete(tableId(table));
    for (const key of table.foreignKeys) visit(key.principal);
    ordered.push(table);
  };
  tables.forEach(visit);
  return ordered;
}

/** Orders the tables, and takes out the foreign keys that would point at a later one. */
export function withoutCycles(tables: readonly TableDescription[]): {
  readonly tables: TableDescription[];
  readonly deferred: { readonly table: TableDescription; readonly key: ForeignKeyDescription }[];
} {
  const later = new Set(tables.map(tableId));
  const deferred: { table: TableDescription; key: ForeignKeyDescription }[] = [];
  const ordered = principalsFirst(tables).map(table => {
    later.delete(tableId(table));
    const forward = table.foreignKeys.filter(key => later.has(tableId(key.principal)));
    deferred.push(...forward.map(key => ({ table, key })));
    return { ...table, foreignKeys: table.foreignKeys.filter(key => !forward.includes(key)) };
  });
  return { tables: ordered, deferred };
}

/** Each computed column after the computed columns it reads, and all of them after the plain ones. */
export function sourcesFirst(columns: readonly ColumnDescription[]): ColumnDescription[] {
  const seen = new Set<ColumnDescription>();
  const ordered = columns.filter(column => !column.computed);
  const visit = (column: ColumnDescription): void => {
    if (!column.computed || seen.has(column)) return;
    seen.add(column);
    columns
      .filter(other => other.computed && mentionsColumn(column.computed!.sql, other.name))
      .forEach(visit);
    ordered.push(column);
  };
  columns.forEach(visit);
  return ordered;
}
