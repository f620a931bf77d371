import type { DatabaseKind } from '../model/per-database.js';
import type { Dialect } from './dialect.js';
import type {
  DatabaseAdmin,
  IsolationLevel,
  MaybePromise,
  ResultSet,
  StoredRow,
  WriteOutcome,
} from './session.js';

/** A way to reach one database, for `connect`. `sqlite()`, `postgres()`, `mysql()` and `mssql()` make one. */
export interface Driver {
  readonly database: DatabaseKind;
  /** @internal Whether it acts on the `tls` and `credentials` of its settings. */
  readonly takesLogin?: boolean;
  /** @internal Loads the driver's package and reaches the server. The database itself may be missing. */
  open(settings: PoolSettings): Promise<Pool>;
}

export interface Credentials {
  /** Defaults to the URL's. */
  readonly user?: string | undefined;
  readonly password: string;
}

/** Certificates and keys are PEM. */
export interface TlsOptions {
  /** The authorities to trust, in place of Node's own. */
  readonly ca?: string | Uint8Array | readonly (string | Uint8Array)[] | undefined;
  /** The client's certificate, for a server that asks for one. */
  readonly cert?: string | Uint8Array | undefined;
  readonly key?: string | Uint8Array | undefined;
  readonly passphrase?: string | undefined;
  /** `full`, the default, checks the authority and the host name; `ca` only the authority; `none` only encrypts. */
  readonly verify?: 'full' | 'ca' | 'none' | undefined;
}

export interface LoginSettings {
  readonly tls?: TlsOptions | undefined;
  /** Called for each new connection. It rejects only with Mortise's errors. */
  readonly credentials?: (() => Promise<Credentials>) | undefined;
}

/** The connections of a pool at one moment. */
export interface PoolUsage {
  readonly used: number;
  readonly idle: number;
  /** The calls that wait for one. */
  readonly waiting: number;
  readonly max: number;
}

export interface PoolSettings extends LoginSettings {
  /** Undefined leaves it to the driver, whose default is 10. */
  readonly max: number | undefined;
  readonly acquireTimeout: number;
}

/**
 * What a connection is wanted for. A `read` is one SELECT that nothing will cancel, so it may share its
 * connection. A `statement` is any other lone statement, and a `stream` is one cursor.
 */
export type ConnectionUse = 'read' | 'statement' | 'stream' | 'exclusive';

/** Pools and connections throw the driver's own errors. Sessions bound the waits, log and translate. */
export interface Pool {
  readonly dialect: Dialect;
  readonly admin: DatabaseAdmin;
  readonly transactions: TransactionSyntax;
  /** Its driver fails every call that is told to stop, even one that the server had finished. */
  readonly dropsStoppedAnswers?: boolean;
  acquire(use: ConnectionUse, sql?: string): MaybePromise<Connection>;
  /** `host:port`, or a socket's path. */
  readonly address?: string;
  describe(error: unknown): Failure;
  usage?(): PoolUsage;
  /** Hears of each error that a caller gets, by its code, in case the server must be looked for elsewhere. */
  notice?(code: string): void;
  close(): Promise<void>;
}

export interface TransactionSyntax {
  /** Throws `UnsupportedError` for a level whose guarantees the database cannot give. */
  begin(isolation: IsolationLevel | undefined): readonly string[];
  savepoint(name: string): string;
  release(name: string): readonly string[];
  rollbackTo(name: string): readonly string[];
}

/** `aborted` takes nothing but a rollback, which may be to a savepoint. `ended` was rolled back whole. */
export type TransactionState = 'active' | 'aborted' | 'ended';

/** Takes one call at a time. `timeout` is for a driver that blocks, and so must watch the clock itself. */
export interface Connection {
  readonly inTransaction: boolean;
  /** True once the driver knows that the link is gone. */
  readonly lost: boolean;

  read(sql: string, parameters: unknown[], timeout?: number): MaybePromise<StoredRow[]>;
  write(sql: string, parameters: unknown[]): MaybePromise<WriteOutcome>;
  /** Only called inside a transaction. */
  writeEach(sql: string, parameterLists: readonly unknown[][]): MaybePromise<WriteOutcome[]>;
  /** Parameters are a user's JavaScript values. */
  resultSets(sql: string, parameters: unknown[], timeout?: number): MaybePromise<ResultSet[]>;
  script(sql: string): MaybePromise<void>;
  /** Begins or ends a transaction or a savepoint. */
  control(sql: string): MaybePromise<void>;
  openCursor(sql: string, parameters: unknown[]): MaybePromise<Cursor>;
  copy?(sql: string, chunks: Iterable<string>): Promise<number>;

  /** What a failed statement left of the open transaction. */
  stateAfterFailure(): MaybePromise<TransactionState>;
  /** Asks the server to stop the running call. Once it settles, the request cannot hit a later call. */
  cancel(): Promise<void>;
  /** Cuts the link. The connection must still be released. */
  destroy(): void;
  /** Called once. A connection that is `broken` is not used again. */
  release(broken: boolean): void;
}

/** Each call counts as a call of its connection, which may run other statements in between. */
export interface Cursor {
  /** A batch of bounded size, which is empty at the end. */
  next(): MaybePromise<StoredRow[]>;
  close(): MaybePromise<void>;
}

export type FailureKind =
  | 'unique'
  | 'foreignKey'
  | 'check'
  | 'notNull'
  | 'missingTable'
  | 'missingColumn'
  | 'missingDatabase'
  | 'deadlock'
  | 'serialization'
  | 'lockTimeout'
  | 'busy'
  | 'timeout'
  | 'poolTimeout'
  /** No connection was made, so nothing was sent. */
  | 'unreachable'
  | 'login'
  /** The server or the file turned the connection down for a reason that waiting does not cure. */
  | 'refused'
  | 'lost'
  /** The server takes no writes, as a replica or a former primary. */
  | 'readOnly'
  /** The statement's text is wrong, so its message holds names and no values. */
  | 'syntax'
  | 'other';

/** A driver's error in terms that are the same on every database. */
export interface Failure {
  readonly kind: FailureKind;
  /** The database's words, less the values that it is known to quote. */
  readonly message: string;
  /** For a foreign key, the dependent's table. */
  readonly table?: string | undefined;
  readonly columns?: readonly string[] | undefined;
  readonly constraint?: string | undefined;
  /** For a foreign key: a principal row was deleted or changed while rows still point at it. */
  readonly stillReferenced?: boolean | undefined;
  /** For `unreachable`: the server is up, and has no room for another connection. */
  readonly isFull?: boolean | undefined;
}
