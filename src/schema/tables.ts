import type { PerDatabase } from '../model/per-database.js';
import type {
  CheckDescription,
  ColumnDescription,
  ForeignKeyDescription,
  IndexDescription,
  KeyDescription,
  SchemaDescription,
  TableDescription,
  TableReference,
} from './description.js';
import { mentionsColumn } from './sql-text.js';

export function tableId({ schema, name }: TableReference): string {
  return JSON.stringify([schema ?? null, name]);
}

/** For messages. */
export function tableLabel({ schema, name }: TableReference): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

export function referenceTo({ schema, name }: TableReference): TableReference {
  return schema === undefined ? { name } : { name, schema };
}

export function sameTable(a: TableReference, b: TableReference): boolean {
  return a.name === b.name && a.schema === b.schema;
}

export function findTable(schema: SchemaDescription, table: TableReference): TableDescription | undefined {
  return schema.tables.find(other => sameTable(other, table));
}

export function findColumn(
  table: Pick<TableDescription, 'columns'>,
  name: string,
): ColumnDescription | undefined {
  return table.columns.find(column => column.name === name);
}

export function sameNames(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && startsWith(a, b);
}

export function startsWith(names: readonly (string | undefined)[], prefix: readonly string[]): boolean {
  return prefix.every((name, index) => names[index] === name);
}

/** The column of each part, or `undefined` for an expression. */
export function indexColumns(index: Pick<IndexDescription, 'parts'>): (string | undefined)[] {
  return index.parts.map(part => ('column' in part ? part.column : undefined));
}

/** The columns of a unique index that says no more than a unique constraint would. */
export function plainUniqueColumns(index: IndexDescription): string[] | undefined {
  const isPlain =
    index.where === undefined && index.parts.every(part => 'column' in part && !part.descending);
  return index.unique && isPlain ? (indexColumns(index) as string[]) : undefined;
}

export function keysOf(table: Pick<TableDescription, 'primaryKey' | 'uniqueKeys'>): KeyDescription[] {
  return table.primaryKey ? [table.primaryKey, ...table.uniqueKeys] : [...table.uniqueKeys];
}

/** Whether a key or an ordinary index of all rows can find rows by these columns. */
export function isIndexedBy(
  table: Pick<TableDescription, 'primaryKey' | 'uniqueKeys' | 'indexes'>,
  columns: readonly string[],
): boolean {
  return (
    keysOf(table).some(key => startsWith(key.columns, columns)) ||
    table.indexes.some(index => !index.where && !index.fullText && startsWith(indexColumns(index), columns))
  );
}

/** The kinds of named thing in a table, besides columns. */
export interface Parts {
  readonly primaryKey: KeyDescription;
  readonly uniqueKey: KeyDescription;
  readonly foreignKey: ForeignKeyDescription;
  readonly index: IndexDescription;
  readonly check: CheckDescription;
}

export type PartKind = keyof Parts;
export type Part = { [Kind in PartKind]: { readonly kind: Kind; readonly value: Parts[Kind] } }[PartKind];

export const PART_TITLES: Readonly<Record<PartKind, string>> = {
  primaryKey: 'primary key',
  uniqueKey: 'unique key',
  foreignKey: 'foreign key',
  index: 'index',
  check: 'check',
};

/** In an order in which they can be made. */
export function partsOf(table: TableDescription): Part[] {
  return [
    ...(table.primaryKey ? [{ kind: 'primaryKey', value: table.primaryKey } as const] : []),
    ...table.uniqueKeys.map(value => ({ kind: 'uniqueKey', value }) as const),
    ...table.checks.map(value => ({ kind: 'check', value }) as const),
    ...table.indexes.map(value => ({ kind: 'index', value }) as const),
    ...table.foreignKeys.map(value => ({ kind: 'foreignKey', value }) as const),
  ];
}

export function withParts(
  table: TableReference & Pick<TableDescription, 'columns' | 'comment' | 'renamedFrom' | 'history'>,
  parts: readonly Part[],
): TableDescription {
  const of = <Kind extends PartKind>(kind: Kind): Parts[Kind][] =>
    parts.filter(part => part.kind === kind).map(part => part.value as Parts[Kind]);
  return {
    ...table,
    primaryKey: of('primaryKey')[0],
    uniqueKeys: of('uniqueKey'),
    foreignKeys: of('foreignKey'),
    indexes: of('index'),
    checks: of('check'),
  };
}

export function withPartName(part: Part, name: string | undefined): Part {
  return { kind: part.kind, value: { ...part.value, name } } as Part;
}

/** The columns that a part lists, without those that only its SQL mentions. */
export function listedColumns(part: Part): readonly string[] {
  if (part.kind === 'check') return [];
  return part.kind === 'index'
    ? indexColumns(part.value).filter(name => name !== undefined)
    : part.value.columns;
}

function sqlOf(part: Part): (PerDatabase | undefined)[] {
  if (part.kind === 'check') return [part.value.sql];
  if (part.kind !== 'index') return [];
  return [part.value.where, ...part.value.parts.map(on => ('expression' in on ? on.expression : undefined))];
}

export function sqlMentions(part: Part, column: string): boolean {
  return sqlOf(part).some(sql => mentionsColumn(sql, column));
}

export function usesColumn(part: Part, column: string): boolean {
  return listedColumns(part).includes(column) || sqlMentions(part, column);
}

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
