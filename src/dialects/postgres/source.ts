import type { Connection, ConnectionUse } from '../../sql/driver.js';
import type { MaybePromise } from '../../sql/session.js';

/** A pool of either driver. */
export interface ConnectionSource {
  acquire(use: ConnectionUse): MaybePromise<Connection>;
  close(): Promise<void>;
}

export interface SourceSettings {
  readonly max: number;
  readonly acquireTimeout: number;
  readonly prepare: boolean;
}

export type SourceFactory = (url: string, settings: SourceSettings) => ConnectionSource;
