import type { TableReference } from '../../../schema/description.js';
import { sql } from './table-sql.js';

/** Where Microsoft's tools and EF Core keep comments. */
export const COMMENT = 'MS_Description';

/** The value of a table's extended property, as a subquery. */
export function propertyOf(table: TableReference, name: string): string {
  return `(SELECT CAST(value AS nvarchar(4000)) FROM sys.extended_properties WHERE class = 1 AND major_id = ${sql.objectId(table)} AND minor_id = 0 AND name = ${sql.text(name)})`;
}

/** Adds, changes or drops an extended property of a table or of one of its columns. */
export function changeProperty(
  name: string,
  table: TableReference,
  column: string | undefined,
  [old, value]: readonly (string | undefined)[],
): string[] {
  if (old === value) return [];
  const action = old === undefined ? 'add' : value === undefined ? 'drop' : 'update';
  // A procedure takes no expression as an argument.
  const variables = `DECLARE @schema sysname = ${table.schema === undefined ? 'SCHEMA_NAME()' : sql.text(table.schema)}${value === undefined ? '' : `, @value nvarchar(3750) = ${sql.text(value)}`};`;
  const target = `N'SCHEMA', @schema, N'TABLE', ${sql.text(table.name)}${column === undefined ? '' : `, N'COLUMN', ${sql.text(column)}`}`;
  return [
    `${variables} EXEC sp_${action}extendedproperty ${sql.text(name)}, ${value === undefined ? '' : '@value, '}${target}`,
  ];
}
