import { checkOptionNames } from '../../errors/index.js';
import { invalidUrl } from '../shared/drivers.js';

export interface SqliteOptions {
  readonly readonly?: boolean | undefined;
  /** How long to wait for another connection's lock, in milliseconds. Defaults to 5,000. */
  readonly busyTimeout?: number | undefined;
  /** Defaults to `full`, under which a commit survives a power cut. */
  readonly synchronous?: 'off' | 'normal' | 'full' | 'extra' | undefined;
}

export function checkOptions(options: SqliteOptions): void {
  checkOptionNames(options, ['readonly', 'busyTimeout', 'synchronous'], 'sqlite()');
  const { busyTimeout = 0, synchronous = 'full' } = options;
  if (!Number.isInteger(busyTimeout) || busyTimeout < 0) {
    invalidUrl("SQLite's busy timeout must be a whole number of milliseconds.");
  }
  if (!['off', 'normal', 'full', 'extra'].includes(synchronous)) {
    invalidUrl("SQLite's synchronous must be off, normal, full or extra.");
  }
}

function optionOf([name, value]: [string, string]): SqliteOptions {
  if (name === 'mode' && (value === 'ro' || value === 'rwc')) return { readonly: value === 'ro' };
  if (name === 'busy_timeout') return { busyTimeout: Number(value) };
  if (name === 'synchronous') return { synchronous: value.toLowerCase() as SqliteOptions['synchronous'] };
  return invalidUrl('A sqlite: URL takes only mode=ro, busy_timeout=MILLISECONDS and synchronous=LEVEL.');
}

/** The path is taken as it is written, with no percent-decoding. */
export function parseSqliteUrl(url: string): { path: string; options: SqliteOptions } {
  const [, path, query] = /^sqlite:(?:\/\/(?:\/(?=[a-z]:))?)?(.*?)(?:\?(\w+=[^?]*))?$/is.exec(url)!;
  return { path, options: Object.assign({}, ...[...new URLSearchParams(query)].map(optionOf)) };
}
