import { MigrationError } from '../../../errors/index.js';
import { shortHash } from '../../../schema/names.js';
import type { MigrationLocks, SchemaDialect } from '../../../schema/schema-dialect.js';
import { runStatements, selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import type { MssqlServer } from '../server.js';
import { clear } from './clear.js';
import { comparison } from './comparison.js';
import { ddl } from './ddl.js';
import { dropSchema } from './drop-schema.js';
import { introspect, survey } from './introspect.js';
import { scripts } from './scripts.js';
import { sql } from './table-sql.js';

/** What sp_getapplock returns for a lock that another session has. */
const TAKEN = -1;

function lockArguments(name: string, owner: 'Transaction' | 'Session'): string {
  return `@Resource = N'mortise_${shortHash(name)}', @LockOwner = '${owner}'`;
}

async function tryLock(session: Session, name: string, owner: 'Transaction' | 'Session'): Promise<boolean> {
  const call = `sp_getapplock ${lockArguments(name, owner)}, @LockMode = 'Exclusive', @LockTimeout = 0`;
  const [{ result }] = await selectRows<{ result: number }>(
    session,
    `DECLARE @result int; EXEC @result = ${call}; SELECT @result AS result`,
  );
  if (result >= TAKEN) return result !== TAKEN;
  throw new MigrationError(
    `SQL Server did not give the lock that keeps runners apart: sp_getapplock returned ${result}.`,
  );
}

const locks: MigrationLocks = {
  tryInTransaction: (transaction, name) => tryLock(transaction, name, 'Transaction'),
  tryOnConnection: (connection, name) => tryLock(connection, name, 'Session'),
  release: (connection, name) =>
    runStatements(connection, [`EXEC sp_releaseapplock ${lockArguments(name, 'Session')}`]),
};

const COMMON: Omit<SchemaDialect, 'clear'> = {
  name: 'mssql',
  lexicon: sql.vocabulary.lexicon,
  transactionalDdl: true,
  ddl,
  locks,
  scripts,
  comparison,
  introspect,
  survey,
  dropSchema,
  tableExists: async (session, table) =>
    (await selectRows(session, `SELECT 1 AS found WHERE ${sql.objectId(table)} IS NOT NULL`)).length > 0,
  async fingerprint(session, names) {
    const named = `name IN (${sql.texts(['', ...names])})`;
    const query = `SELECT object_id, modify_date FROM sys.objects WHERE ${named} ORDER BY object_id`;
    return JSON.stringify(await selectRows(session, query));
  },
};

export function mssqlSchema(server: MssqlServer): SchemaDialect {
  return { ...COMMON, clear: (session, tables) => clear(server, session, tables) };
}
