import { randomBytes } from 'node:crypto';
import { ENGINES, type Engine, type EngineName } from './engines.js';
import { isBabelfish } from './mssql.js';
import { mysqlRaw } from './raw.js';

/** What this run covers. It is worked out once, before any test file. */
export interface TestPlan {
  /** The server's URL for each database that takes part. SQLite's is empty. */
  readonly servers: Partial<Record<EngineName, string>>;
  /** The T-SQL server is Babelfish, and not Microsoft's own. */
  readonly isBabelfish: boolean;
  /** The server for `mysql` is Oracle's, and not MariaDB. */
  readonly isOracleMysql: boolean;
  /** Starts the name of every database that this run makes. */
  readonly prefix: string;
  /** One sentence for each thing that this run does not cover. */
  readonly leftOut: readonly string[];
}

declare module 'vitest' {
  interface ProvidedContext {
    plan: TestPlan;
  }
}

/** The targets that `MORTISE_TEST_ONLY` names, if it is set. */
export const chosenTargets =
  process.env.MORTISE_TEST_ONLY?.split(',')
    .map(name => name.trim())
    .filter(Boolean) ?? [];

/** For a model that is shared by a file's tests, and that SQL Server would refuse as the others have it. */
export const ON_SQL_SERVER = chosenTargets.includes('mssql');

async function problemWith({ server }: Engine, url: string): Promise<string | undefined> {
  const raw = server!.connect(url);
  try {
    await raw.query('SELECT 1');
    return undefined;
  } catch (error) {
    return (error as Error).message || (error as { code: string }).code;
  } finally {
    await raw.close();
  }
}

async function findServer(engine: Engine): Promise<string | undefined> {
  if (!engine.server) return '';
  const { variable, usualUrls } = engine.server;
  const named = process.env[variable];
  for (const url of named ? [named] : usualUrls) {
    const problem = await problemWith(engine, url);
    if (problem === undefined) return url;
    if (named) throw new Error(`${variable} names a server that cannot be used: ${problem}`);
  }
  return undefined;
}

async function isOracleMysql(url: string): Promise<boolean> {
  const raw = mysqlRaw(url);
  const [{ version }] = await raw.query('SELECT VERSION() AS version').finally(() => raw.close());
  return !/mariadb/i.test(String(version));
}

export function titleOf({ name, title }: Engine, plan: TestPlan): string {
  return name === 'mysql' && plan.isOracleMysql ? 'MySQL' : title;
}

export async function makePlan(): Promise<TestPlan> {
  const known = [...ENGINES.map(({ name }) => name), 'pg'];
  if (chosenTargets.some(name => !known.includes(name))) {
    throw new Error(`MORTISE_TEST_ONLY takes some of ${known.join(', ')}, with commas between them.`);
  }
  const servers: TestPlan['servers'] = {};
  const leftOut: string[] = [];
  for (const engine of ENGINES) {
    const { name, title, server } = engine;
    if (engine.isOptional && !chosenTargets.includes(name)) continue;
    const isWanted =
      chosenTargets.length === 0 ||
      chosenTargets.includes(name) ||
      (name === 'postgres' && chosenTargets.includes('pg'));
    const url = isWanted ? await findServer(engine) : undefined;
    if (url !== undefined) servers[name] = url;
    else if (engine.isOptional)
      throw new Error(`Set ${server!.variable} to the URL of a server to test ${title}.`);
    else if (isWanted)
      leftOut.push(`${title}: no server lets us in on this machine. Set ${server!.variable} to a URL.`);
    else leftOut.push(`${title}: MORTISE_TEST_ONLY does not name it.`);
  }
  if (!process.env.MORTISE_TEST_DATA) {
    leftOut.push('Chinook and Northwind: set MORTISE_TEST_DATA to their folder (see docs/development.md).');
  }
  return {
    servers,
    isBabelfish: servers.mssql !== undefined && (await isBabelfish(servers.mssql)),
    isOracleMysql: servers.mysql !== undefined && (await isOracleMysql(servers.mysql)),
    prefix: `mortise_test_${randomBytes(4).toString('hex')}`,
    leftOut,
  };
}
