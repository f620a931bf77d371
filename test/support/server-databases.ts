import { randomBytes } from 'node:crypto';
import { createMssqlDatabase, dropMssqlDatabase, mssqlRaw } from './mssql.js';
import { mysqlRaw, postgresRaw, type Raw } from './raw.js';

export interface Server {
  readonly url: string;
  readonly prefix: string;
}

export interface TestDatabase {
  readonly url: string;
  readonly raw: Raw;
  /** Another bare connection, which the caller closes. */
  connectRaw(): Raw;
  drop(): Promise<void>;
}

const EMPTY_POSTGRES = `
  SELECT pg_terminate_backend(pid) FROM pg_stat_activity
  WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend';
  DO $$ DECLARE name text; BEGIN
    -- A pooler would hand a session that is about to end to the next test.
    WHILE ${process.env.MORTISE_TEST_POOLER !== undefined} AND EXISTS (
      SELECT FROM pg_stat_activity
      WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'
        AND backend_start < now()
    ) LOOP
      PERFORM pg_sleep(0.002), pg_stat_clear_snapshot();
    END LOOP;
    FOR name IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)' LOOP
      EXECUTE format('DROP SCHEMA IF EXISTS %I CASCADE', name);
    END LOOP;
  END $$;
  CREATE SCHEMA public;
  GRANT USAGE ON SCHEMA public TO PUBLIC`;

const slotsInUse = new Set<number>();

const newName = ({ prefix }: Server) => `${prefix}_${randomBytes(4).toString('hex')}`;
const urlOf = (server: Server, name: string) => server.url.replace(/^(\w+:\/\/[^/?]*)[^?]*/, `$1/${name}`);

async function runAndClose(raw: Raw, ...scripts: string[]): Promise<void> {
  try {
    for (const script of scripts) await raw.exec(script);
  } finally {
    await raw.close();
  }
}

function testDatabase(connect: (url: string) => Raw, url: string, drop: () => Promise<void>): TestDatabase {
  return { url, raw: connect(url), connectRaw: () => connect(url), drop };
}

export async function mysqlDatabase(server: Server, exists: boolean): Promise<TestDatabase> {
  const name = newName(server);
  if (exists) await runAndClose(mysqlRaw(server.url), `CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
  return testDatabase(mysqlRaw, urlOf(server, name), () =>
    runAndClose(mysqlRaw(server.url), `DROP DATABASE IF EXISTS ${name}`),
  );
}

export async function mssqlDatabase(server: Server, exists: boolean): Promise<TestDatabase> {
  const name = newName(server);
  if (exists) await runAndClose(mssqlRaw(server.url), ...createMssqlDatabase(name));
  return testDatabase(mssqlRaw, urlOf(server, name), () => {
    const admin = mssqlRaw(server.url);
    return dropMssqlDatabase(admin, name).finally(() => admin.close());
  });
}

function dropPostgres(server: Server, ...names: string[]): Promise<void> {
  return runAndClose(
    postgresRaw(server.url),
    ...names.map(name => `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`),
  );
}

/**
 * Dropping a database makes PostgreSQL write all others to disk, which takes seconds while other tests run.
 * So each worker keeps a few databases, and empties one before it is used again.
 */
export async function postgresDatabase(server: Server, exists: boolean): Promise<TestDatabase> {
  if (!exists) {
    const name = newName(server);
    return testDatabase(postgresRaw, urlOf(server, name), () => dropPostgres(server, name));
  }
  let slot = 0;
  while (slotsInUse.has(slot)) slot++;
  slotsInUse.add(slot);
  const name = `${server.prefix}_${process.env.VITEST_POOL_ID}_${slot}`;
  const url = urlOf(server, name);
  const settings = `ALTER DATABASE ${name} RESET ALL; ALTER DATABASE ${name} SET synchronous_commit = off`;
  try {
    await runAndClose(postgresRaw(url), `${EMPTY_POSTGRES}; ${settings}`);
  } catch (error) {
    if ((error as { code?: string }).code !== '3D000') throw error;
    await runAndClose(postgresRaw(server.url), `CREATE DATABASE ${name}`, settings);
  }
  return testDatabase(postgresRaw, url, async () => void slotsInUse.delete(slot));
}

export async function dropPostgresDatabases(server: Server): Promise<void> {
  const admin = postgresRaw(server.url);
  const listing = admin.query<{ datname: string }>(
    'SELECT datname FROM pg_database WHERE starts_with(datname, ?)',
    [`${server.prefix}_`],
  );
  const rows = await listing.finally(() => admin.close());
  await dropPostgres(server, ...rows.map(({ datname }) => datname));
}
