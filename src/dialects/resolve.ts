import type { Driver } from '../sql/driver.js';
import type { ConnectionSettings } from './connection-string.js';
import { invalidUrl } from './shared/drivers.js';

export interface ResolvedTarget extends Omit<ConnectionSettings, 'url'> {
  readonly driver: Driver;
}

const EXPECTED =
  'It must start with sqlite:, postgres://, mysql://, mariadb:// or mssql://, or be an ADO connection string.';

/** Each dialect is loaded on use, so that an application pays only for its own. */
async function driverOfUrl(url: string): Promise<Driver> {
  const [, scheme = '', slashes] = /^([a-z][a-z\d+]*):(\/\/)?/i.exec(url) ?? [];
  switch (scheme.toLowerCase()) {
    case 'sqlite':
      return (await import('./sqlite/index.js')).sqlite(url);
    case 'postgres':
    case 'postgresql':
      return (await import('./postgres/index.js')).postgres(url);
    case 'mysql':
    case 'mariadb':
      return (await import('./mysql/index.js')).mysql(url);
    case 'mssql':
    case 'sqlserver':
      return (await import('./mssql/index.js')).mssql(url);
    default:
      return invalidUrl(
        `${slashes ? `A database URL cannot start with ${scheme}://` : 'This is not a database URL'}. ${EXPECTED}`,
      );
  }
}

/** Finds the driver for a URL or a connection string. It reaches no database. */
export async function resolveTarget(target: string | Driver): Promise<ResolvedTarget> {
  if (typeof target !== 'string') {
    if (typeof target?.open === 'function' && typeof target.database === 'string') return { driver: target };
    invalidUrl(
      target == null
        ? `The database URL is ${String(target)}. Check the variable that it comes from.`
        : "connect takes a URL or a driver. Wrap a pool of your own, as in postgres(pool) from 'mortise/postgres'.",
    );
  }
  const text = target.trim();
  if (!/^[a-z][\w -]*=/i.test(text)) return { driver: await driverOfUrl(text) };
  const { url, ...settings } = (await import('./connection-string.js')).parseConnectionString(text);
  return { ...settings, driver: await driverOfUrl(url) };
}
