import { ConnectionError } from '../errors/index.js';
import type { ConnectOptions, ReplicaOptions } from './options.js';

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
  if (problem) throw new ConnectionError(problem, { code: 'OPTION_INVALID' });
}
