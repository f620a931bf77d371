import { AssertionError } from 'node:assert';
import type { LogEvent } from '../database/options.js';

/** The statements that some work sent. Those that begin and end transactions are not counted. */
export interface StatementTally<Result> {
  readonly result: Result;
  readonly count: number;
  readonly statements: readonly string[];
  /** The statements that were sent more than once, the commonest first. An N+1 is at the top. */
  readonly repeated: readonly { readonly sql: string; readonly count: number }[];
}

const STATEMENTS_IN_MESSAGE = 5;

function timesOf(statements: readonly string[]): { sql: string; count: number }[] {
  const times = new Map<string, number>();
  for (const sql of statements) times.set(sql, (times.get(sql) ?? 0) + 1);
  return [...times].map(([sql, count]) => ({ sql, count })).sort((a, b) => b.count - a.count);
}

/**
 * Counts the statements that a piece of work sends, to catch an N+1.
 *
 * @example
 * const counter = new StatementCounter();
 * const db = await connect(model, url, { log: counter.log });
 * await counter.atMost(2, () => loadCatalog(db));
 */
export class StatementCounter {
  private readonly recordings = new Set<string[]>();

  /** For the `log` option of `connect`. */
  readonly log = ({ kind, sql }: LogEvent): void => {
    if (kind !== 'transaction') for (const recording of this.recordings) recording.push(sql);
  };

  /** Gives all that is sent while `work` runs. A batched statement counts once. */
  async count<Result>(work: () => Result | Promise<Result>): Promise<StatementTally<Result>> {
    const statements: string[] = [];
    this.recordings.add(statements);
    try {
      const result = await work();
      return {
        result,
        count: statements.length,
        statements,
        repeated: timesOf(statements).filter(({ count }) => count > 1),
      };
    } finally {
      this.recordings.delete(statements);
    }
  }

  /** Gives the result of `work`, or throws an `AssertionError` that lists its statements. */
  async atMost<Result>(limit: number, work: () => Result | Promise<Result>): Promise<Result> {
    const { result, count, statements } = await this.count(work);
    if (count <= limit) return result;
    const lines = timesOf(statements)
      .slice(0, STATEMENTS_IN_MESSAGE)
      .map(({ sql, count }) => `\n  ${count} x ${sql}`);
    throw new AssertionError({
      message: `${count} statements were sent, and the limit is ${limit}:${lines.join('')}`,
      actual: count,
      expected: limit,
      operator: '<=',
    });
  }
}
