import type { TableName } from '../../model/metadata.js';
import type { Guard } from '../../schema/statements.js';
import type { SqlSyntax } from '../../sql/dialect.js';
import { text, type Sql, type SqlLock, type SqlSelect } from '../../sql/tree.js';

/** An ORDER BY term for where the syntax needs one and the query has none. */
export const ANY_ORDER = '(SELECT NULL)';

export const ALL_ROWS = 'CAST(9007199254740991 AS bigint)';

const LOCK_WAITS: Record<SqlLock['wait'], string> = {
  wait: '',
  skipLocked: ', READPAST',
  noWait: ', NOWAIT',
};

export function quote(identifier: string): string {
  return `[${identifier.replaceAll(']', ']]')}]`;
}

export function quoteTable({ schema, name }: TableName): string {
  return schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`;
}

/** A string constant. T-SQL drops a backslash and the line break after it, so the two are kept apart. */
export function quoteText(value: string): string {
  return `N'${value.replaceAll("'", "''").replace(/\\(?=[\r\n])/g, "\\' + N'")}'`;
}

/** A guard as a statement. THROW reads a percent sign as the start of a format. */
export function refusal({ refuseIf, message }: Guard): string {
  return `IF EXISTS (${refuseIf}) THROW 50000, ${quoteText(message.replaceAll('%', '%%'))}, 1`;
}

/** FETCH refuses a count of zero, so an empty page starts past the last row instead. */
function paging({ orderBy, limit, offset }: SqlSelect): Sql {
  const order = orderBy?.length ? '' : `ORDER BY ${ANY_ORDER} `;
  if (!limit) return text`${order}OFFSET ${offset!} ROWS`;
  const start = text`CASE WHEN ${limit} = 0 THEN ${ALL_ROWS} ELSE ${offset!} END`;
  return text`${order}OFFSET ${start} ROWS FETCH NEXT CASE WHEN ${limit} = 0 THEN 1 ELSE ${limit} END ROWS ONLY`;
}

export const mssqlSyntax: SqlSyntax = {
  // Of the server's 2,100, sp_executesql takes two for the statement and its declarations.
  maxParameters: 2098,
  numbersParameters: true,
  placeholder: position => `@p${position}`,
  quote,
  quoteTable,
  top: limit => text`TOP (${limit})`,
  paging,
  noColumns: '1 AS one',
  lateralJoin: 'CROSS APPLY',
  lockClause: () => '',
  lockHint: ({ wait }) => ` WITH (UPDLOCK, ROWLOCK${LOCK_WAITS[wait]})`,
};
