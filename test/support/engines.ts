import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { mysqlRaw, postgresRaw, sqliteRaw, type Raw } from './raw.js';

export type EngineName = 'sqlite' | 'postgres' | 'mysql';

export interface TestDatabase {
  readonly url: string;
  readonly raw: Raw;
  /** Another bare connection, which the caller closes. */
  connectRaw(): Raw;
  drop(): Promise<void>;
}

/** A kind of database that the suite runs on. Another one needs only an entry in `ENGINES`. */
export interface Engine {
  readonly name: EngineName;
  readonly title: string;
  /** Absent when it needs no server. */
  readonly server?: {
    /** Names the server's URL, which then must work. */
    readonly variable: string;
    /** Tried on this machine when the variable is not set. */
    readonly usualUrls: readonly string[];
    connect(url: string): Raw;
  };
  /** With `exists` false, it only picks a name. */
  createDatabase(serverUrl: string, exists: boolean): Promise<TestDatabase>;
}

function withDatabase(serverUrl: string, name: string): string {
  return serverUrl.replace(/^(\w+:\/\/[^/?]*)[^?]*/, `$1/${name}`);
}

function onServer(
  connect: (url: string) => Raw,
  prepare: (name: string) => string[],
  dropOptions: string,
): Engine['createDatabase'] {
  return async (serverUrl, exists) => {
    const administer = async (statements: string[]) => {
      const admin = connect(serverUrl);
      try {
        for (const statement of statements) await admin.exec(statement);
      } finally {
        await admin.close();
      }
    };
    const name = `mortise_test_${randomBytes(6).toString('hex')}`;
    if (exists) await administer(prepare(name));
    const url = withDatabase(serverUrl, name);
    return {
      url,
      raw: connect(url),
      connectRaw: () => connect(url),
      drop: () => administer([`DROP DATABASE IF EXISTS ${name}${dropOptions}`]),
    };
  };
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
    createDatabase: onServer(
      postgresRaw,
      name => [`CREATE DATABASE ${name}`, `ALTER DATABASE ${name} SET synchronous_commit = off`],
      ' WITH (FORCE)',
    ),
  },
  {
    name: 'mysql',
    title: 'MariaDB',
    server: { variable: 'MORTISE_TEST_MYSQL', usualUrls: ['mysql://root@127.0.0.1:3306'], connect: mysqlRaw },
    createDatabase: onServer(mysqlRaw, name => [`CREATE DATABASE ${name} CHARACTER SET utf8mb4`], ''),
  },
];
