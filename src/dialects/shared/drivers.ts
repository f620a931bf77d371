import { messageOf } from '../../errors/caught.js';
import { ConnectionError, UnsupportedError } from '../../errors/index.js';
import type { Connection, Failure, TransactionSyntax } from '../../sql/driver.js';
import type { IsolationLevel, MaybePromise, StoredRow, WriteOutcome } from '../../sql/session.js';

/** How many rows a cursor gives at a time. */
export const BATCH_ROWS = 1000;
/** How many prepared statements a connection keeps. */
export const MAX_PREPARED = 500;
export const DEFAULT_POOL_SIZE = 10;

export const ISOLATION_SQL: Record<Exclude<IsolationLevel, 'snapshot'>, string> = {
  readUncommitted: 'READ UNCOMMITTED',
  readCommitted: 'READ COMMITTED',
  repeatableRead: 'REPEATABLE READ',
  serializable: 'SERIALIZABLE',
};

export const STANDARD_SAVEPOINTS: Omit<TransactionSyntax, 'begin'> = {
  savepoint: name => `SAVEPOINT ${name}`,
  release: name => [`RELEASE SAVEPOINT ${name}`],
  // A savepoint outlives a rollback to it, and would cost the server memory until the commit.
  rollbackTo: name => [`ROLLBACK TO SAVEPOINT ${name}`, `RELEASE SAVEPOINT ${name}`],
};

const NEVER_CONNECTED = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ENOENT|EACCES|EADDRNOTAVAIL)$/;
const LINK_BROKEN = /^(?:ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENETDOWN)$/;
const TLS_FAILED = /^(?:ERR_TLS_|ERR_OSSL_|CERT_|UNABLE_TO_|(?:DEPTH_ZERO_)?SELF_SIGNED_)/;

export function codeOf(error: unknown): string {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : '';
}

/** The errors of Node's sockets, which every driver passes on. */
export function socketFailure(error: unknown): Failure | undefined {
  const code = codeOf(error);
  if (TLS_FAILED.test(code)) return { kind: 'refused', message: messageOf(error).split('\n')[0] };
  if (NEVER_CONNECTED.test(code)) return { kind: 'unreachable', message: code };
  return LINK_BROKEN.test(code) ? { kind: 'lost', message: code } : undefined;
}

export function isMissingPackage(error: unknown): boolean {
  return /MODULE_NOT_FOUND$/.test(codeOf(error));
}

/** For the `catch` of a driver's `import()`, which also tells bundlers that the package is optional. */
export function driverFailed(title: string, name: string, error: unknown): never {
  const problem = isMissingPackage(error)
    ? `is not installed. Install it with: npm install ${name}`
    : `does not load (${messageOf(error).split('\n')[0]}). Keep ${name} out of any bundle, let its install script run, and try: npm rebuild ${name}`;
  throw new ConnectionError(`The ${title} driver ${problem}`, {
    code: 'DRIVER_MISSING',
    cause: error,
  });
}

export function notOurDatabase(): never {
  throw new UnsupportedError(
    'Mortise cannot create or drop a database through a pool or connection of your own. Connect by URL for that.',
  );
}

export function invalidUrl(problem: string): never {
  // No cause and no quotation: either could hold the password.
  throw new ConnectionError(problem, { code: 'URL_INVALID' });
}

export function tlsGivenTwice(): never {
  throw new ConnectionError('TLS is set both in the URL and by the option tls. Leave one out.', {
    code: 'OPTION_INVALID',
  });
}

/** For a driver that cannot batch. A cancellation that falls between two statements stops it too. */
export async function writeInTurn(
  connection: Connection & { readonly cancellations: number },
  sql: string,
  parameterLists: readonly unknown[][],
): Promise<WriteOutcome[]> {
  const { cancellations } = connection;
  const outcomes: WriteOutcome[] = [];
  for (const parameters of parameterLists) {
    if (connection.cancellations !== cancellations)
      throw new Error('The remaining statements were canceled.');
    outcomes.push(await connection.write(sql, parameters));
  }
  return outcomes;
}

/** Runs one statement on a connection that is released afterwards. */
export async function readOnce(
  acquired: MaybePromise<Connection>,
  sql: string,
  parameters: unknown[] = [],
): Promise<StoredRow[]> {
  const connection = await acquired;
  try {
    const [{ rows }] = await connection.resultSets(sql, parameters);
    return rows;
  } finally {
    connection.release(false);
  }
}
