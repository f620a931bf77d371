import type { Dialect } from '../sql/dialect.js';
import type { Driver } from '../sql/driver.js';
import { SQL_SERVER } from './mssql/server.js';
import type { MysqlServer } from './mysql/server.js';
import { resolveTarget } from './resolve.js';

async function mysqlOf(server: MysqlServer): Promise<Dialect> {
  return (await import('./mysql/dialect.js')).mysqlDialect(server);
}

/** Dialects for writing SQL with no server at hand. MySQL and MariaDB stand at a long-term release. */
export const OFFLINE_DIALECTS: Readonly<Record<string, () => Promise<Dialect>>> = {
  sqlite: async () => (await import('./sqlite/dialect.js')).sqliteDialect,
  postgres: async () => (await import('./postgres/dialect.js')).postgresDialect,
  mysql: () => mysqlOf({ flavor: 'mysql', version: [8, 0, 30] }),
  mariadb: () => mysqlOf({ flavor: 'mariadb', version: [10, 11, 0] }),
  mssql: async () => (await import('./mssql/dialect.js')).mssqlDialect(SQL_SERVER),
};

/** Nothing where only the server can tell: one URL scheme serves both MySQL and MariaDB. */
export async function offlineDialectOf(target: string | Driver): Promise<Dialect | undefined> {
  const { database } = (await resolveTarget(target)).driver;
  return database === 'mysql' ? undefined : OFFLINE_DIALECTS[database]();
}

/** The packages that drivers load, which a bundle leaves to the place where it runs. */
export const DRIVER_PACKAGES: readonly string[] = [
  'better-sqlite3',
  'postgres',
  'pg',
  'pg-*',
  'mysql2',
  'tedious',
];
