import { ignore } from '../../errors/caught.js';
import { ConnectionError, UnsupportedError } from '../../errors/index.js';
import type { Credentials, Driver, LoginSettings } from '../../sql/driver.js';
import type { ConnectOptions } from '../options.js';
import { waitFor } from './waiting.js';

/** The callback's own words may quote a secret, so they are left to the `cause`. */
function failed(problem: string, cause?: unknown): ConnectionError {
  return new ConnectionError(`The credentials function ${problem}.`, { code: 'CREDENTIALS_FAILED', cause });
}

async function ask(callback: NonNullable<ConnectOptions['credentials']>): Promise<Credentials> {
  let given: Partial<Credentials> | undefined;
  try {
    given = await callback();
  } catch (error) {
    throw failed("threw, so no connection was made. Its error is this one's cause", error);
  }
  const { user, password } = given ?? {};
  if (typeof password === 'string' && (user === undefined || typeof user === 'string'))
    return { user, password };
  throw failed('must give { password } or { user, password }, as text');
}

export function loginSettings(
  driver: Driver,
  { tls, credentials }: ConnectOptions,
  timeout: number,
): LoginSettings {
  if (!tls && !credentials) return {};
  if (!driver.takesLogin) {
    throw new UnsupportedError(
      `The option ${tls ? 'tls' : 'credentials'} needs the URL of a PostgreSQL, MariaDB, MySQL or SQL Server database. Give a pool of your own its own settings.`,
    );
  }
  const limit = { timeout, error: () => failed(`did not answer within ${timeout} ms`) };
  return {
    tls: tls === true ? {} : tls || undefined,
    credentials: credentials && (() => waitFor(ask(credentials), limit, undefined, ignore)),
  };
}
