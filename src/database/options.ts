import type { MortiseError } from '../errors/index.js';
import type { Credentials, Driver, TlsOptions } from '../sql/driver.js';
import type { TelemetryOptions, WarningOptions } from './monitoring/options.js';
import type { TenantOptions } from './tenancy/options.js';

/** One statement that was sent to the database. */
export interface LogEvent {
  readonly sql: string;
  /** For a stream, the time until it was open. */
  readonly durationMs: number;
  /** `transaction` is a statement that begins or ends a transaction or a savepoint. */
  readonly kind: 'read' | 'stream' | 'write' | 'raw' | 'transaction';
  /** The rows that were read or matched, where that is known. */
  readonly rowCount?: number;
  /** How many parameter lists a batched statement ran with. */
  readonly executions?: number;
  /** Only with `logParameters`. A batched statement has a list for each execution. */
  readonly parameters?: readonly unknown[];
  readonly error?: MortiseError;
}

export interface PoolOptions {
  /** The most connections to open. Defaults to 10. SQLite has one writer whatever this is. */
  readonly max?: number | undefined;
  /** How long to wait for a connection, in milliseconds. Defaults to 10,000. */
  readonly acquireTimeout?: number | undefined;
}

export interface RetryOptions {
  /** The first attempt included. Defaults to 10. */
  readonly maxAttempts?: number | undefined;
  /** The longest pause after the first failure, in milliseconds; it doubles each time. Defaults to 25. */
  readonly baseDelay?: number | undefined;
  /** In milliseconds. Defaults to 5,000. */
  readonly maxDelay?: number | undefined;
  /** More codes to retry on: Mortise's, or the driver's, such as `'55006'` or `1205`. */
  readonly errorCodes?: readonly (string | number)[] | undefined;
  /** Overrules the codes when it gives a boolean. It is never asked about a commit of unknown outcome. */
  readonly shouldRetry?: ((error: MortiseError, attempt: number) => boolean | undefined) | undefined;
}

export interface ReplicaOptions {
  /** One URL or driver for each replica. */
  readonly urls: readonly (string | Driver)[];
  /** A replica that is further behind gets no reads, in milliseconds. Defaults to 30,000. */
  readonly maxLag?: number | undefined;
  /** How often each replica is checked, in milliseconds. Defaults to 1,000. */
  readonly checkInterval?: number | undefined;
  /** How long a replica has to answer a check, in milliseconds. Defaults to 5,000. */
  readonly checkTimeout?: number | undefined;
}

/** The third argument of `connect`. Here and in every other option, a time is in milliseconds. */
export interface ConnectOptions {
  /** Servers that follow the primary, and take the queries of `db`'s sets. */
  readonly replicas?: ReplicaOptions['urls'] | ReplicaOptions | undefined;
  /** Encrypts every connection. `true` checks the server's certificate against Node's authorities. */
  readonly tls?: boolean | TlsOptions | undefined;
  /** Called for each new connection, for tokens and passwords that change. */
  readonly credentials?: (() => Credentials | Promise<Credentials>) | undefined;
  /** Reports spans and metrics through `@opentelemetry/api`. */
  readonly telemetry?: boolean | TelemetryOptions | undefined;
  /** Warns of slow statements, and of queries that run in a loop. */
  readonly warnings?: boolean | WarningOptions | undefined;
  readonly pool?: PoolOptions | undefined;
  /** Tries again after a deadlock, a serialization failure, a busy file or a lost connection. Off by default. */
  readonly retry?: boolean | RetryOptions | undefined;
  /** Stops any statement that runs longer than this many milliseconds. A call's own `timeout` replaces it. */
  readonly timeout?: number | undefined;
  /** Gives each tenant a schema or a database of its own. */
  readonly tenants?: TenantOptions | undefined;
  /** Called once for each statement, when it has succeeded or failed. */
  readonly log?: ((event: LogEvent) => void) | undefined;
  /** Puts the values of parameters, which are people's data, into log events. */
  readonly logParameters?: boolean | undefined;
}
