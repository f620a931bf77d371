import type { Pool as PgPool } from 'pg';
import type { Driver, PoolSettings } from '../../sql/driver.js';
import {
  DEFAULT_POOL_SIZE,
  driverFailed,
  invalidUrl,
  isMissingPackage,
  readOnce,
} from '../shared/drivers.js';
import { opened } from '../shared/opening.js';
import { formatServerUrl, parseServerUrl, takeParameter, type ServerUrl } from '../shared/server-url.js';
import { borrowedPg, pgFactory } from './pg.js';
import { PostgresPool, type PostgresTarget } from './pool.js';
import {
  borrowedPostgresJs,
  postgresJsFactory,
  type PostgresJs,
  type PostgresJsPool,
} from './postgres-js.js';
import type { SourceFactory } from './source.js';

export interface PostgresOptions {
  /** Which package to load for a URL. By default postgres.js, or pg where that alone is installed. */
  readonly driver?: 'postgres' | 'pg' | undefined;
  /** False keeps no statement prepared on the server, for a pooler that cannot follow them. */
  readonly prepare?: boolean | undefined;
}

/** What `postgres(...)` of postgres.js gives, or a `Pool` of pg. */
export type PostgresClient = { reserve(): unknown } | { connect(): unknown; readonly totalCount: number };

const SCHEMES = ['postgres', 'postgresql'];

async function loadPg(name: string): Promise<SourceFactory> {
  const driver = await import('pg').catch(error => driverFailed('PostgreSQL', name, error));
  return pgFactory(driver.default.Pool);
}

async function loadDriver(choice: string | undefined): Promise<SourceFactory> {
  if (choice === 'pg') return loadPg('pg');
  const driver = await import('postgres').catch((error: unknown) =>
    choice === undefined && isMissingPackage(error)
      ? undefined
      : driverFailed('PostgreSQL', 'postgres', error),
  );
  return driver ? postgresJsFactory(driver.default as unknown as PostgresJs) : loadPg('postgres');
}

async function targetOfUrl(
  url: ServerUrl,
  options: PostgresOptions,
  settings: PoolSettings,
): Promise<PostgresTarget> {
  const factory = await loadDriver(options.driver);
  const { env } = process;
  const { parameters } = url;
  const user = url.user || parameters.get('user') || env.PGUSER || env.USER || '';
  const database = url.database || env.PGDATABASE || user;
  const { max = DEFAULT_POOL_SIZE, acquireTimeout } = settings;
  return {
    database,
    address: parameters.get('host') || url.hosts || env.PGHOST || 'localhost',
    isBorrowed: false,
    open: (otherDatabase = database) =>
      factory(formatServerUrl({ ...url, database: otherDatabase }), {
        max,
        acquireTimeout,
        prepare: options.prepare ?? true,
      }),
  };
}

function targetOfClient(client: PostgresClient, { prepare = true }: PostgresOptions): PostgresTarget {
  if ('reserve' in client) {
    const pool = client as unknown as PostgresJsPool;
    const { database, host, port } = pool.options;
    const open = (): ReturnType<PostgresTarget['open']> => borrowedPostgresJs(pool, prepare);
    return { database: database ?? '', address: `${host[0]}:${port[0]}`, isBorrowed: true, open };
  }
  const pool = client as PgPool;
  const { connectionString, database = '', host = 'localhost' } = pool.options;
  const url = connectionString?.startsWith('postgres')
    ? parseServerUrl(connectionString, SCHEMES)
    : undefined;
  return {
    database: url?.database ?? database,
    address: url?.hosts ?? host,
    isBorrowed: true,
    open: () => borrowedPg(pool, prepare),
  };
}

function driverFor(findTarget: (settings: PoolSettings) => PostgresTarget | Promise<PostgresTarget>): Driver {
  return {
    database: 'postgres',
    async open(settings) {
      const pool = new PostgresPool(await findTarget(settings));
      return opened(pool, () => readOnce(pool.acquire('statement'), 'SELECT 1'));
    },
  };
}

/**
 * Reaches a PostgreSQL database by URL, or through a postgres.js or pg pool of your own, which `db.close()`
 * leaves open.
 *
 * @example const db = await connect(model, postgres(new pg.Pool({ database: 'music' })));
 */
export function postgres(source: string | PostgresClient, options: PostgresOptions = {}): Driver {
  if (typeof source !== 'string') {
    if (!('reserve' in Object(source) || 'totalCount' in Object(source))) {
      invalidUrl('postgres() takes a URL, a postgres.js instance or a pg Pool.');
    }
    return driverFor(() => targetOfClient(source, options));
  }
  const url = parseServerUrl(source, SCHEMES);
  const fromUrl = {
    driver: takeParameter(url, 'driver'),
    prepare: takeParameter(url, 'prepare') !== 'false',
  };
  const { driver = fromUrl.driver, prepare = fromUrl.prepare } = options;
  if (driver !== undefined && driver !== 'postgres' && driver !== 'pg') {
    invalidUrl("PostgreSQL's driver must be postgres or pg.");
  }
  const database = takeParameter(url, 'dbname') ?? url.database;
  return driverFor(settings => targetOfUrl({ ...url, database }, { driver, prepare }, settings));
}
