import type { TableDescription, TableReference } from '../../../schema/description.js';
import type { Statement } from '../../../schema/statements.js';
import { comment } from './columns.js';
import { createWithKeyCollations } from './key-collations.js';
import { addPart } from './parts.js';
import { changeProperty, COMMENT } from './properties.js';
import { exec, sql } from './table-sql.js';

export function createSchema({ schema }: TableReference): string[] {
  if (schema === undefined) return [];
  return [`IF SCHEMA_ID(${sql.text(schema)}) IS NULL ${exec(`CREATE SCHEMA ${sql.quote(schema)}`)}`];
}

export function comments(table: TableDescription): string[] {
  return [
    ...changeProperty(COMMENT, table, undefined, [undefined, table.comment]),
    ...table.columns.flatMap(column => comment(table, column)),
  ];
}

export function createTable(table: TableDescription): Statement[] {
  return [
    ...createSchema(table),
    createWithKeyCollations(table),
    ...table.indexes.flatMap(value => addPart(table, { kind: 'index', value })),
    ...comments(table),
  ];
}
