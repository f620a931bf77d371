import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UnsupportedError } from '../errors/index.js';
import type { Model } from '../model/model.js';
import { parseConnectionString } from './connection-string.js';
import { resolveTarget } from './resolve.js';
import { formatServerUrl, parseServerUrl } from './shared/server-url.js';
import { parseSqliteUrl } from './sqlite/options.js';

/** The URL of a database that does not exist yet, of the same kind and on the same server as `like`. */
export async function throwawayUrl(like: string, model: Model): Promise<string> {
  const { database } = (await resolveTarget(like)).driver;
  const url = /^\s*\w+:/.test(like) ? like.trim() : parseConnectionString(like.trim()).url;
  const name = `mortise_test_${randomBytes(8).toString('hex')}`;
  if (database === 'sqlite') {
    return parseSqliteUrl(url).path === ':memory:'
      ? url
      : `sqlite:${join(tmpdir(), `${name}.db`)}?synchronous=off`;
  }

  const elsewhere = model.metadata(database).entities.find(type => type.table?.schema !== undefined);
  if (database === 'mysql' && elsewhere) {
    throw new UnsupportedError(
      `${elsewhere.name} has a schema, which on MySQL is a database of its own and would not be thrown away. Test this model on SQLite or PostgreSQL.`,
    );
  }
  const server = parseServerUrl(url, [url.slice(0, url.indexOf(':')).toLowerCase()]);
  // A driver would let either of these overrule the path, and the tests would run on the real database.
  for (const parameter of ['database', 'dbname']) server.parameters.delete(parameter);
  return formatServerUrl({ ...server, database: name });
}
