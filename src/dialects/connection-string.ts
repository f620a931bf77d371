import type { DatabaseKind } from '../model/per-database.js';
import { mssqlUrl } from './mssql/connection-string.js';
import { invalidUrl } from './shared/drivers.js';
import { formatServerUrl } from './shared/server-url.js';

/** What an ADO connection string says, in the terms of `connect`. */
export interface ConnectionSettings {
  readonly url: string;
  readonly max?: number | undefined;
  readonly acquireTimeout?: number | undefined;
  readonly timeout?: number | undefined;
}

/** A value may be quoted, with the quote doubled inside it, so that it can hold semicolons. */
const PAIR =
  /[\s;]*([a-z][\w -]*?)\s*=\s*(?:"((?:[^"]|"")*)"|'((?:[^']|'')*)'|\{((?:[^}]|\}\})*)\}|([^;]*?))\s*(?:;[\s;]*|$)/giy;

const PROVIDERS: readonly (readonly [DatabaseKind, RegExp])[] = [
  ['sqlite', /sqlite/i],
  ['postgres', /postgres|npgsql/i],
  ['mysql', /mysql|maria/i],
  ['mssql', /mssql|sql ?server|sqlclient|sqloledb/i],
];

/** Keywords that only one database's .NET provider is commonly given. */
const TELLING_KEYWORDS: readonly (readonly [DatabaseKind, readonly string[]])[] = [
  [
    'mssql',
    ['initialcatalog', 'trustedconnection', 'integratedsecurity', 'multipleactiveresultsets', 'encrypt'],
  ],
  ['postgres', ['host', 'username', 'searchpath']],
  [
    'mysql',
    ['uid', 'pwd', 'user', 'allowuservariables', 'allowpublickeyretrieval', 'charset', 'characterset'],
  ],
];

/** These tune a .NET provider, and nothing here depends on them. */
const IGNORED_KEYWORDS = new Set([
  ...[
    'pooling',
    'minpoolsize',
    'minimumpoolsize',
    'connectionlifetime',
    'connectionidlelifetime',
    'keepalive',
  ],
  ...[
    'persistsecurityinfo',
    'includeerrordetail',
    'enlist',
    'multiplexing',
    'maxautoprepare',
    'noresetonclose',
  ],
  ...['allowuservariables', 'allowpublickeyretrieval', 'charset', 'characterset', 'treattinyasboolean'],
  ...['trustservercertificate', 'cache', 'version', 'foreignkeys'],
]);

const TLS_MODES = new Map([
  ['disable', ['disable', 'disabled']],
  ['disabled', ['disable', 'disabled']],
  ['none', ['disable', 'disabled']],
  ['prefer', ['prefer']],
  ['require', ['require', 'required']],
  ['required', ['require', 'required']],
  ['verifyca', ['verify-ca', 'verify_ca']],
  ['verifyfull', ['verify-full', 'verify_identity']],
]);

const simplified = (keyword: string): string => keyword.toLowerCase().replace(/[\s_-]/g, '');

/** The pairs of a connection string. Each is taken once, so that what is left over can be refused. */
class Keywords {
  private readonly values = new Map<string, string>();
  private readonly order: string[] = [];

  constructor(text: string) {
    let length = 0;
    for (const [whole, keyword, double, single, braced, bare] of text.matchAll(PAIR)) {
      const value =
        double?.replaceAll('""', '"') ?? single?.replaceAll("''", "'") ?? braced?.replaceAll('}}', '}');
      this.values.set(simplified(keyword), value ?? bare);
      this.order.push(simplified(keyword));
      length += whole.length;
    }
    if (length < text.length) {
      invalidUrl(
        'The connection string is not a list of Keyword=value pairs. Quote a value that holds a semicolon.',
      );
    }
  }

  peek(...keywords: readonly string[]): string | undefined {
    return keywords.map(keyword => this.values.get(keyword)).find(value => value !== undefined);
  }

  take(...keywords: string[]): string | undefined {
    const value = this.peek(...keywords);
    for (const keyword of keywords) this.values.delete(keyword);
    return value;
  }

  /** In ADO, zero means no limit. */
  takeNumber(unit: number, ...keywords: string[]): number | undefined {
    const value = this.take(...keywords);
    if (value !== undefined && !/^\d+$/.test(value))
      invalidUrl(`${keywords[0]} in the connection string must be a whole number.`);
    return Number(value) * unit || undefined;
  }

  assertAllTaken(): void {
    const unknown = [...this.values.keys()].find(keyword => !IGNORED_KEYWORDS.has(keyword));
    if (unknown === undefined) return;
    // It goes by its position, since it may be the tail of a password whose semicolon was not quoted.
    invalidUrl(
      `Mortise does not know keyword number ${this.order.indexOf(unknown) + 1} of the connection string. Remove it, or use a URL.`,
    );
  }
}

function databaseOf(keywords: Keywords): DatabaseKind {
  const provider = keywords.take('provider', 'providername', 'driver');
  if (provider !== undefined) {
    const named = PROVIDERS.find(([, pattern]) => pattern.test(provider));
    return (
      named?.[0] ??
      invalidUrl('The Provider of the connection string must be sqlite, postgres, mysql or mssql.')
    );
  }
  const port = keywords.peek('port');
  if (port === '5432' || port === '3306') return port === '5432' ? 'postgres' : 'mysql';
  const telling = TELLING_KEYWORDS.find(([, own]) => keywords.peek(...own) !== undefined);
  if (telling) return telling[0];
  // Npgsql has this keyword too, and has been told by now.
  if (keywords.peek('trustservercertificate', 'authentication') !== undefined) return 'mssql';
  if (keywords.peek('server', 'database', 'userid') === undefined && keywords.peek('datasource', 'filename'))
    return 'sqlite';
  return invalidUrl(
    'The connection string does not tell which database it is for. Add Provider=postgres, Provider=mysql or Provider=mssql.',
  );
}

function sqliteUrl(keywords: Keywords): string {
  const path = keywords.take('datasource', 'filename') ?? '';
  const mode = simplified(keywords.take('mode') ?? 'readwritecreate');
  if (mode === 'memory') return 'sqlite::memory:';
  if (!/^read(?:only|write|writecreate)$/.test(mode))
    invalidUrl('Mode must be ReadOnly, ReadWrite, ReadWriteCreate or Memory.');
  return `sqlite:${path}${mode === 'readonly' ? '?mode=ro' : ''}`;
}

function serverParameters(keywords: Keywords, isPostgres: boolean): URLSearchParams {
  const parameters = new URLSearchParams();
  const tls = keywords.take('sslmode');
  if (tls !== undefined) {
    const mode = TLS_MODES.get(simplified(tls))?.[isPostgres ? 0 : 1];
    parameters.set(
      'sslmode',
      mode ?? invalidUrl('SSL Mode must be Disable, Require, VerifyCA or VerifyFull.'),
    );
  }
  const application = keywords.take('applicationname');
  if (application && isPostgres) parameters.set('application_name', application);
  const searchPath = isPostgres && keywords.take('searchpath');
  if (searchPath)
    parameters.set(
      'options',
      `-csearch_path=${searchPath.replace(/\s*,\s*/g, ',').replace(/[\s\\]/g, '\\$&')}`,
    );
  return parameters;
}

function serverUrl(keywords: Keywords, scheme: DatabaseKind): string {
  const parameters = serverParameters(keywords, scheme === 'postgres');
  const server = (keywords.take('host', 'server', 'datasource', 'address') ?? 'localhost').replace(
    /^tcp:/i,
    '',
  );
  const port = keywords.take('port');
  const isSocket = server.startsWith('/');
  if (isSocket) parameters.set(scheme === 'postgres' ? 'host' : 'socketPath', server);
  const hosts = (isSocket ? 'localhost' : server).replace(/,\s*(\d+)$/, ':$1').split(/\s*,\s*/);
  const bracketed = hosts.map(host => (/^[\da-f]*:[\da-f]*:/i.test(host) ? `[${host}]` : host));
  return formatServerUrl({
    scheme,
    user: keywords.take('username', 'userid', 'user', 'uid') ?? '',
    password: keywords.take('password', 'pwd') ?? '',
    hosts: bracketed.map(host => (port && !/:\d+$/.test(host) ? `${host}:${port}` : host)).join(','),
    database: keywords.take('database', 'initialcatalog', 'db') ?? '',
    parameters,
  });
}

function urlOf(keywords: Keywords, database: DatabaseKind): string {
  if (database === 'mssql') return mssqlUrl((...names) => keywords.take(...names));
  return database === 'sqlite' ? sqliteUrl(keywords) : serverUrl(keywords, database);
}

/** Reads `Host=localhost;Database=shop;Username=app` and its kin from .NET. */
export function parseConnectionString(text: string): ConnectionSettings {
  const keywords = new Keywords(text);
  const database = databaseOf(keywords);
  const settings = {
    max: keywords.takeNumber(1, 'maxpoolsize', 'maximumpoolsize'),
    acquireTimeout: keywords.takeNumber(1000, 'timeout', 'connecttimeout', 'connectiontimeout'),
    timeout: keywords.takeNumber(1000, 'commandtimeout', 'defaultcommandtimeout', 'defaulttimeout'),
    url: urlOf(keywords, database),
  };
  keywords.assertAllTaken();
  return settings;
}
