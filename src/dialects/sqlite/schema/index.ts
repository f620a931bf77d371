import { MortiseError } from '../../../errors/index.js';
import type { TableDescription, TableReference } from '../../../schema/description.js';
import type { MigrationLocks, SchemaDialect } from '../../../schema/schema-dialect.js';
import { runStatements, selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import { withHistory } from '../../shared/schema/history-ddl.js';
import { comparison } from './comparison.js';
import { ddl } from './ddl.js';
import { historyTriggers } from './history.js';
import { survey } from './introspect-survey.js';
import { introspect } from './introspect.js';
import { withoutOwnObjects } from './own-objects.js';
import { scripts } from './scripts.js';
import { sql } from './table-sql.js';

const DETACH_LOCK = 'DETACH DATABASE mortise_lock';

function isBusy(error: unknown): boolean {
  return error instanceof MortiseError && error.code === 'DATABASE_BUSY';
}

async function fileOf(connection: Session): Promise<string> {
  const [{ file }] = await selectRows<{ file: string }>(
    connection,
    "SELECT file FROM pragma_database_list WHERE name = 'main'",
  );
  return file;
}

/**
 * A transaction holds the write lock of the whole database. A migration that has no transaction holds
 * that of a second file instead, which the system frees if the process dies.
 */
const locks: MigrationLocks = {
  isBusy,
  async tryOnConnection(connection) {
    const file = await fileOf(connection);
    let isAttached = false;
    try {
      await runStatements(connection, [
        `ATTACH DATABASE ${sql.text(file && `${file}-migration-lock`)} AS mortise_lock`,
      ]);
      isAttached = true;
      await runStatements(connection, [
        'PRAGMA mortise_lock.locking_mode = EXCLUSIVE',
        'PRAGMA mortise_lock.user_version = 1',
      ]);
      return true;
    } catch (error) {
      if (isAttached) await runStatements(connection, [DETACH_LOCK]);
      if (isBusy(error)) return false;
      throw error;
    }
  },
  release: connection => runStatements(connection, [DETACH_LOCK]),
};

async function tableExists(session: Session, table: TableReference): Promise<boolean> {
  const query = `SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ${sql.nameOf(table)} COLLATE NOCASE`;
  return (await selectRows(session, query)).length > 0;
}

async function clear(transaction: Session, tables: readonly TableDescription[]): Promise<void> {
  // Checking foreign keys at the commit lets cycles go. Ending that early would forget what is broken.
  await runStatements(transaction, [
    'PRAGMA defer_foreign_keys = ON',
    ...tables.map(table => `DELETE FROM ${sql.quoteTable(table)}`),
  ]);
  if (!(await tableExists(transaction, { name: 'sqlite_sequence' }))) return;
  await runStatements(transaction, [
    `DELETE FROM sqlite_sequence WHERE name COLLATE NOCASE IN (${tables.map(table => sql.nameOf(table)).join(', ')})`,
  ]);
}

/** With foreign keys on, dropping a table would first delete its rows, which those of the next may forbid. */
async function dropSchema(connection: Session, schema: string): Promise<boolean> {
  const query = `SELECT type, name FROM sqlite_master WHERE type IN ('table', 'view') AND instr(name, ${sql.text(`${schema}.`)}) = 1 ORDER BY rootpage`;
  const found = await selectRows<{ type: string; name: string }>(connection, query);
  await runStatements(connection, ['PRAGMA foreign_keys = OFF']);
  try {
    const drops = found.map(({ type, name }) => `DROP ${type} IF EXISTS ${sql.quote(name)}`);
    await connection.transaction(transaction => runStatements(transaction, drops));
  } finally {
    await runStatements(connection, ['PRAGMA foreign_keys = ON']);
  }
  return found.length > 0;
}

const plainTables: SchemaDialect = {
  name: 'sqlite',
  lexicon: sql.vocabulary.lexicon,
  transactionalDdl: true,
  ddl,
  locks,
  scripts,
  comparison,
  introspect: async (session, options) => withoutOwnObjects(session, await introspect(session, options)),
  survey,
  tableExists,
  async fingerprint(session, names) {
    const query = `SELECT sql FROM sqlite_master WHERE name COLLATE NOCASE IN (${sql.texts(names)}) ORDER BY name`;
    return JSON.stringify(await selectRows(session, query));
  },
  dropSchema: (session, schema) => session.reserve(connection => dropSchema(connection, schema)),
  clear: (session, tables) => session.transaction(transaction => clear(transaction, tables)),
};

export const sqliteSchema: SchemaDialect = withHistory(plainTables, historyTriggers);
