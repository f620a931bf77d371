import { ignore } from '../../errors/caught.js';
import type { ErrorCode } from '../../errors/codes.js';
import { ConnectionError, MortiseError } from '../../errors/index.js';
import type { Failure, Pool } from '../../sql/driver.js';

/** Why no connection could be made, in one line. */
export function connectionError(
  { kind, message }: Failure,
  description: string,
  cause: unknown,
): ConnectionError {
  const error = (text: string, code: ErrorCode): ConnectionError =>
    new ConnectionError(text, { code, cause });
  switch (kind) {
    case 'missingDatabase':
      return error(
        `The ${description} does not exist. Check its name, or create it with db.schema.ensureCreated() or a migration.`,
        'DATABASE_NOT_FOUND',
      );
    case 'login':
      return error(
        `The ${description} refused the login: ${message}. Check the user and the password.`,
        'LOGIN_FAILED',
      );
    case 'unreachable':
    case 'lost':
    case 'poolTimeout':
    case 'busy':
      return error(
        `Cannot reach the ${description}: ${message}. Check that it is running and that the address is right.`,
        'CONNECTION_FAILED',
      );
    default:
      return error(`Cannot open the ${description}: ${message}.`, 'CONNECTION_REFUSED');
  }
}

/** Gives the pool if `check` passes or finds only the database missing, and otherwise closes it. */
export async function opened(pool: Pool, check: () => Promise<unknown>): Promise<Pool> {
  try {
    await check();
  } catch (error) {
    const failure = pool.describe(error);
    if (failure.kind === 'missingDatabase') return pool;
    await pool.close().catch(ignore);
    throw error instanceof MortiseError ? error : connectionError(failure, pool.admin.description, error);
  }
  return pool;
}
