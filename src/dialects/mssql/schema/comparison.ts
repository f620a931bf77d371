import type { ColumnDescription, TableDescription } from '../../../schema/description.js';
import type { SchemaComparison } from '../../../schema/schema-dialect.js';
import { selectRows } from '../../../schema/statements.js';
import { findColumn } from '../../../schema/tables.js';
import { commonStoredForm } from '../../shared/schema/stored-form.js';
import { isRowversion } from '../column-types.js';
import { usualSpelling } from './introspect-types.js';
import { normalForm, withoutConversion } from './normal-form.js';
import { sql, storedAction } from './table-sql.js';

/** The server works out by itself whether a computed column can be null. */
function storedColumn(column: ColumnDescription): ColumnDescription {
  const { computed, nullable, rowVersion, type } = column;
  return {
    ...column,
    nullable: nullable || computed !== undefined,
    rowVersion: rowVersion || isRowversion(type),
  };
}

function asStored(source: TableDescription): TableDescription {
  const table = commonStoredForm(sql, source);
  return {
    ...table,
    columns: table.columns.map(storedColumn),
    foreignKeys: table.foreignKeys.map(key => ({
      ...key,
      onDelete: storedAction(key.onDelete),
      onUpdate: storedAction(key.onUpdate),
    })),
  };
}

export const comparison: SchemaComparison = {
  keepsKeyNames: true,
  defaultSchema: async session =>
    (await selectRows<{ name: string }>(session, 'SELECT SCHEMA_NAME() AS name'))[0].name,
  asStored,
  typeOf: async (_session, table, name) => usualSpelling(sql.typeOf(table, findColumn(table, name)!)),
  defaultOf: (table, name) => sql.defaultOf(table, findColumn(table, name)!),
  async sameSql(_session, _table, pair, column) {
    const [a, b] = pair.map(text => normalForm(column === undefined ? text : withoutConversion(text)));
    return a === b;
  },
};
