import { MigrationError } from '../errors/index.js';
import type { Session } from '../sql/session.js';

/** Stops the migration if the query, which gives one row at most, finds one. */
export interface Guard {
  readonly refuseIf: string;
  readonly message: string;
}

/** Statements that depend on what the database holds: the query gives one in the column `statement` of each row. */
export interface Generated {
  readonly generatedBy: string;
}

/** Work that Mortise does better with a connection than a script can. */
interface Adaptive {
  readonly adapt: (session: Session) => Promise<readonly Statement[]>;
  readonly scripted: readonly Statement[];
}

/** Each kind can be run on a connection, and printed in a script. */
export type Statement = string | Guard | Generated | Adaptive;

/** What a script holds. */
export type ScriptStatement = Exclude<Statement, Adaptive>;

/** The unit of progress. Where DDL does not roll back, only a step's last statement changes anything lasting. */
export type Step = readonly Statement[];

/** What a database needs around a group of steps. */
export interface Surroundings {
  /** Before the transaction, on its connection. */
  readonly before: readonly string[];
  /** At the start and at the end of the transaction. */
  readonly first: readonly Statement[];
  readonly last: readonly Statement[];
  /** After the transaction, however it ends. */
  readonly after: readonly string[];
}

export const NO_SURROUNDINGS: Surroundings = { before: [], first: [], last: [], after: [] };

export async function runStatements(session: Session, statements: readonly Statement[]): Promise<void> {
  for (const statement of statements) {
    if (typeof statement === 'string') {
      await session.raw(statement, undefined, NO_TIMEOUT);
    } else if ('adapt' in statement) {
      await runStatements(session, await statement.adapt(session));
    } else if ('refuseIf' in statement) {
      const found = await selectRows(session, statement.refuseIf);
      if (found.length > 0) throw new MigrationError(statement.message, { code: 'MIGRATION_GUARD' });
    } else {
      const rows = await selectRows<{ statement: string }>(session, statement.generatedBy);
      await runStatements(
        session,
        rows.map(row => row.statement),
      );
    }
  }
}

/** The timeout that suits an application's queries would cut a long migration short. */
export const NO_TIMEOUT = { timeout: Infinity };

export async function selectRows<Row = Record<string, unknown>>(
  session: Session,
  sql: string,
  parameters?: unknown[],
): Promise<Row[]> {
  return (await session.raw(sql, parameters, NO_TIMEOUT)).rows as Row[];
}

export function forScript(statements: readonly Statement[]): ScriptStatement[] {
  return statements.flatMap(statement =>
    typeof statement === 'object' && 'adapt' in statement ? forScript(statement.scripted) : [statement],
  );
}

/** Runs `work` on one connection, between the statements that come before and after the transaction. */
export async function withSurroundings<T>(
  connection: Session,
  { before, after }: Surroundings,
  work: () => Promise<T>,
): Promise<T> {
  await runStatements(connection, before);
  let result: T;
  try {
    result = await work();
  } catch (error) {
    // If the connection is lost, the first error is the one that explains it.
    await runStatements(connection, after).catch(() => undefined);
    throw error;
  }
  await runStatements(connection, after);
  return result;
}
