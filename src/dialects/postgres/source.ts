import type { ConnectionOptions } from 'node:tls';
import type { Connection, ConnectionUse, LoginSettings, PoolUsage, TlsOptions } from '../../sql/driver.js';
import type { MaybePromise } from '../../sql/session.js';

/** A pool of either driver. */
export interface ConnectionSource {
  acquire(use: ConnectionUse): MaybePromise<Connection>;
  usage(): PoolUsage;
  close(): Promise<void>;
}

interface SourceSettings extends LoginSettings {
  readonly max: number;
  readonly acquireTimeout: number;
  readonly prepare: boolean;
}

export type SourceFactory = (url: string, settings: SourceSettings) => ConnectionSource;

/** Both drivers pass these on to Node. */
export function nodeTls({ verify = 'full', ...files }: TlsOptions): ConnectionOptions {
  return {
    ...(files as ConnectionOptions),
    rejectUnauthorized: verify !== 'none',
    ...(verify === 'ca' && { checkServerIdentity: () => undefined }),
  };
}
