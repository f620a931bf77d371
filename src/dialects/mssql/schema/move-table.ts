import type { TableReference } from '../../../schema/description.js';
import { withHash } from '../../../schema/names.js';
import { sameTable, tableId } from '../../../schema/tables.js';
import { createSchema } from './create-table.js';
import { rename } from './parts.js';
import { execResult, sql } from './table-sql.js';

/** Gives a table another name, another schema or both. */
export function moveTable(before: TableReference, after: TableReference): string[] {
  if (sameTable(before, after)) return [];
  if (before.schema === after.schema) return [rename(sql.quoteTable(before), after.name, 'OBJECT')];
  // Either name may be taken in the other schema.
  const name = withHash('mortise_moving', tableId(before));
  const schema = after.schema === undefined ? 'SCHEMA_NAME()' : sql.text(after.schema);
  return [
    ...createSchema(after),
    rename(sql.quoteTable(before), name, 'OBJECT'),
    execResult(
      `SELECT N'ALTER SCHEMA ' + QUOTENAME(${schema}) + ${sql.text(` TRANSFER ${sql.quoteTable({ ...before, name })}`)}`,
    ),
    rename(sql.quoteTable({ ...after, name }), after.name, 'OBJECT'),
  ];
}
