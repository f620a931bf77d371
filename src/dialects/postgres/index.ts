import type { Pool as PgPool } from 'pg';
import { isError } from '../../errors/caught.js';
import { checkOptionNames } from '../../errors/index.js';
import type { Driver, Pool, PoolSettings } from '../../sql/driver.js';
import {
  DEFAULT_POOL_SIZE,
  driverFailed,
  invalidUrl,
  isMissingPackage,
  readOnce,
  tlsGivenTwice,
} from '../shared/drivers.js';
import { openCluster } from '../shared/failover.js';
import { opened } from '../shared/opening.js';
import { formatServerUrl, parseServerUrl, takeParameter, type ServerUrl } from '../shared/server-url.js';
import { describePostgresError } from './errors.js';
import { borrowedPg, pgFactory } from './pg.js';
import { PostgresPool, timelineOf, type PostgresTarget } from './pool.js';
import {
  borrowedPostgresJs,
  postgresJsFactory,
  type PostgresJs,
  type PostgresJsPool,
} from './postgres-js.js';
import type { SourceFactory } from './source.js';

export interface PostgresOptions {
  /** Which package to load for a URL. By default postgres.js, or pg where that alone is installed or can be loaded. */
  readonly driver?: 'postgres' | 'pg' | undefined;
  /** False keeps nothing in a server's session between transactions, for a pooler such as PgBouncer. */
  readonly prepare?: boolean | undefined;
}

/** What `postgres(...)` of postgres.js gives, or a `Pool` of pg. */
export type PostgresClient = { reserve(): unknown } | { connect(): unknown; readonly totalCount: number };

const SCHEMES = ['postgres', 'postgresql'];

async function loadPg(name: string): Promise<SourceFactory> {
  const driver = await import('pg').catch(error => driverFailed('PostgreSQL', name, error));
  return pgFactory(driver.default.Pool, driver.default.Client);
}

/** postgres.js is an ES module, which Jest reads as a script. */
const isUnreadableModule = (error: unknown): boolean => isError(error) && error.name === 'SyntaxError';

async function loadDriver(choice: string | undefined): Promise<SourceFactory> {
  if (choice === 'pg') return loadPg('pg');
  try {
    return postgresJsFactory((await import('postgres')).default as unknown as PostgresJs);
  } catch (error) {
    if (choice === undefined && isMissingPackage(error)) return loadPg('postgres');
    if (choice === undefined && isUnreadableModule(error)) return loadPg('pg');
    return driverFailed('PostgreSQL', 'postgres', error);
  }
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
  if (settings.tls && [...parameters.keys()].some(name => /^ssl(?!negotiation)/.test(name))) tlsGivenTwice();
  return {
    database,
    address: parameters.get('host') || url.hosts || env.PGHOST || 'localhost',
    isBorrowed: false,
    isPooled: options.prepare === false,
    open: (otherDatabase = database) =>
      factory(formatServerUrl({ ...url, database: otherDatabase }), {
        ...settings,
        max: settings.max ?? DEFAULT_POOL_SIZE,
        prepare: options.prepare ?? true,
      }),
  };
}

function targetOfClient(client: PostgresClient, { prepare = true }: PostgresOptions): PostgresTarget {
  if ('reserve' in client) {
    const pool = client as unknown as PostgresJsPool;
    const { database, host, port } = pool.options;
    const open = (): ReturnType<PostgresTarget['open']> => borrowedPostgresJs(pool, prepare);
    return {
      database: database ?? '',
      address: `${host[0]}:${port[0]}`,
      isBorrowed: true,
      isPooled: !prepare,
      open,
    };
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
    isPooled: !prepare,
    open: () => borrowedPg(pool, prepare),
  };
}

function openPool(target: PostgresTarget): Promise<Pool> {
  const pool = new PostgresPool(target);
  return opened(pool, () => readOnce(pool.acquire('statement'), 'SELECT 1'));
}

async function openUrl(url: ServerUrl, options: PostgresOptions, settings: PoolSettings): Promise<Pool> {
  const target = await targetOfUrl(url, options, settings);
  if (!url.hosts.includes(',')) return openPool(target);
  return openCluster({
    description: `PostgreSQL database "${target.database}" at ${url.hosts}`,
    acquireTimeout: settings.acquireTimeout,
    describe: describePostgresError,
    hosts: url.hosts.split(',').map(hosts => ({
      address: hosts,
      generation: async acquireTimeout =>
        timelineOf(await targetOfUrl({ ...url, hosts }, options, { ...settings, acquireTimeout })),
      open: async () => openPool(await targetOfUrl({ ...url, hosts }, options, settings)),
    })),
  });
}

/**
 * Reaches a PostgreSQL database by URL, or through a postgres.js or pg pool of your own, which `db.close()`
 * leaves open.
 *
 * @example const db = await connect(model, postgres(new pg.Pool({ database: 'music' })));
 */
export function postgres(source: string | PostgresClient, options: PostgresOptions = {}): Driver {
  checkOptionNames(options, ['driver', 'prepare'], 'postgres()');
  if (typeof source !== 'string') {
    if (!('reserve' in Object(source) || 'totalCount' in Object(source))) {
      invalidUrl('postgres() takes a URL, a postgres.js instance or a pg Pool.');
    }
    return { database: 'postgres', open: async () => openPool(targetOfClient(source, options)) };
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
  const role = url.hosts.includes(',') ? takeParameter(url, 'target_session_attrs') : undefined;
  if (role !== undefined && role !== 'primary' && role !== 'read-write') {
    invalidUrl(
      'Of several hosts, Mortise uses the primary. To read from the others, set the option replicas.',
    );
  }
  return {
    database: 'postgres',
    takesLogin: true,
    open: settings => openUrl({ ...url, database }, { driver, prepare }, settings),
  };
}
