import type { TableName } from '../../model/metadata.js';
import type { SqlSyntax } from '../../sql/dialect.js';
import { limitAndOffset, LOCK_WAITS } from '../shared/syntax.js';
import { subqueryConditions } from './subquery-faults.js';

export function quote(identifier: string): string {
  return `\`${identifier.replaceAll('`', '``')}\``;
}

/** A schema is a database. */
export function quoteTable({ schema, name }: TableName): string {
  return schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`;
}

export const mysqlSyntax: SqlSyntax = {
  maxParameters: 65_535,
  numbersParameters: false,
  placeholder: () => '?',
  quote,
  quoteTable,
  subqueryConditions,
  paging: select => limitAndOffset(select, '18446744073709551615'),
  // MariaDB has no `OF`, so the rows of joined tables are locked too.
  lockClause: ({ wait }) => ` FOR UPDATE${LOCK_WAITS[wait]}`,
};
