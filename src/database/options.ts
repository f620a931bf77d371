import { ConnectionError, type MortiseError } from '../errors/index.js';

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

export interface ConnectOptions {
  readonly pool?: PoolOptions | undefined;
  /** Tries again after a deadlock, a serialization failure, a busy file or a lost connection. Off by default. */
  readonly retry?: boolean | RetryOptions | undefined;
  /** Stops any statement that runs longer than this many milliseconds. A call's own `timeout` replaces it. */
  readonly timeout?: number | undefined;
  /** Called once for each statement, when it has succeeded or failed. */
  readonly log?: ((event: LogEvent) => void) | undefined;
  /** Puts the values of parameters, which are people's data, into log events. */
  readonly logParameters?: boolean | undefined;
}

type Rule = readonly [expected: string, test: (value: unknown) => boolean, members?: Rules];
type Rules = Readonly<Record<string, Rule>>;

/** Node fires a longer timer at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
const isDelay = (value: unknown): boolean =>
  typeof value === 'number' && value >= 0 && value <= LONGEST_TIMER;

const COUNT: Rule = ['a positive integer', value => Number.isInteger(value) && (value as number) > 0];
const DELAY: Rule = ['a number of milliseconds', isDelay];
const TIME_LIMIT: Rule = ['a positive number of milliseconds', value => isDelay(value) && value !== 0];
const FUNCTION: Rule = ['a function', value => typeof value === 'function'];

const RULES: Record<keyof ConnectOptions, Rule> = {
  pool: ['an object', isObject, { max: COUNT, acquireTimeout: TIME_LIMIT }],
  retry: [
    'true, false or an object',
    value => typeof value === 'boolean' || isObject(value),
    {
      maxAttempts: COUNT,
      baseDelay: DELAY,
      maxDelay: DELAY,
      errorCodes: ['an array', Array.isArray],
      shouldRetry: FUNCTION,
    },
  ],
  timeout: TIME_LIMIT,
  log: FUNCTION,
  logParameters: ['true or false', value => typeof value === 'boolean'],
};

function refuse(problem: string): never {
  throw new ConnectionError(problem, { code: 'INVALID_OPTION' });
}

function check(options: object, rules: Rules, prefix: string): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).map(other => prefix + other);
      refuse(`connect has no option ${prefix}${name}. It has ${known.join(', ')}.`);
    }
    const [expected, test, members] = rules[name];
    if (!test(value)) refuse(`The option ${prefix}${name} of connect must be ${expected}.`);
    if (members) check(value as object, members, `${name}.`);
  }
}

export function checkOptions(options: ConnectOptions): void {
  if (!isObject(options)) refuse('The options of connect must be an object.');
  check(options, RULES, '');
}
