import type BetterSqlite3 from 'better-sqlite3';
import { existsSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { ConnectionError } from '../../errors/index.js';
import { driverFailed, notOurDatabase } from '../shared/drivers.js';
import { registerFunctions } from './functions.js';
import type { Handle } from './handle.js';
import type { SqliteOptions } from './options.js';

type Database = BetterSqlite3.Database;

/** Where a database lives: in a file, in memory, or behind a connection that the user opened. */
export interface Storage {
  readonly name: string;
  readonly readonly: boolean;
  /** Whether a second connection can reach the same data. */
  readonly isShareable: boolean;
  open(): Database;
  exists(main: Handle): boolean;
  close(main: Handle): void;
  remove(main: Handle): void;
}

/** Version 13 installs on Node 20, and then ends the process with a segmentation fault. */
function checkDriverVersion(): void {
  if (parseInt(process.versions.node) >= 22) return;
  let version: string;
  try {
    ({ version } = createRequire(import.meta.url)('better-sqlite3/package.json') as { version: string });
  } catch {
    // The import says whether it is missing: a bundle holds the driver and not its manifest.
    return;
  }
  if (parseInt(version) < 13) return;
  throw new ConnectionError(
    `better-sqlite3 ${version} needs Node 22. On this version of Node, run: npm install better-sqlite3@12`,
    { code: 'DRIVER_MISSING' },
  );
}

let workingDriver: typeof BetterSqlite3 | undefined;

async function loadDriver(): Promise<typeof BetterSqlite3> {
  if (workingDriver) return workingDriver;
  checkDriverVersion();
  try {
    const { default: Driver } = await import('better-sqlite3');
    // It looks for its compiled part only now, which is missing where the install script did not run.
    new Driver(':memory:').close();
    return (workingDriver = Driver);
  } catch (error) {
    return driverFailed('SQLite', 'better-sqlite3', error);
  }
}

function configured(database: Database): Database {
  database.pragma('foreign_keys = ON');
  registerFunctions(database);
  return database;
}

export async function memoryStorage(): Promise<Storage> {
  const Driver = await loadDriver();
  return {
    name: ':memory:',
    readonly: false,
    isShareable: false,
    open: () => configured(new Driver(':memory:')),
    exists: main => main.isOpen && main.statements.read('SELECT 1 FROM sqlite_master LIMIT 1', []).length > 0,
    close: main => main.close(),
    remove: main => main.close(),
  };
}

export async function fileStorage(given: string, options: SqliteOptions): Promise<Storage> {
  const Driver = await loadDriver();
  const path = resolve(given);
  const { readonly = false, synchronous = 'full' } = options;
  if (!existsSync(dirname(path))) {
    throw new ConnectionError(`Cannot open the SQLite database "${path}": its folder does not exist.`, {
      code: 'CONNECTION_REFUSED',
    });
  }
  return {
    name: path,
    readonly,
    isShareable: true,
    open() {
      const isNew = !statSync(path, { throwIfNoEntry: false })?.size;
      const database = new Driver(path, { readonly, timeout: 0 });
      try {
        // The journal mode is kept in the file, so that of an existing database is not ours to change.
        if (isNew && !readonly) database.pragma('journal_mode = WAL');
        database.pragma(`synchronous = ${synchronous}`);
        return configured(database);
      } catch (error) {
        database.close();
        throw error;
      }
    },
    exists: () => existsSync(path),
    close: main => main.close(),
    remove(main) {
      main.close();
      for (const suffix of ['', '-wal', '-shm', '-journal']) rmSync(path + suffix, { force: true });
    },
  };
}

export function borrowedStorage(database: Database): Storage {
  return {
    name: database.name,
    readonly: database.readonly,
    isShareable: false,
    open: () => configured(database),
    exists: () => true,
    close(main) {
      const isUnfinished = main.inTransaction;
      main.detach();
      if (isUnfinished) database.exec('ROLLBACK');
    },
    remove: notOurDatabase,
  };
}
