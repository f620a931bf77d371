import type { TableName } from '../../model/metadata.js';
import type { SqlSyntax } from '../../sql/dialect.js';
import { limitAndOffset, LOCK_WAITS } from '../shared/syntax.js';
import type { MysqlServer } from './server.js';
import { mariadbSubqueryConditions, mysqlSubqueryConditions, mysqlSubqueryHint } from './subquery-faults.js';

export const NO_LIMIT = '18446744073709551615';

export function quote(identifier: string): string {
  return `\`${identifier.replaceAll('`', '``')}\``;
}

/** A schema is a database. */
export function quoteTable({ schema, name }: TableName): string {
  return schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`;
}

export function mysqlSyntax({ flavor }: MysqlServer): SqlSyntax {
  return {
    maxParameters: 65_535,
    numbersParameters: false,
    placeholder: () => '?',
    quote,
    quoteTable,
    ...(flavor === 'mariadb'
      ? { subqueryConditions: mariadbSubqueryConditions }
      : { subqueryConditions: mysqlSubqueryConditions, subqueryHint: mysqlSubqueryHint }),
    paging: select => limitAndOffset(select, NO_LIMIT),
    // MariaDB has no `OF`, so the rows of joined tables are locked too.
    lockClause: ({ wait }) => ` FOR UPDATE${LOCK_WAITS[wait]}`,
  };
}
