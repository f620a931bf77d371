import type { Dialect } from './dialect.js';

/** A driver that needs no I/O answers at once, which spares a query the cost of promises. */
export type MaybePromise<T> = T | Promise<T>;

/** A row as the driver gave it: stored values in the order of the select list. */
export type StoredRow = unknown[];

/** Limits on one call. Both stop its statement on the server. */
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

export interface ResultColumn {
  readonly name: string;
  /** Turns a stored value that is not null into what users expect. Absent when the two are the same. */
  readonly decode?: ((stored: unknown) => unknown) | undefined;
}

/** What one statement of a user's SQL gave. It has no columns when the statement returns no rows. */
export interface ResultSet {
  readonly columns: readonly ResultColumn[];
  readonly rows: StoredRow[];
  readonly rowCount: number;
}

/** The database as a whole. These work over a connection of their own, outside any transaction. */
export interface DatabaseAdmin {
  /** The database's name, or its file's path. */
  readonly name: string;
  /** For messages, with no password: `PostgreSQL database "shop" at localhost:5432`. */
  readonly description: string;
  exists(): Promise<boolean>;
  /** False when it was there already. */
  create(): Promise<boolean>;
  /** False when there was none. The session stays usable, so that the database can be created again. */
  drop(): Promise<boolean>;
}

export type IsolationLevel =
  'readUncommitted' | 'readCommitted' | 'repeatableRead' | 'snapshot' | 'serializable';

export interface TransactionOptions {
  /** Defaults to the database's own level. */
  readonly isolation?: IsolationLevel | undefined;
  /** Stops the running statement and rolls back. A commit that has been sent is not stopped. */
  readonly signal?: AbortSignal | undefined;
  /** False for work that must not run twice, whatever the `retry` option of `connect` says. */
  readonly retry?: false | undefined;
}

/**
 * Where statements go: a pool, one reserved connection or a transaction. A session logs each statement
 * and turns the driver's errors into Mortise's. A method that can answer at once can also throw at once.
 */
export interface Session {
  readonly dialect: Dialect;
  readonly admin: DatabaseAdmin;
  readonly inTransaction: boolean;

  /** Runs a SELECT that Mortise wrote, prepared once for each connection. */
  read(sql: string, parameters: unknown[], options?: RunOptions): MaybePromise<StoredRow[]>;
  /** As `read`, in batches of bounded size. Leaving the loop frees the connection. */
  stream(sql: string, parameters: unknown[], options?: RunOptions): AsyncIterable<StoredRow[]>;
  /** Runs an INSERT, UPDATE or DELETE that Mortise wrote, prepared once for each connection. */
  write(sql: string, parameters: unknown[], options?: RunOptions): MaybePromise<WriteOutcome>;
  /** Runs one such statement for each parameter list: in order, atomically, in few round trips. */
  writeEach(
    sql: string,
    parameterLists: readonly unknown[][],
    options?: RunOptions,
  ): MaybePromise<WriteOutcome[]>;
  /** Runs a user's SQL or DDL. Parameters are JavaScript values of any column type. */
  raw(sql: string, parameters?: unknown[], options?: RunOptions): Promise<RawOutcome>;
  /** As `raw`, giving every result of a procedure call or, without parameters, of several statements. */
  resultSets(sql: string, parameters?: unknown[], options?: RunOptions): Promise<ResultSet[]>;
  /** Runs any number of statements and drops their results. */
  script(sql: string, options?: RunOptions): Promise<void>;
  /** Feeds a statement that reads rows from the client, such as COPY, and gives the number of rows. */
  copy(sql: string, chunks: Iterable<string>, options?: RunOptions): Promise<number>;

  /**
   * Commits when `work` returns and rolls back when it throws. Inside a transaction it is a savepoint.
   * A pool that has the `retry` option calls `work` again after a transient failure.
   */
  transaction<T>(work: (session: Session) => Promise<T>, options?: TransactionOptions): Promise<T>;
  /** Keeps one connection for `work`, outside any new transaction, for locks and settings that live on it. */
  reserve<T>(work: (session: Session) => Promise<T>): Promise<T>;
  /** Tells `listener` how this transaction or savepoint ends: true only after the outermost commit. */
  onOutcome(listener: (committed: boolean) => MaybePromise<void>): void;
  /** Begins this database's part of a two-phase commit. Only a pool can, whose dialect has `twoPhase`. */
  branch?(id: string, options: TransactionOptions): Promise<Branch>;
  /** Has `close` wait for `stop` before it refuses work. Gives the function that withdraws it. */
  beforeClose?(stop: () => Promise<void>): () => void;
}

/** A transaction that can be prepared. It holds a connection until `end`, which must be called once. */
export interface Branch {
  readonly session: Session;
  prepare(): Promise<void>;
  /**
   * Commits, rolls back, or with `undefined` leaves a prepared transaction to the server. It never throws,
   * and gives false if the server may still hold the transaction as prepared.
   */
  end(commits: boolean | undefined): Promise<boolean>;
}
