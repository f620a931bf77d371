import { UnsupportedError } from '../../../errors/index.js';
import type {
  ForeignKeyDescription,
  SchemaDescription,
  TableDescription,
} from '../../../schema/description.js';
import { findColumn, findTable, tableLabel } from '../../../schema/tables.js';
import { refuseCascadePaths } from './cascades.js';
import { usualSpelling } from './introspect-types.js';
import { sql } from './table-sql.js';

function typeOf(table: TableDescription, name: string): string {
  return usualSpelling(sql.typeOf(table, findColumn(table, name)!));
}

/** The other databases let a key point at a wider column. Here that is error 1753 or 1778. */
function refuseOtherTypes(
  schema: SchemaDescription,
  table: TableDescription,
  key: ForeignKeyDescription,
): void {
  // A table outside the migrations' care is not known here.
  const principal = findTable(schema, key.principal);
  if (!principal) return;
  for (const [at, name] of key.columns.entries()) {
    const target = key.principalColumns[at];
    const [own, wanted] = [typeOf(table, name), typeOf(principal, target)];
    if (own === wanted) continue;
    throw new UnsupportedError(
      `SQL Server refuses a foreign key between columns of different types or lengths: ${tableLabel(table)}.${name} is ${own}, and ${tableLabel(principal)}.${target} is ${wanted}. Map both alike.`,
    );
  }
}

/** Says before any SQL is sent which of a table's new foreign keys the server would refuse. */
export function checkForeignKeys(
  schema: SchemaDescription,
  table: TableDescription,
  added: readonly ForeignKeyDescription[],
): void {
  for (const key of added) refuseOtherTypes(schema, table, key);
  refuseCascadePaths(schema, table, added);
}
