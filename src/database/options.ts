import { ConnectionError, type MortiseError } from '../errors/index.js';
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

export type Rule = readonly [expected: string, test: (value: unknown) => boolean, members?: Rules];
type Rules = Readonly<Record<string, Rule>>;

/** Node fires a longer timer at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
const isDelay = (value: unknown): boolean =>
  typeof value === 'number' && value >= 0 && value <= LONGEST_TIMER;

export const COUNT: Rule = ['a positive integer', value => Number.isInteger(value) && (value as number) > 0];
export const DELAY: Rule = ['a number of milliseconds', isDelay];
export const TIME_LIMIT: Rule = ['a positive number of milliseconds', value => isDelay(value) && value !== 0];
export const FUNCTION: Rule = ['a function', value => typeof value === 'function'];

const isSwitch = (value: unknown): boolean =>
  typeof value === 'boolean' || (isObject(value) && !Array.isArray(value));
const isPem = (value: unknown): boolean => typeof value === 'string' || value instanceof Uint8Array;
const orOff = ([expected, test]: Rule): Rule => [
  `${expected}, or false`,
  value => value === false || test(value),
];
const provider = (method: string): Rule => [`a provider with ${method}`, value => method in Object(value)];
const SWITCH = 'true, false or an object';
const PEM: Rule = ['PEM text or bytes', isPem];

const RULES: Record<keyof ConnectOptions, Rule> = {
  replicas: [
    'a list of URLs, or an object with one in urls',
    value => Array.isArray(value) || Array.isArray((value as ReplicaOptions | null)?.urls),
    {
      urls: ['a list', Array.isArray],
      maxLag: TIME_LIMIT,
      checkInterval: TIME_LIMIT,
      checkTimeout: TIME_LIMIT,
    },
  ],
  tls: [
    SWITCH,
    isSwitch,
    {
      ca: ['PEM text or bytes, or a list of them', value => [value].flat().every(isPem)],
      cert: PEM,
      key: PEM,
      passphrase: ['text', value => typeof value === 'string'],
      verify: ["'full', 'ca' or 'none'", value => value === 'full' || value === 'ca' || value === 'none'],
    },
  ],
  credentials: FUNCTION,
  telemetry: [
    SWITCH,
    isSwitch,
    { tracerProvider: provider('getTracer'), meterProvider: provider('getMeter') },
  ],
  warnings: [
    SWITCH,
    isSwitch,
    { slowQuery: orOff(TIME_LIMIT), repeatedQuery: orOff(COUNT), onWarning: FUNCTION },
  ],
  pool: ['an object', isObject, { max: COUNT, acquireTimeout: TIME_LIMIT }],
  retry: [
    SWITCH,
    isSwitch,
    {
      maxAttempts: COUNT,
      baseDelay: DELAY,
      maxDelay: DELAY,
      errorCodes: ['an array', Array.isArray],
      shouldRetry: FUNCTION,
    },
  ],
  timeout: TIME_LIMIT,
  tenants: [
    'an object',
    isObject,
    {
      schema: FUNCTION,
      database: FUNCTION,
      maxOpen: COUNT,
      kind: FUNCTION,
      list: FUNCTION,
      role: ['a name', value => typeof value === 'string' && value !== ''],
    },
  ],
  log: FUNCTION,
  logParameters: ['true or false', value => typeof value === 'boolean'],
};

/** What is wrong with the options that `owner` was given, if anything. */
export function problemIn(options: object, rules: Rules, owner: string, prefix = ''): string | undefined {
  if (!isObject(options)) return `The options of ${owner} must be an object.`;
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).map(other => prefix + other);
      return `${owner} has no option ${prefix}${name}. It has ${known.join(', ')}.`;
    }
    const [expected, test, members] = rules[name];
    if (!test(value)) return `The option ${prefix}${name} of ${owner} must be ${expected}.`;
    const hasMembers = members && isObject(value) && !Array.isArray(value);
    const problem = hasMembers ? problemIn(value as object, members, owner, `${name}.`) : undefined;
    if (problem) return problem;
  }
  return undefined;
}

export function checkOptions(options: ConnectOptions): void {
  const problem = problemIn(options, RULES, 'connect');
  if (problem) throw new ConnectionError(problem, { code: 'INVALID_OPTION' });
}
