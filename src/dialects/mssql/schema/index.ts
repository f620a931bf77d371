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

type LockOwner = 'Transaction' | 'Session';

function lockCall(procedure: string, name: string, owner: LockOwner): string {
  return `${procedure} @Resource = N'mortise_${shortHash(name)}', @LockOwner = '${owner}'`;
}

function locksOf({ lockTaken }: MssqlServer): MigrationLocks {
  const tryLock = async (session: Session, name: string, owner: LockOwner): Promise<boolean> => {
    const call = `${lockCall('sp_getapplock', name, owner)}, @LockMode = 'Exclusive', @LockTimeout = 0`;
    const [{ result }] = await selectRows<{ result: number }>(
      session,
      `DECLARE @result int; EXEC @result = ${call}; SELECT @result AS result`,
    );
    if (result >= 0 || lockTaken.includes(result)) return result >= 0;
    throw new MigrationError(
      `SQL Server did not give the lock that keeps runners apart: sp_getapplock returned ${result}.`,
    );
  };
  return {
    tryInTransaction: (transaction, name) => tryLock(transaction, name, 'Transaction'),
    tryOnConnection: (connection, name) => tryLock(connection, name, 'Session'),
    release: (connection, name) =>
      runStatements(connection, [`EXEC ${lockCall('sp_releaseapplock', name, 'Session')}`]),
  };
}

const COMMON: Omit<SchemaDialect, 'clear' | 'locks'> = {
  name: 'mssql',
  lexicon: sql.vocabulary.lexicon,
  transactionalDdl: true,
  ddl,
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
  return { ...COMMON, locks: locksOf(server), clear: (session, tables) => clear(server, session, tables) };
}
