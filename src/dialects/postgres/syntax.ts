import type { TableName } from '../../model/metadata.js';
import type { SqlSyntax } from '../../sql/dialect.js';
import { doubleQuoted, limitAndOffset, LOCK_WAITS } from '../shared/syntax.js';

export const quote: (identifier: string) => string = doubleQuoted;

export function quoteTable({ schema, name }: TableName): string {
  return schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`;
}

export const postgresSyntax: SqlSyntax = {
  // The protocol takes 65,535, and postgres.js two fewer.
  maxParameters: 65_533,
  numbersParameters: true,
  placeholder: position => `$${position}`,
  quote,
  quoteTable,
  paging: select => limitAndOffset(select, 'ALL'),
  lockClause: ({ aliases, wait }) =>
    ` FOR UPDATE${aliases.length > 0 ? ` OF ${aliases.join(', ')}` : ''}${LOCK_WAITS[wait]}`,
};
