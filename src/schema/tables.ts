import type {
  ColumnDescription,
  IndexDescription,
  KeyDescription,
  SchemaDescription,
  TableDescription,
  TableReference,
} from './description.js';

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
