import type { NetConnectOpts } from 'node:net';
import type { Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ignore } from '../../errors/caught.js';
import { ConnectionError } from '../../errors/index.js';
import type { Connection, ConnectionUse, Credentials, PoolUsage } from '../../sql/driver.js';
import type { StoredRow, WriteOutcome } from '../../sql/session.js';
import { CANCEL_PATIENCE, requestCancel, type Backend } from './cancel-request.js';
import { feed, PostgresConnection, type StatementResult } from './connection.js';
import { nodeTls, type ConnectionSource, type SourceFactory } from './source.js';
import { OID, STORED_PARSERS, type TextParser } from './stored-values.js';

// The parts of postgres.js 4 that are used here. Its own types are made for tagged templates.
interface Column {
  readonly name: string;
  readonly type: number;
  readonly parser: TextParser | null;
}

interface Result extends Array<StoredRow> {
  readonly command: string | null;
  readonly count: number | null;
  readonly columns: readonly Column[] | null;
}

interface Query<T = Result> extends Promise<T> {
  /** Set once it is sent. */
  readonly state?: Backend | null;
  readonly settled?: boolean;
  values(): this;
  parsers(choose: (column: Column) => TextParser | null | undefined): this;
  transform(enabled: false): this;
  writable(): Promise<Writable & { readonly count: number }>;
  cancel(): Promise<void>;
}

interface Sql {
  unsafe(text: string, parameters: unknown[], options: { prepare: boolean; simple: boolean }): Query;
  typed(value: unknown, oid: number): unknown;
  batch(queries: Query[]): Query<Result[]>;
}

export interface PostgresJsPool extends Sql {
  readonly options: {
    readonly database: string | null;
    readonly host: string[];
    readonly port: number[];
    readonly path?: string | false;
    readonly max: number;
    user: unknown;
    pass: unknown;
  };
  readonly stats: Readonly<Record<'connections' | 'idle' | 'waiting', number>>;
  reserve(): Promise<Sql & { release(): void }>;
  end(options: { timeout: number }): Promise<void>;
}

export type PostgresJs = (url: string, options: object) => PostgresJsPool;
type ParserChoice = Parameters<Query['parsers']>[0];

const PREPARED = { prepare: true, simple: false };
const UNPREPARED = { prepare: false, simple: false };
const SIMPLE = { prepare: false, simple: true };
/** Each statement of a batch waits in memory, and a larger batch saves no more time. */
const BATCH_STATEMENTS = 500;

/** The driver's own parsers read straight from its buffer, but a user's pool may have replaced them. */
const builtInParsers: ParserChoice = column => (STORED_PARSERS.has(column.type) ? column.parser : null);
const ownParsers: ParserChoice = column => STORED_PARSERS.get(column.type);

function outcomeOf(result: Result): WriteOutcome {
  return { rowCount: result.count ?? 0, rows: result };
}

class PostgresJsConnection extends PostgresConnection {
  private running: Query<unknown> | undefined;
  private backend: Backend | null | undefined;
  private isCopying = false;

  constructor(
    use: ConnectionUse,
    private readonly sql: Sql & { release?(): void },
    private readonly parsers: ParserChoice,
    private readonly keeping: typeof PREPARED,
    private readonly servers: readonly NetConnectOpts[] = [],
    private readonly pooler?: NetConnectOpts,
  ) {
    super(use);
  }

  read(sql: string, parameters: unknown[]): Promise<StoredRow[]> {
    return this.query(sql, parameters, this.keeping);
  }

  write(sql: string, parameters: unknown[]): Promise<WriteOutcome> {
    return this.query(sql, parameters, this.keeping).then(outcomeOf);
  }

  async writeEach(sql: string, parameterLists: readonly unknown[][]): Promise<WriteOutcome[]> {
    const outcomes: WriteOutcome[] = [];
    for (let start = 0; start < parameterLists.length; start += BATCH_STATEMENTS) {
      const lists = parameterLists.slice(start, start + BATCH_STATEMENTS);
      const batch = this.sql.batch(lists.map(parameters => this.query(sql, parameters, this.keeping)));
      this.running = batch;
      outcomes.push(...(await batch).map(outcomeOf));
    }
    return outcomes;
  }

  async copy(sql: string, chunks: Iterable<string>): Promise<number> {
    const target = await this.query(sql, [], SIMPLE).writable();
    this.isCopying = true;
    await feed(target, chunks).finally(() => (this.isCopying = false));
    return target.count;
  }

  async cancel(): Promise<void> {
    const { running, pooler } = this;
    const backend = running?.state ?? this.backend;
    // To the driver a COPY is over once it takes rows. It does not say which host it chose, and the others ignore the key.
    if (this.isCopying) await Promise.allSettled(this.servers.map(server => requestCancel(server, backend!)));
    else if (!pooler) await running?.cancel();
    else if (backend && !running?.settled) await requestCancel(pooler, backend);
  }

  /** The driver itself cuts a link on which a cancellation goes unanswered. */
  destroy(): void {
    // The pool as a whole replaces what it loses.
    this.lost = this.sql.release !== undefined;
    this.cancel().catch(ignore);
    const { running } = this;
    if (this.pooler && running && !running.settled)
      setTimeout(() => void (running.settled || running.cancel().catch(ignore)), CANCEL_PATIENCE).unref();
  }

  /** The driver closes a connection that comes back inside a transaction. */
  release(): void {
    this.sql.release?.();
  }

  protected async runOnce(sql: string, parameters: unknown[]): Promise<StatementResult[]> {
    const reply = await this.query(sql, parameters, parameters.length > 0 ? UNPREPARED : SIMPLE);
    const results = 'command' in reply ? [reply] : (reply as Result[]);
    return results.map(result => ({
      command: result.command ?? '',
      rowCount: result.count ?? result.length,
      rows: result,
      columns: result.columns ?? [],
    }));
  }

  private query(sql: string, parameters: unknown[], options: typeof PREPARED): Query {
    // The server infers the type of an `unknown` parameter, while the driver passes its text on unchanged.
    // Left to itself it would quote JSON a second time and cut timestamps to milliseconds.
    const typed = parameters.map(value =>
      this.sql.typed(value, value instanceof Uint8Array ? OID.bytea : OID.unknown),
    );
    const query = this.sql.unsafe(sql, typed, options).values().parsers(this.parsers).transform(false);
    // The pool's own connection object serves many reads at once, none of which is ever cancelled.
    if (this.pooler) this.backend ??= this.running?.state;
    if (this.sql.release) this.running = query;
    return query;
  }
}

function reserving(
  pool: PostgresJsPool,
  parsers: ParserChoice,
  prepare: boolean,
): (use: ConnectionUse) => Promise<Connection> {
  if (typeof pool.batch !== 'function') {
    throw new ConnectionError(
      'Mortise needs postgres.js 4.3 or later. Install it with: npm install postgres@4',
      {
        code: 'DRIVER_MISSING',
      },
    );
  }
  const keeping = prepare ? PREPARED : UNPREPARED;
  const { path, host, port } = pool.options;
  const servers = path
    ? [{ path }]
    : host.map((name, index) => ({ host: name, port: port[index] ?? port[0] }));
  const pooler = prepare ? undefined : servers[0];
  return use =>
    pool.reserve().then(sql => new PostgresJsConnection(use, sql, parsers, keeping, servers, pooler));
}

function usageOf({ stats: { connections, idle, waiting }, options }: PostgresJsPool): PoolUsage {
  return { used: connections - idle, idle, waiting, max: options.max };
}

/**
 * The driver asks for the user, and takes the password from its options as soon as it has the answer.
 * Each answer gets a turn of the event loop to itself, so that connections that open together keep their pairs.
 */
function logInWith({ options }: PostgresJsPool, credentials: () => Promise<Credentials>): void {
  const usual = options.user;
  options.user = async (): Promise<unknown> => {
    const { user = usual, password } = await credentials();
    await nextTurn();
    options.pass = password;
    return user;
  };
}

export function borrowedPostgresJs(pool: PostgresJsPool, prepare: boolean): ConnectionSource {
  return { acquire: reserving(pool, ownParsers, prepare), usage: () => usageOf(pool), close: async () => {} };
}

export function postgresJsFactory(postgres: PostgresJs): SourceFactory {
  return (url, { max, acquireTimeout, prepare, tls, credentials }) => {
    const pool = postgres(url, {
      max,
      connect_timeout: acquireTimeout / 1000,
      queue_timeout: acquireTimeout / 1000,
      // After a failure the driver refuses work for this long; by default that grows to 20 seconds.
      backoff: (failures: number) => Math.min(0.01 * failures, 0.25),
      fetch_types: false,
      onnotice: ignore,
      connection: { DateStyle: 'ISO' },
      ...(tls && { ssl: nodeTls(tls) }),
    });
    if (credentials) logInWith(pool, credentials);
    const reserve = reserving(pool, builtInParsers, prepare);
    // Reads go to the pool as a whole, which spares a reservation and lets it pipeline them under load.
    const shared = new PostgresJsConnection('read', pool, builtInParsers, prepare ? PREPARED : UNPREPARED);
    return {
      acquire: use => (use === 'read' ? shared : reserve(use)),
      usage: () => usageOf(pool),
      close: () => pool.end({ timeout: 1 }),
    };
  };
}
