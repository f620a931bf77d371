import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { mssqlRaw } from './mssql.js';
import { mysqlRaw, postgresRaw, sqliteRaw, type Raw } from './raw.js';
import {
  dropPostgresDatabases,
  mssqlDatabase,
  mysqlDatabase,
  postgresDatabase,
  type Server,
  type TestDatabase,
} from './server-databases.js';

export type EngineName = 'sqlite' | 'postgres' | 'mysql' | 'mssql';

/** A kind of database that the suite runs on. Another one needs only an entry in `ENGINES`. */
export interface Engine {
  readonly name: EngineName;
  readonly title: string;
  /** It takes part only when `MORTISE_TEST_ONLY` names it. */
  readonly isOptional?: boolean;
  /** Absent when it needs no server. */
  readonly server?: {
    /** Names the server's URL, which then must work. */
    readonly variable: string;
    /** Tried on this machine when the variable is not set. */
    readonly usualUrls: readonly string[];
    connect(url: string): Raw;
  };
  /** With `exists` false, it only picks a name. */
  createDatabase(server: Server, exists: boolean): Promise<TestDatabase>;
  /** Removes what was kept for reuse, at the end of the run. */
  cleanUp?(server: Server): Promise<void>;
}

export const ENGINES: readonly Engine[] = [
  {
    name: 'sqlite',
    title: 'SQLite',
    async createDatabase() {
      const folder = mkdtempSync(join(tmpdir(), 'mortise-test-'));
      const path = join(folder, 'test.db');
      return {
        url: `sqlite:${path}`,
        raw: sqliteRaw(path),
        connectRaw: () => sqliteRaw(path),
        drop: async () => rmSync(folder, { recursive: true, force: true }),
      };
    },
  },
  {
    name: 'postgres',
    title: 'PostgreSQL',
    server: {
      variable: 'MORTISE_TEST_POSTGRES',
      usualUrls: [userInfo().username, 'postgres'].map(
        user => `postgres://${encodeURIComponent(user)}@127.0.0.1:5432/postgres`,
      ),
      connect: postgresRaw,
    },
    createDatabase: postgresDatabase,
    cleanUp: dropPostgresDatabases,
  },
  {
    name: 'mysql',
    title: 'MariaDB',
    server: { variable: 'MORTISE_TEST_MYSQL', usualUrls: ['mysql://root@127.0.0.1:3306'], connect: mysqlRaw },
    createDatabase: mysqlDatabase,
  },
  {
    name: 'mssql',
    title: 'SQL Server',
    isOptional: true,
    server: { variable: 'MORTISE_TEST_MSSQL', usualUrls: [], connect: mssqlRaw },
    createDatabase: mssqlDatabase,
  },
];
