import type { TableDescription } from '../../../schema/description.js';
import type { DdlWriter } from '../../../schema/schema-dialect.js';
import type { TableSql } from './table-sql.js';

/** The members of a `DdlWriter` that only pass on to a dialect's `TableSql`. */
export function spelling(sql: TableSql): Pick<DdlWriter, 'quote' | 'quoteTable' | 'text' | 'now'> {
  return {
    quote: identifier => sql.quote(identifier),
    quoteTable: table => sql.quoteTable(table),
    text: value => sql.text(value),
    now: sql.clock({ kind: 'timestamp' }),
  };
}

export function rowVersionColumns(table: TableDescription): string[] {
  return table.columns.filter(column => column.rowVersion).map(column => column.name);
}
