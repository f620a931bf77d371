import { createHash } from 'node:crypto';
import { messageOf } from '../../errors/caught.js';
import type { Failure, FailureKind } from '../../sql/driver.js';
import { codeOf, socketFailure } from '../shared/drivers.js';

interface ServerError extends Error {
  readonly number?: number;
  /** From 20 on, the server closes the connection. */
  readonly class?: number;
}

const ERRORS_BY_KIND: Partial<Record<FailureKind, readonly number[]>> = {
  unique: [1505, 2601, 2627],
  foreignKey: [547],
  notNull: [515],
  missingTable: [208, 1088, 4902],
  missingColumn: [207],
  missingDatabase: [911, 4060],
  deadlock: [1205],
  // 13535: a temporal row was changed by a transaction that began after this one.
  serialization: [3960, 3961, 13_535, 41_301, 41_302, 41_305, 41_325],
  lockTimeout: [1222],
  login: [916, 18_452, 18_456, 18_470, 18_486, 18_487, 18_488],
  // Azure turns the request down while the database moves, wakes up or is at its limits.
  unreachable: [
    615, 926, 4221, 10_928, 10_929, 10_936, 17_809, 40_501, 40_613, 42_108, 42_109, 49_918, 49_919, 49_920,
  ],
  // Azure gave up in the middle of the request, or the session was killed.
  lost: [233, 596, 6005, 40_143, 40_197, 40_540],
  syntax: [102, 105, 137, 156, 195, 209, 1785, 2714, 2812, 4104, 4121, 8120],
};

const KIND_OF_NUMBER = new Map(
  Object.entries(ERRORS_BY_KIND).flatMap(([kind, numbers]) =>
    numbers.map(number => [number, kind as FailureKind] as const),
  ),
);

const KIND_OF_CODE = new Map<string, FailureKind>([
  ['ECANCEL', 'timeout'],
  ['ECLOSE', 'lost'],
  ['EINVALIDSTATE', 'lost'],
  ['ETIMEOUT', 'unreachable'],
  ['EINSTLOOKUP', 'unreachable'],
  ['ELOGIN', 'login'],
  ['EFEDAUTH', 'login'],
  ['EENCRYPT', 'refused'],
]);

type Wording = readonly [kind: FailureKind, pattern: RegExp];

/** The server names a constraint only inside its message. Each connection asks for these in English. */
const SQL_SERVER_WORDING: readonly Wording[] = [
  [
    'unique',
    /^Violation of .*? constraint '(?<constraint>.*?)'\. Cannot insert duplicate key in object '[^.]*\.(?<table>.*?)'\./s,
  ],
  [
    'unique',
    /^Cannot insert duplicate key row in object '[^.]*\.(?<table>.*?)' with unique index '(?<constraint>.*?)'\./s,
  ],
  [
    'check',
    /the CHECK constraint "(?<constraint>.*?)"\. .*, table "[^.]*\.(?<table>.*?)"(?:, column '|\.$)/s,
  ],
  [
    'foreignKey',
    /(?<referenced>REFERENCE) constraint "(?<constraint>.*?)"\. .*, table "[^.]*\.(?<table>.*?)"(?:, column '|\.$)/s,
  ],
  // Here the message names the principal's table, so the statement has to tell the dependent's.
  ['foreignKey', /FOREIGN KEY (?:SAME TABLE )?constraint "(?<constraint>.*?)"\. /s],
  [
    'notNull',
    /^Cannot insert the value NULL into column '(?<column>.*?)', table '[^.]*\.[^.]*\.(?<table>.*)'; /s,
  ],
  [
    'missingTable',
    /^(?:Invalid object name|Cannot find the object) ['"](?:[^.]*\.)?(?<table>.*?)['"](?:\.$| because)/s,
  ],
];

/** Babelfish has SQL Server's numbers for only some errors, and PostgreSQL's words for all. */
const BABELFISH_WORDING: readonly Wording[] = [
  [
    'unique',
    /^(?:duplicate key value violates unique constraint|could not create unique index) "(?<constraint>.*)"$/s,
  ],
  ['check', /^new row for relation "(?<table>.*)" violates check constraint "(?<constraint>.*)"$/s],
  [
    'foreignKey',
    /^insert or update on table "(?<table>.*)" violates foreign key constraint "(?<constraint>.*)"$/s,
  ],
  [
    'foreignKey',
    /^(?<referenced>update or delete) on .* foreign key constraint "(?<constraint>.*)" on table "(?<table>.*)"$/s,
  ],
  ['notNull', /^null value in column "(?<column>.*)" of relation "(?<table>.*)" violates/s],
  ['missingTable', /^relation "(?:[^.]*\.)?(?<table>.*)" does not exist$/s],
  ['missingColumn', /^column .* does not exist$/s],
  ['missingDatabase', /^database ".*" does not exist/s],
  ['syntax', /^syntax error /],
  ['serialization', /^could not serialize access/],
];

/** The driver reports every error of a request. The first is the cause of the others. */
export function firstError(error: unknown): ServerError {
  return (error instanceof AggregateError ? error.errors[0] : error) as ServerError;
}

function withoutValues(message: string): string {
  return message
    .replace(/ (?:The duplicate key value is|Truncated value:) .*$/s, '')
    .replace(/\b(value:?|type [\w ]+:) (['"]).*\2/s, "$1 '…'")
    .replace(/, value = .*$/s, '');
}

/** Babelfish names an index by its own name, its table's, and a hash of the first. */
function babelfishIndex(name: string): { constraint: string; table: string } | undefined {
  const [, names = '', hash] = /^(.+)([\da-f]{32})$/s.exec(name) ?? [];
  for (let length = 1; length <= names.length; length++) {
    const constraint = names.slice(0, length);
    if (createHash('md5').update(constraint).digest('hex') === hash)
      return { constraint, table: names.slice(length) };
  }
  return undefined;
}

function fromWording(message: string): Partial<Failure> | undefined {
  for (const [kind, pattern] of [...SQL_SERVER_WORDING, ...BABELFISH_WORDING]) {
    const match = pattern.exec(message);
    if (!match) continue;
    const { table, constraint, column, referenced }: Partial<Record<string, string>> = match.groups ?? {};
    const stillReferenced = kind === 'foreignKey' ? referenced !== undefined : undefined;
    const index = kind === 'unique' && table === undefined ? babelfishIndex(constraint!) : undefined;
    return {
      kind,
      table,
      constraint,
      columns: column === undefined ? undefined : [column],
      stillReferenced,
      ...index,
    };
  }
  return undefined;
}

function linkFailure(error: Error): Failure {
  const cause = firstError(error.cause);
  if (/CERT|SSL|TLS/.test(codeOf(cause))) return { kind: 'refused', message: messageOf(cause) };
  return socketFailure(cause) ?? { kind: 'lost', message: error.message };
}

export function describeMssqlError(thrown: unknown): Failure {
  const error = firstError(thrown);
  if (codeOf(error) === 'ESOCKET') return linkFailure(error);
  const { number = 0, class: severity = 0 } = error ?? {};
  const message = withoutValues(messageOf(error));
  const kind =
    KIND_OF_NUMBER.get(number) ?? KIND_OF_CODE.get(codeOf(error)) ?? (severity >= 20 ? 'lost' : 'other');
  // What a user's THROW says is not the server's wording, however it reads.
  const isUsers = number >= 50_000 && number < 2 ** 24;
  return socketFailure(error) ?? { kind, message, ...(!isUsers && fromWording(messageOf(error))) };
}
