import { UnsupportedError } from '../../errors/index.js';
import type { TableName } from '../../model/metadata.js';
import type { SqlSyntax } from '../../sql/dialect.js';
import { text } from '../../sql/tree.js';
import { doubleQuoted, limitAndOffset } from '../shared/syntax.js';

export const quote: (identifier: string) => string = doubleQuoted;

/** SQLite has no schemas, so the schema becomes part of the table's name. */
export function storedName({ schema, name }: TableName): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

export function quoteTable(table: TableName): string {
  return quote(storedName(table));
}

export const sqliteSyntax: SqlSyntax = {
  maxParameters: 32_766,
  numbersParameters: false,
  placeholder: () => '?',
  quote,
  quoteTable,
  // SQLite prepares a statement again on every run if its limit is a bare parameter.
  paging: select => limitAndOffset({ ...select, limit: select.limit && text`+${select.limit}` }, '-1'),
  lockClause({ wait }) {
    // A transaction holds the write lock of the whole database from its start, which covers every row.
    if (wait === 'wait') return '';
    throw new UnsupportedError(
      `SQLite locks the whole database and not rows, so it has no ${wait}. Use forUpdate() without it.`,
    );
  },
};
