import type { Database } from 'better-sqlite3';
import type { Driver } from '../../sql/driver.js';
import { invalidUrl } from '../shared/drivers.js';
import { opened } from '../shared/opening.js';
import { checkOptions, parseSqliteUrl, type SqliteOptions } from './options.js';
import { SqlitePool } from './pool.js';
import { borrowedStorage, fileStorage, memoryStorage, type Storage } from './storage.js';

export type { SqliteOptions } from './options.js';

/** A `Database` of better-sqlite3. */
export interface SqliteClient {
  readonly name: string;
  prepare(sql: string): unknown;
}

const DEFAULT_BUSY_TIMEOUT = 5000;

function storageFor(source: string | SqliteClient, options: SqliteOptions): Storage | Promise<Storage> {
  if (typeof source !== 'string') return borrowedStorage(source as unknown as Database);
  return source === ':memory:' ? memoryStorage() : fileStorage(source, options);
}

/**
 * Reaches a SQLite database by path, `:memory:` or `sqlite:` URL, or through a better-sqlite3 `Database`
 * of your own, which `db.close()` leaves open.
 *
 * @example const db = await connect(model, sqlite('music.db'));
 */
export function sqlite(source: string | SqliteClient, options: SqliteOptions = {}): Driver {
  if (typeof source === 'string' && /^sqlite:/i.test(source)) {
    const url = parseSqliteUrl(source);
    return sqlite(url.path, { ...url.options, ...options });
  }
  if (source === '' || (typeof source !== 'string' && typeof source?.prepare !== 'function')) {
    invalidUrl('Name a SQLite database, as in sqlite:music.db or sqlite::memory:.');
  }
  checkOptions(options);
  return {
    database: 'sqlite',
    async open() {
      const pool = new SqlitePool(
        await storageFor(source, options),
        options.busyTimeout ?? DEFAULT_BUSY_TIMEOUT,
      );
      return opened(pool, () => pool.check());
    },
  };
}
