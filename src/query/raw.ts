import { QueryError } from '../errors/index.js';
import { SqlName } from '../expressions/sql-fragment.js';
import { isStandIn } from '../expressions/stand-ins/scope.js';
import { isRawSql, type RawSql } from '../model/raw-sql.js';
import type { SqlSyntax } from '../sql/dialect.js';
import { printSql } from '../sql/printer.js';
import type { RawOutcome, RunOptions } from '../sql/session.js';
import { joined, name, parameter, type SqlPart } from '../sql/tree.js';
import type { QueryContext } from './context.js';
import { whileReading } from './run/execution.js';

export function requireSql(fragment: unknown, call: string): RawSql {
  if (isRawSql(fragment)) return fragment;
  throw new QueryError(`${call}() takes an sql\`...\` template, which keeps values apart from the text.`);
}

/** A user's template as a statement. Its values stay as they are, for the session's `raw`. */
export function renderSql(
  { strings, values }: RawSql,
  syntax: SqlSyntax,
): { sql: string; parameters: unknown[] } {
  const parts = values.flatMap((value, index): SqlPart[] => {
    if (isStandIn(value))
      throw new QueryError('A column can stand in sql`...` only inside the callback of its query.');
    return [value instanceof SqlName ? name(value.name) : parameter(() => value), strings[index + 1]];
  });
  const { sql, bind } = printSql(joined([strings[0], ...parts], ''), syntax);
  return { sql, parameters: bind([]) };
}

async function run(
  context: QueryContext,
  fragment: RawSql,
  options: RunOptions | undefined,
): Promise<RawOutcome> {
  if (context.opening) await context.opening();
  const { sql, parameters } = renderSql(fragment, context.dialect.syntax);
  return whileReading(context, () => context.session.raw(sql, parameters, options));
}

export async function queryRaw<Row>(
  context: QueryContext,
  fragment: RawSql,
  options?: RunOptions,
): Promise<Row[]> {
  return (await run(context, requireSql(fragment, 'query'), options)).rows as Row[];
}

/** Gives the number of rows that the statement changed. */
export async function executeRaw(
  context: QueryContext,
  fragment: RawSql,
  options?: RunOptions,
): Promise<number> {
  return (await run(context, requireSql(fragment, 'execute'), options)).rowCount;
}
