import type * as Mysql2 from 'mysql2';
import type { Driver, Pool, PoolSettings } from '../../sql/driver.js';
import { DEFAULT_POOL_SIZE, driverFailed, invalidUrl, MAX_PREPARED } from '../shared/drivers.js';
import { openCluster } from '../shared/failover.js';
import { opened } from '../shared/opening.js';
import { parseServerUrl, takeParameter, type ServerUrl } from '../shared/server-url.js';
import { describeMysqlError } from './errors.js';
import { withLogin } from './login.js';
import { MysqlPool, takesWrites, type MysqlTarget } from './pool.js';
import { requiredOptions } from './statement-options.js';

/** A pool of mysql2, with callbacks or with promises. */
export interface MysqlClient {
  getConnection(...parameters: never[]): unknown;
}

const TLS_MODES = new Map<string, Mysql2.SslOptions | undefined>([
  ['disabled', undefined],
  ['required', { rejectUnauthorized: false }],
  ['verify_ca', { rejectUnauthorized: true }],
  ['verify_identity', { rejectUnauthorized: true, verifyIdentity: true }],
]);

/** What it takes to reach a pool's server and log in as it does. */
const LOGIN_OPTIONS = [
  'host',
  'port',
  'socketPath',
  'localAddress',
  'stream',
  'connectTimeout',
  'ssl',
  'user',
  'password',
  'password2',
  'password3',
  'passwordSha1',
  'authPlugins',
  'authSwitchHandler',
  'enableCleartextPlugin',
  'allowPublicKeyRetrieval',
  'serverPublicKey',
] as const;

function tlsOf(url: ServerUrl): Mysql2.SslOptions | undefined {
  const mode = (takeParameter(url, 'ssl-mode') ?? takeParameter(url, 'sslmode') ?? 'disabled').toLowerCase();
  if (!TLS_MODES.has(mode))
    invalidUrl(`MySQL's ssl-mode must be one of ${[...TLS_MODES.keys()].join(', ')}.`);
  return TLS_MODES.get(mode);
}

/** As mysql2 reads its own URLs: a value is JSON where it can be. */
function driverOption(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** One for each host. */
function loginsOf(url: ServerUrl): Mysql2.ConnectionOptions[] {
  const ssl = tlsOf(url);
  const user = takeParameter(url, 'user') ?? url.user;
  const password = takeParameter(url, 'password') ?? url.password;
  const options = Object.fromEntries([...url.parameters].map(([name, text]) => [name, driverOption(text)]));
  return url.hosts.split(',').map(address => {
    const [, host, port = '3306'] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(address)!;
    return { host: host || 'localhost', port: Number(port), user, password, ssl, ...options };
  });
}

function ownTarget(
  driver: typeof Mysql2.default,
  database: string,
  given: Mysql2.ConnectionOptions,
  settings: PoolSettings,
): MysqlTarget {
  const login = { connectTimeout: settings.acquireTimeout, ...withLogin(given, settings) };
  const open = (): Mysql2.Pool =>
    driver.createPool({
      // The server's limit, 16,382 by default, is for all of its connections together.
      maxPreparedStatements: MAX_PREPARED / 2,
      connectionLimit: DEFAULT_POOL_SIZE,
      // Taking a stack trace for every statement costs more than the statement's parameters do.
      trace: false,
      ...login,
      ...requiredOptions(),
      ...(settings.max !== undefined && { connectionLimit: settings.max }),
      database: database || undefined,
      multipleStatements: true,
    });
  return { driver, login, database, open, isBorrowed: false };
}

function borrowedTarget(driver: typeof Mysql2.default, client: MysqlClient): MysqlTarget {
  const pool = ('pool' in client ? client.pool : client) as Mysql2.Pool;
  const { connectionConfig } = pool.config as unknown as { connectionConfig: Mysql2.ConnectionOptions };
  const login = Object.fromEntries(LOGIN_OPTIONS.map(name => [name, connectionConfig[name]]));
  return { driver, login, database: connectionConfig.database ?? '', open: () => pool, isBorrowed: true };
}

async function loadDriver(): Promise<typeof Mysql2.default> {
  return (await import('mysql2').catch(error => driverFailed('MySQL', 'mysql2', error))).default;
}

function openPool(target: MysqlTarget): Promise<Pool> {
  const pool = new MysqlPool(target);
  return opened(pool, () => pool.identify());
}

async function openHosts(
  { database, hosts }: ServerUrl,
  logins: readonly Mysql2.ConnectionOptions[],
  settings: PoolSettings,
): Promise<Pool> {
  const driver = await loadDriver();
  if (logins.length === 1) return openPool(ownTarget(driver, database, logins[0], settings));
  return openCluster({
    description: `MySQL database "${database}" at ${hosts}`,
    acquireTimeout: settings.acquireTimeout,
    describe: describeMysqlError,
    hosts: logins.map(login => ({
      address: `${login.host}:${login.port}`,
      generation: async acquireTimeout =>
        (await takesWrites(ownTarget(driver, database, login, { ...settings, acquireTimeout })))
          ? 0
          : undefined,
      open: () => openPool(ownTarget(driver, database, login, settings)),
    })),
  });
}

/**
 * Reaches a MySQL or MariaDB database by URL, or through a mysql2 pool of your own, which `db.close()`
 * leaves open. Mortise sets the time zone and the SQL mode of each connection that it uses.
 *
 * @example const db = await connect(model, mysql('mysql://app@localhost/music'));
 */
export function mysql(source: string | MysqlClient): Driver {
  if (typeof source !== 'string') {
    if (typeof source?.getConnection !== 'function') invalidUrl('mysql() takes a URL or a mysql2 pool.');
    return { database: 'mysql', open: async () => openPool(borrowedTarget(await loadDriver(), source)) };
  }
  const url = parseServerUrl(source, ['mysql', 'mariadb']);
  const logins = loginsOf(url);
  return { database: 'mysql', takesLogin: true, open: settings => openHosts(url, logins, settings) };
}
