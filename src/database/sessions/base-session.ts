import { checkRawParameters } from '../../dialects/shared/raw-parameters.js';
import type { Dialect } from '../../sql/dialect.js';
import type { Pool } from '../../sql/driver.js';
import type {
  DatabaseAdmin,
  MaybePromise,
  RawOutcome,
  ResultSet,
  RunOptions,
  Session,
  StoredRow,
  TransactionOptions,
  WriteOutcome,
} from '../../sql/session.js';
import type { Telemetry } from '../monitoring/telemetry.js';
import type { HistoryClock } from './history-clock.js';
import { COPY, RAW, READ, SCRIPT, WRITE, WRITE_EACH } from './operations.js';
import type { Call, Runner } from './runner.js';

/** What all sessions of one `connect` share. */
export interface Environment {
  readonly pool: Pool;
  readonly admin: DatabaseAdmin;
  readonly runner: Runner;
  readonly telemetry: Telemetry | undefined;
  readonly acquireTimeout: number;
  readonly clock?: HistoryClock | undefined;
}

export type OutcomeListener = (committed: boolean) => MaybePromise<void>;

function objectsOf({ columns, rows }: ResultSet): Record<string, unknown>[] {
  // Assigning to a column named `__proto__` is harmless once the object has a property of that name.
  const blank = Object.fromEntries(columns.map(({ name }) => [name, null]));
  return rows.map(row => {
    const object: Record<string, unknown> = { ...blank };
    for (let index = 0; index < columns.length; index++) {
      const { name, decode } = columns[index];
      object[name] = decode && row[index] !== null ? decode(row[index]) : row[index];
    }
    return object;
  });
}

/** Turns each method of a session into a call. Where the call goes is up to the subclass. */
export abstract class BaseSession implements Session {
  abstract readonly inTransaction: boolean;
  readonly dialect: Dialect;
  readonly admin: DatabaseAdmin;

  constructor(protected readonly environment: Environment) {
    this.dialect = environment.pool.dialect;
    this.admin = environment.admin;
  }

  protected abstract run<Input, Output>(call: Call<Input, Output>): MaybePromise<Output>;
  abstract stream(sql: string, parameters: unknown[], options?: RunOptions): AsyncIterable<StoredRow[]>;
  abstract transaction<T>(work: (session: Session) => Promise<T>, options?: TransactionOptions): Promise<T>;
  abstract reserve<T>(work: (session: Session) => Promise<T>): Promise<T>;
  abstract onOutcome(listener: OutcomeListener): void;

  read(sql: string, input: unknown[], options?: RunOptions): MaybePromise<StoredRow[]> {
    return this.run({ operation: READ, sql, input, options });
  }

  write(sql: string, input: unknown[], options?: RunOptions): MaybePromise<WriteOutcome> {
    return this.run({ operation: WRITE, sql, input, options });
  }

  writeEach(sql: string, input: readonly unknown[][], options?: RunOptions): MaybePromise<WriteOutcome[]> {
    if (input.length === 0) return [];
    if (this.inTransaction) return this.run({ operation: WRITE_EACH, sql, input, options });
    return this.transaction(async session => session.writeEach(sql, input, options), {
      signal: options?.signal,
    });
  }

  async raw(sql: string, parameters?: unknown[], options?: RunOptions): Promise<RawOutcome> {
    const results = await this.resultSets(sql, parameters, options);
    // A procedure's rows are followed by a result that only reports the end of the call.
    const result = results.findLast(({ columns }) => columns.length > 0) ?? results.at(-1);
    return result ? { rowCount: result.rowCount, rows: objectsOf(result) } : { rowCount: 0, rows: [] };
  }

  async resultSets(sql: string, input: unknown[] = [], options?: RunOptions): Promise<ResultSet[]> {
    checkRawParameters(input);
    return this.run({ operation: RAW, sql, input, options });
  }

  async script(sql: string, options?: RunOptions): Promise<void> {
    if (sql.trim() !== '') await this.run({ operation: SCRIPT, sql, input: undefined, options });
  }

  async copy(sql: string, chunks: Iterable<string>, options?: RunOptions): Promise<number> {
    // What the source throws is the caller's own error, and not one to translate.
    let sourceFailure: { readonly error: unknown } | undefined;
    function* watched(): Iterable<string> {
      try {
        yield* typeof chunks === 'string' ? [chunks] : chunks;
      } catch (error) {
        sourceFailure = { error };
        throw error;
      }
    }
    try {
      return await this.run({ operation: COPY, sql, input: watched(), options });
    } catch (error) {
      throw sourceFailure ? sourceFailure.error : error;
    }
  }
}
