import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from 'tedious';
import { parseMssqlUrl } from '../../src/dialects/mssql/url.js';
import { lazily, type Raw } from './raw.js';

type Row = Record<string, unknown>;

// Loaded on use: it takes longer to import than most test files take to run.
const tedious = () => import('tedious');

function asText(value: unknown, type: string): unknown {
  if (!(value instanceof Date)) return value;
  const text = value.toISOString();
  return type === 'Date'
    ? text.slice(0, 10)
    : type === 'Time'
      ? text.slice(11, 23)
      : text.slice(0, 23).replace('T', ' ');
}

async function send(link: Connection, sql: string, parameters: unknown[] = []): Promise<Row[]> {
  const { Request, TYPES } = await tedious();
  let position = 0;
  const text = parameters.length > 0 ? sql.replaceAll('?', () => `@p${++position}`) : sql;
  const typeOf = (value: unknown) => {
    if (value instanceof Buffer) return TYPES.VarBinary;
    if (typeof value === 'number') return Number.isInteger(value) ? TYPES.Int : TYPES.Float;
    return typeof value === 'boolean' ? TYPES.Bit : typeof value === 'bigint' ? TYPES.BigInt : TYPES.NVarChar;
  };
  return new Promise((resolve, reject) => {
    const rows: Row[] = [];
    const request = new Request(text, error =>
      error ? reject(error instanceof AggregateError ? error.errors[0] : error) : resolve(rows),
    );
    request.on(
      'row',
      (cells: { value: unknown; metadata: { colName: string; type: { name: string } } }[]) => {
        // A column that is computed has no name here.
        rows.push(
          Object.fromEntries(
            cells.map(({ value, metadata }, at) => [
              metadata.colName || `column${at}`,
              asText(value, metadata.type.name),
            ]),
          ),
        );
      },
    );
    parameters.forEach((value, at) => request.addParameter(`p${at + 1}`, typeOf(value), value));
    if (parameters.length > 0) link.execSql(request);
    else link.execSqlBatch(request);
  });
}

/** The other databases take a value for a generated column without being told. */
async function sendGivingKeys(link: Connection, sql: string, parameters?: unknown[]): Promise<Row[]> {
  const table = /^\s*insert into ([^\s(]+)\s*\(/i.exec(sql)?.[1];
  try {
    return await send(link, sql, parameters);
  } catch (error) {
    if (!table || !/IDENTITY_INSERT|non-DEFAULT value/.test((error as Error).message)) throw error;
    await send(link, `SET IDENTITY_INSERT ${table} ON`);
    return send(link, sql, parameters).finally(() => send(link, `SET IDENTITY_INSERT ${table} OFF`));
  }
}

/** A batch is compiled whole, before its first statement has made what the next one uses. */
function batchesOf(script: string): string[] {
  const isPlain = !/\b(?:begin|declare|exec)\b|^GO$/im.test(script);
  const separator = isPlain ? /;\s*(?=(?:insert|create|alter|update|delete|drop)\s)/i : /^\s*GO\s*$/im;
  return script.split(separator).filter(batch => batch.trim() !== '');
}

/** `exec` takes batches, with GO between them. */
export function mssqlRaw(url: string): Raw {
  const open = async () => {
    const { options, ...login } = parseMssqlUrl(url);
    const link = new (await tedious()).Connection({
      ...login,
      options: { ...options, requestTimeout: 0, maxRetriesOnTransientErrors: 0 },
    });
    link.on('error', () => {});
    await new Promise<void>((resolve, reject) => link.connect(error => (error ? reject(error) : resolve())));
    return link;
  };
  // The driver takes one request at a time.
  let last: Promise<unknown> = Promise.resolve();
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => (last = last.then(work, work)) as Promise<T>;
  return lazily(open, {
    query: (link, sql, parameters) => inTurn(() => sendGivingKeys(link, sql, parameters)),
    exec: (link, script) =>
      inTurn(async () => {
        for (const batch of batchesOf(script)) await sendGivingKeys(link, batch);
      }),
    close: link => link.close(),
  });
}

export async function isBabelfish(url: string): Promise<boolean> {
  const raw = mssqlRaw(url);
  const [{ version }] = await raw
    .query<{ version: string }>('SELECT @@VERSION AS version')
    .finally(() => raw.close());
  return version.startsWith('Babelfish');
}

/** The settings that Mortise gives a database it creates. Babelfish always has them. */
export function createMssqlDatabase(name: string): string[] {
  const set = (option: string) =>
    `IF @@VERSION NOT LIKE 'Babelfish%' EXEC('ALTER DATABASE ${name} SET ${option} ON')`;
  return [`CREATE DATABASE ${name}`, set('READ_COMMITTED_SNAPSHOT'), set('ALLOW_SNAPSHOT_ISOLATION')];
}

/** The server takes a moment to notice that a connection has closed. */
export async function dropMssqlDatabase(admin: Raw, name: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await admin.exec(`DROP DATABASE IF EXISTS ${name}`);
    } catch (error) {
      if (attempt === 20) throw error;
      await sleep(50 * attempt);
    }
  }
}
