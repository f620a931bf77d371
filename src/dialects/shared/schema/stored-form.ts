import type { ColumnDescription, SchemaDescription, TableDescription } from '../../../schema/description.js';
import { DEFAULT_MIGRATIONS_TABLE, LOCK_TABLE, rowVersionTriggerName } from '../../../schema/names.js';
import { withHistoryFolded } from './history-table.js';
import type { TableSql } from './table-sql.js';

/** What all databases do alike to a table: enums get checks, keys are required, and SQL has one text. */
export function commonStoredForm(sql: TableSql, table: TableDescription): TableDescription {
  const column = (source: ColumnDescription): ColumnDescription => ({
    ...source,
    nullable: source.nullable && !table.primaryKey?.columns.includes(source.name),
    computed: source.computed && { ...source.computed, sql: sql.expression(table, source.computed.sql) },
  });
  return {
    ...table,
    columns: table.columns.map(column),
    checks: [
      ...table.checks.map(check => ({ ...check, sql: sql.expression(table, check.sql) })),
      ...sql.enumChecks(table).map(({ column: name }) => ({ sql: sortedMembers(sql, table, name) })),
    ],
    indexes: table.indexes.map(index => ({
      ...index,
      where: index.where && sql.expression(table, index.where),
      parts: index.parts.map(part =>
        'column' in part ? part : { ...part, expression: sql.expression(table, part.expression) },
      ),
    })),
  };
}

function sortedMembers(sql: TableSql, table: TableDescription, name: string): string {
  const { type } = table.columns.find(column => column.name === name)!;
  return `${sql.quote(name)} IN (${sql.texts(type.values!.toSorted())})`;
}

/** Leaves out the history of migrations, and marks the row versions and temporal tables that have their triggers. */
export function withRowVersions(
  schema: SchemaDescription,
  hasTrigger: (table: TableDescription, trigger: string) => boolean,
): SchemaDescription {
  const marked = (table: TableDescription): TableDescription => ({
    ...table,
    columns: table.columns.map(column =>
      hasTrigger(table, rowVersionTriggerName(table.name, column.name))
        ? { ...column, rowVersion: true }
        : column,
    ),
  });
  return {
    ...schema,
    tables: withHistoryFolded(schema.tables, hasTrigger)
      .filter(({ name }) => name !== DEFAULT_MIGRATIONS_TABLE && name !== LOCK_TABLE)
      .map(marked),
  };
}
