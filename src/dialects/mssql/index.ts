import type { ConnectionConfiguration } from 'tedious';
import type { Driver } from '../../sql/driver.js';
import { driverFailed, invalidUrl } from '../shared/drivers.js';
import { opened } from '../shared/opening.js';
import { withTls } from './login.js';
import { MssqlPool } from './pool.js';
import { parseMssqlUrl } from './url.js';

/** What tedious takes to make a connection. */
export interface MssqlConfig {
  readonly server: string;
  readonly authentication?: object | undefined;
  readonly options?: object | undefined;
}

/**
 * Reaches a SQL Server or Azure SQL database by URL, or by a tedious configuration for what a URL cannot
 * say, such as a token credential. Mortise keeps the pool, and sets the options that its SQL relies on.
 *
 * @example const db = await connect(model, mssql('mssql://app:secret@localhost/music'));
 */
export function mssql(source: string | MssqlConfig): Driver {
  if (typeof source !== 'string' && typeof source?.server !== 'string')
    invalidUrl('mssql() takes a URL or a tedious configuration.');
  const login = typeof source === 'string' ? parseMssqlUrl(source) : (source as ConnectionConfiguration);
  return {
    database: 'mssql',
    takesLogin: typeof source === 'string',
    async open(settings) {
      const driver = await import('tedious').catch(error => driverFailed('SQL Server', 'tedious', error));
      const pool = new MssqlPool(driver, withTls(login, settings), settings);
      return opened(pool, () => pool.identify());
    },
  };
}
