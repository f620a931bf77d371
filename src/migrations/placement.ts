import type { TableDescription, TableReference } from '../schema/description.js';
import type { Migration } from './migration.js';
import type { Operation } from './operations/operation.js';

const TABLE_TOKEN = /\{table:([^{}\s]+)\}/g;

/** The migration for a tenant's schema, which then holds every table that names none. */
export function inSchema(migration: Migration, tenantSchema: string): Migration {
  return Object.create(migration, { tenantSchema: { value: tenantSchema } }) as Migration;
}

export function placedOperation(operation: Operation, schema: string): Operation {
  const place = <Table extends TableReference>(table: Table): Table => ({
    ...table,
    schema: table.schema ?? schema,
  });
  const history = (given: TableDescription['history']): TableDescription['history'] =>
    given && { ...given, table: place(given.table) };
  const foreignKey = (key: TableDescription['foreignKeys'][number]): typeof key => ({
    ...key,
    principal: place(key.principal),
  });
  switch (operation.kind) {
    case 'sql':
    case 'run':
      return operation;
    case 'assume':
      return { ...operation, operations: operation.operations.map(inner => placedOperation(inner, schema)) };
    case 'createTable': {
      const { table } = operation;
      return {
        ...operation,
        table: {
          ...place(table),
          foreignKeys: table.foreignKeys.map(foreignKey),
          history: history(table.history),
        },
      };
    }
    case 'renameTable':
      return { ...operation, table: place(operation.table), to: place(operation.to) };
    case 'addHistory':
    case 'renameHistory':
      return { ...operation, table: place(operation.table), history: history(operation.history)! };
    case 'addPart': {
      const { part } = operation;
      return {
        ...operation,
        table: place(operation.table),
        part: part.kind === 'foreignKey' ? { ...part, value: foreignKey(part.value) } : part,
      };
    }
    default:
      return { ...operation, table: place(operation.table) };
  }
}

/** Puts the quoted table, wherever the migration's tables are, in place of each `{table:name}`. */
export function withTableNames(
  sql: string,
  { tenantSchema }: Migration,
  quoteTable: (table: TableReference) => string,
): string {
  return sql.replace(TABLE_TOKEN, (_token, name: string) => quoteTable({ schema: tenantSchema, name }));
}
