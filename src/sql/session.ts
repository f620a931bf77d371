import type { Dialect } from './dialect.js';

/** A driver that needs no I/O answers at once, which spares a query the cost of promises. */
export type MaybePromise<T> = T | Promise<T>;

/** A row as the driver gave it: stored values in the order of the select list. */
export type StoredRow = unknown[];

/** Both stop the statement on the server. */
export interface RunOptions {
  readonly signal?: AbortSignal | undefined;
  /** In milliseconds. */
  readonly timeout?: number | undefined;
}

export interface WriteOutcome {
  /** The rows that the statement matched, whether or not their values changed. */
  readonly rowCount: number;
  /** From RETURNING or OUTPUT; otherwise empty. */
  readonly rows: StoredRow[];
  /** The key the database generated, where the driver reports one. */
  readonly insertId?: number | bigint | string | undefined;
}

export interface RawOutcome {
  readonly rowCount: number;
  /** Objects by column name, holding the values that users expect from `db.query`. */
  readonly rows: Record<string, unknown>[];
}

export type IsolationLevel =
  'readUncommitted' | 'readCommitted' | 'repeatableRead' | 'snapshot' | 'serializable';

export interface TransactionOptions {
  readonly isolation?: IsolationLevel | undefined;
}

/**
 * Where statements go: a pool, one reserved connection or a transaction. A session logs each statement
 * and turns the driver's errors into Mortise's. A method that can answer at once can also throw at once.
 */
export interface Session {
  readonly dialect: Dialect;
  readonly inTransaction: boolean;

  /** Runs a SELECT that Mortise wrote, prepared once for each connection. */
  read(sql: string, parameters: unknown[], options?: RunOptions): MaybePromise<StoredRow[]>;
  /** As `read`, in batches of bounded size. Leaving the loop frees the connection. */
  stream(sql: string, parameters: unknown[], options?: RunOptions): AsyncIterable<StoredRow[]>;
  /** Runs an INSERT, UPDATE or DELETE that Mortise wrote, prepared once for each connection. */
  write(sql: string, parameters: unknown[], options?: RunOptions): MaybePromise<WriteOutcome>;
  /** Runs one such statement for each parameter list, in order, in as few round trips as the driver allows. */
  writeEach(
    sql: string,
    parameterLists: readonly unknown[][],
    options?: RunOptions,
  ): MaybePromise<WriteOutcome[]>;
  /** Runs a user's SQL or DDL. Parameters are JavaScript values of any column type. */
  raw(sql: string, parameters?: unknown[], options?: RunOptions): Promise<RawOutcome>;

  /** Commits when `work` returns and rolls back when it throws. Inside a transaction it is a savepoint. */
  transaction<T>(work: (session: Session) => Promise<T>, options?: TransactionOptions): Promise<T>;
  /** Keeps one connection for `work`, outside any new transaction, for locks and settings that live on it. */
  reserve<T>(work: (session: Session) => Promise<T>): Promise<T>;
  /** Tells `listener` how this transaction or savepoint ends: true only after the outermost commit. */
  onOutcome(listener: (committed: boolean) => MaybePromise<void>): void;
}
