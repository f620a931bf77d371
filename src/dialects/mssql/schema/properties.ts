import { UnsupportedError } from '../../../errors/index.js';
import type { TableReference } from '../../../schema/description.js';
import { tableLabel } from '../../../schema/tables.js';
import { sql } from './table-sql.js';

/** Where Microsoft's tools and EF Core keep comments. */
export const COMMENT = 'MS_Description';

/** A property holds 7,500 bytes. */
const MAX_LENGTH = 3750;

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
  if (value !== undefined && value.length > MAX_LENGTH) {
    throw new UnsupportedError(
      `SQL Server keeps at most ${MAX_LENGTH} characters of a comment, and ${tableLabel(table)} has a longer one. Shorten it.`,
    );
  }
  const action = old === undefined ? 'add' : value === undefined ? 'drop' : 'update';
  // A procedure takes no expression as an argument.
  const variables = `DECLARE @schema sysname = ${table.schema === undefined ? 'SCHEMA_NAME()' : sql.text(table.schema)}${value === undefined ? '' : `, @value nvarchar(${MAX_LENGTH}) = ${sql.text(value)}`};`;
  const target = `N'SCHEMA', @schema, N'TABLE', ${sql.text(table.name)}${column === undefined ? '' : `, N'COLUMN', ${sql.text(column)}`}`;
  return [
    `${variables} EXEC sp_${action}extendedproperty ${sql.text(name)}, ${value === undefined ? '' : '@value, '}${target}`,
  ];
}
