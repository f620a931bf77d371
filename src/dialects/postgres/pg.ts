import type { Socket } from 'node:net';
import type {
  Client as PgClient,
  ClientConfig,
  Pool,
  PoolClient,
  QueryArrayConfig,
  QueryArrayResult,
} from 'pg';
import { ignore } from '../../errors/caught.js';
import type { Connection, ConnectionUse, Credentials, PoolUsage } from '../../sql/driver.js';
import type { StoredRow, WriteOutcome } from '../../sql/session.js';
import { codeOf, MAX_PREPARED, writeInTurn } from '../shared/drivers.js';
import { feed, PostgresConnection, type StatementResult } from './connection.js';
import { nodeTls, type ConnectionSource, type SourceFactory } from './source.js';
import { STORED_PARSERS } from './stored-values.js';

/** The driver's protocol object. Its types leave out what cancelling and closing a statement need. */
interface Protocol {
  readonly stream: Socket;
  readonly parsedStatements: Record<string, string>;
  connect(portOrPath: number | string, host?: string): void;
  cancel(processId: number, secretKey: number): void;
  close(message: { type: 'S'; name: string }): void;
  on(event: string, listener: () => void): this;
}

type Client = Omit<PoolClient, 'connection'> & {
  readonly connection: Protocol;
  readonly processID: number;
  readonly secretKey: number;
};

const keepText = (text: string): string => text;
const TYPES = {
  getTypeParser: (oid: number) => STORED_PARSERS.get(oid) ?? keepText,
} as QueryArrayConfig['types'];
/** After a change of schema, a prepared statement may be gone or hold types that no longer fit. */
const STALE_STATEMENT = /^(?:0A000|26000|42804|42883)$/;

/** Names must not meet those of another process that shares a server connection through a pooler. */
const NAME_PREFIX = `mortise_${Math.random().toString(36).slice(2, 10)}_`;
let statementCount = 0;
const statementNames = new WeakMap<Client, Map<string, string>>();

class PgConnection extends PostgresConnection {
  cancellations = 0;
  private readonly onError = (): void => void (this.lost = true);

  constructor(
    use: ConnectionUse,
    private readonly client: Client,
    private readonly names: Map<string, string> | undefined,
  ) {
    super(use);
    // Without a listener, a link that breaks while the client is checked out ends the process.
    client.on('error', this.onError);
  }

  read(sql: string, parameters: unknown[]): Promise<StoredRow[]> {
    return this.prepared(sql, parameters).then(result => result.rows);
  }

  write(sql: string, parameters: unknown[]): Promise<WriteOutcome> {
    return this.prepared(sql, parameters).then(({ rowCount, rows }) => ({ rowCount: rowCount ?? 0, rows }));
  }

  writeEach(sql: string, parameterLists: readonly unknown[][]): Promise<WriteOutcome[]> {
    return writeInTurn(this, sql, parameterLists);
  }

  async copy(sql: string, chunks: Iterable<string>): Promise<number> {
    const { default: streams } = await import('pg-copy-streams');
    const target = this.client.query(streams.from(sql));
    await feed(target, chunks);
    return target.rowCount;
  }

  /** The server closes the request's own connection once it has passed the request on. */
  cancel(): Promise<void> {
    this.cancellations++;
    const { host, port, processID, secretKey, connection } = this.client;
    const request = new (connection.constructor as new () => Protocol)();
    return new Promise((resolve, reject) => {
      request
        .on('connect', () => request.cancel(processID, secretKey))
        .on('error', reject)
        .on('end', resolve);
      if (host.startsWith('/')) request.connect(`${host}/.s.PGSQL.${port}`);
      else request.connect(port, connection.stream.remoteAddress ?? host);
      request.stream.unref();
    });
  }

  destroy(): void {
    this.lost = true;
    this.client.connection.stream.destroy();
  }

  release(broken: boolean): void {
    const unusable = broken || this.lost || this.inTransaction;
    if (!unusable) this.client.off('error', this.onError);
    this.client.release(unusable);
  }

  protected async runOnce(text: string, values: unknown[]): Promise<StatementResult[]> {
    const reply = await this.query(text, values, undefined);
    return (Array.isArray(reply) ? (reply as QueryArrayResult[]) : [reply]).map(result => ({
      command: result.command ?? '',
      rowCount: result.rowCount ?? result.rows.length,
      rows: result.rows,
      columns: result.fields.map(({ name, dataTypeID }) => ({ name, type: dataTypeID })),
    }));
  }

  private query(text: string, values: unknown[], name: string | undefined): Promise<QueryArrayResult> {
    return new Promise((resolve, reject) => {
      this.client.query({ text, values, name, rowMode: 'array', types: TYPES }, (error, result) =>
        error ? reject(error) : resolve(result),
      );
    });
  }

  private prepared(sql: string, parameters: unknown[]): Promise<QueryArrayResult> {
    const { names } = this;
    if (!names) return this.query(sql, parameters, undefined);
    const known = names.get(sql);
    if (known === undefined) {
      if (names.size >= MAX_PREPARED) this.forget(names.keys().next().value!);
      const name = NAME_PREFIX + ++statementCount;
      names.set(sql, name);
      return this.query(sql, parameters, name);
    }
    return this.query(sql, parameters, known).catch((error: unknown) => {
      if (!STALE_STATEMENT.test(codeOf(error))) throw error;
      this.forget(sql);
      if (this.inTransaction) throw error;
      return this.prepared(sql, parameters);
    });
  }

  /** The protocol's message needs no round trip, and works in an aborted transaction, unlike DEALLOCATE. */
  private forget(sql: string): void {
    const name = this.names!.get(sql)!;
    this.names!.delete(sql);
    this.client.connection.close({ type: 'S', name });
    delete this.client.connection.parsedStatements[name];
  }
}

async function acquire(pool: Pool, use: ConnectionUse, prepare: boolean): Promise<Connection> {
  const client = (await pool.connect()) as unknown as Client;
  const known = statementNames.get(client);
  const names = known ?? new Map<string, string>();
  const connection = new PgConnection(use, client, prepare ? names : undefined);
  if (known) return connection;
  try {
    // PgBouncer keeps this setting for each of its clients, also in transaction mode.
    await connection.script('SET DateStyle = ISO');
  } catch (error) {
    connection.release(true);
    throw error;
  }
  statementNames.set(client, names);
  return connection;
}

function usageOf({ totalCount, idleCount, waitingCount, options }: Pool): PoolUsage {
  return { used: totalCount - idleCount, idle: idleCount, waiting: waitingCount, max: options.max };
}

/** The driver takes a function for the password, but not for the user. */
function loggingInWith(Base: typeof PgClient, credentials: () => Promise<Credentials>): typeof PgClient {
  type Done = (error: Error | null) => void;
  const Connecting = Base as unknown as new (config?: ClientConfig) => {
    user: string;
    password: string;
    readonly connectionParameters: { user: string };
    connect(done: Done): void;
  };
  return class extends Connecting {
    override connect(done: Done): void {
      credentials()
        .then(({ user = this.user, password }) => {
          this.user = this.connectionParameters.user = user;
          this.password = password;
          super.connect(done);
        })
        .catch(done);
    }
  } as unknown as typeof PgClient;
}

export function borrowedPg(pool: Pool, prepare: boolean): ConnectionSource {
  return { acquire: use => acquire(pool, use, prepare), usage: () => usageOf(pool), close: async () => {} };
}

export function pgFactory(PgPool: typeof Pool, Base: typeof PgClient): SourceFactory {
  return (connectionString, { max, acquireTimeout, prepare, tls, credentials }) => {
    const pool = new PgPool({
      connectionString,
      max,
      connectionTimeoutMillis: acquireTimeout,
      // Closing an idle connection would throw its prepared statements away.
      idleTimeoutMillis: 0,
      keepAlive: true,
      keepAliveInitialDelayMillis: 60_000,
      // Given an address and not a name, the driver would have the certificate checked against `localhost`.
      ...(tls && { ssl: { host: new Base({ connectionString }).host, ...nodeTls(tls) } }),
      ...(credentials && { Client: loggingInWith(Base, credentials) }),
    });
    // The pool drops an idle connection that breaks, and no caller is there to be told.
    pool.on('error', ignore);
    return {
      acquire: use => acquire(pool, use, prepare),
      usage: () => usageOf(pool),
      close: () => pool.end(),
    };
  };
}
