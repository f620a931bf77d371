import { setTimeout as sleep } from 'node:timers/promises';
import { Pool as Tarn, TimeoutError as PoolTimeout } from 'tarn';
import type { ConnectionConfiguration } from 'tedious';
import { ignore } from '../../errors/caught.js';
import type { Dialect } from '../../sql/dialect.js';
import type {
  Connection,
  Failure,
  Pool,
  PoolSettings,
  PoolUsage,
  TransactionSyntax,
} from '../../sql/driver.js';
import type { DatabaseAdmin, StoredRow } from '../../sql/session.js';
import { DEFAULT_POOL_SIZE, invalidUrl, ISOLATION_SQL } from '../shared/drivers.js';
import { MssqlConnection, SET_ISOLATION } from './connection.js';
import { mssqlDialect } from './dialect.js';
import { describeMssqlError, firstError } from './errors.js';
import { insistOnTls, withCredentials } from './login.js';
import { BABELFISH, SQL_SERVER } from './server.js';
import { quote, quoteText } from './syntax.js';
import type { Tedious } from './values.js';

const IDLE_TIMEOUT = 30_000;
const LONGEST_TIMER = 2 ** 31 - 1;

const DATABASE_EXISTS = 1801;
const DROP_PAUSES = [100, 400];

/** A savepoint cannot be released, and a later one of the same name hides it. */
export const TRANSACTIONS: TransactionSyntax = {
  begin: level => [
    `${level ? `${SET_ISOLATION} ${level === 'snapshot' ? 'SNAPSHOT' : ISOLATION_SQL[level]}; ` : ''}BEGIN TRANSACTION`,
  ],
  savepoint: name => `SAVE TRANSACTION ${name}`,
  release: () => [],
  rollbackTo: name => [`ROLLBACK TRANSACTION ${name}`],
};

/** What Mortise's SQL and its reading of rows rely on. Sessions do the timing and the retrying. */
const FIXED_OPTIONS = {
  useUTC: true,
  useColumnNames: false,
  camelCaseColumns: false,
  rowCollectionOnDone: false,
  rowCollectionOnRequestCompletion: false,
  requestTimeout: 0,
  maxRetriesOnTransientErrors: 0,
  language: 'us_english',
  abortTransactionOnError: false,
  enableImplicitTransactions: false,
  enableAnsiNull: true,
  enableAnsiWarnings: true,
  enableConcatNullYieldsNull: true,
  enableQuotedIdentifier: true,
} as const;

export class MssqlPool implements Pool {
  /** Set by `identify`. */
  dialect!: Dialect;
  readonly transactions: TransactionSyntax = TRANSACTIONS;
  readonly dropsStoppedAnswers = true;
  readonly admin: DatabaseAdmin;
  readonly address: string;
  private readonly database: string;
  private pool: Tarn<MssqlConnection>;

  constructor(
    private readonly driver: Tedious,
    private readonly login: ConnectionConfiguration,
    private readonly settings: PoolSettings,
  ) {
    const { database = '', port = 1433, instanceName } = login.options ?? {};
    this.database = database;
    this.address = login.server + (instanceName ? `\\${instanceName}` : `:${port}`);
    this.pool = this.newPool();
    this.admin = {
      name: database,
      description: `SQL Server ${database ? `database "${database}"` : 'instance'} at ${this.address}`,
      exists: () => this.exists(),
      create: () => this.create(),
      drop: () => this.drop(),
    };
  }

  /** Learns which server this is. If the database is missing, `master` tells. */
  async identify(): Promise<void> {
    const connection = await this.pool.acquire().promise.catch((error: unknown) => {
      if (this.describe(error).kind !== 'missingDatabase') throw error;
      return this.connect('master', own => own.destroy());
    });
    this.dialect = mssqlDialect(connection.isBabelfish ? BABELFISH : SQL_SERVER);
    connection.release(false);
  }

  acquire(): Promise<Connection> {
    return this.pool.acquire().promise;
  }

  describe(error: unknown): Failure {
    return error instanceof PoolTimeout
      ? { kind: 'poolTimeout', message: 'no answer in time' }
      : describeMssqlError(error);
  }

  usage(): PoolUsage {
    const { pool } = this;
    const max = this.settings.max ?? DEFAULT_POOL_SIZE;
    return { used: pool.numUsed(), idle: pool.numFree(), waiting: pool.numPendingAcquires(), max };
  }

  async close(): Promise<void> {
    await this.pool.destroy();
  }

  private newPool(): Tarn<MssqlConnection> {
    // The session's own limit on the wait comes first.
    const timeout = Math.min(this.settings.acquireTimeout + 1000, LONGEST_TIMER);
    const pool: Tarn<MssqlConnection> = new Tarn({
      create: () => this.connect(this.database, connection => void pool.release(connection)),
      destroy: connection => connection.destroy(),
      validate: connection => !connection.lost,
      min: 0,
      max: this.settings.max ?? DEFAULT_POOL_SIZE,
      acquireTimeoutMillis: timeout,
      createTimeoutMillis: timeout,
      idleTimeoutMillis: IDLE_TIMEOUT,
      propagateCreateError: true,
    });
    return pool;
  }

  private async connect(
    database: string,
    giveBack: (connection: MssqlConnection) => void,
  ): Promise<MssqlConnection> {
    const connectTimeout = Math.min(this.settings.acquireTimeout, LONGEST_TIMER);
    const options = {
      connectTimeout,
      ...this.login.options,
      ...FIXED_OPTIONS,
      ...(database && { database }),
    };
    const link = new this.driver.Connection({
      ...(await withCredentials(this.login, this.settings)),
      options,
    });
    insistOnTls(link);
    const connection = new MssqlConnection(this.driver, link, giveBack);
    // The driver keeps only the last error of a login, which is "Login failed" whatever the reason.
    let reason: { readonly number: number; readonly message: string } | undefined;
    link.once('errorMessage', ({ number, message }) => (reason = { number, message }));
    try {
      await new Promise<void>((resolve, reject) =>
        link.connect(error => (error ? reject(Object.assign(error, reason)) : resolve())),
      );
      await connection.setUp();
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  /** Runs over a connection of its own, so that it needs neither the database nor room in the pool. */
  private async inMaster(sql: string): Promise<StoredRow[]> {
    const connection = await this.connect('master', ignore);
    try {
      return (await connection.resultSets(sql, []))[0].rows;
    } finally {
      connection.destroy();
    }
  }

  /** A user of one database, as on Azure, may have no way into `master`, which is asked only after a refusal. */
  private async exists(): Promise<boolean> {
    try {
      (await this.connect(this.name(), ignore)).destroy();
      return true;
    } catch (error) {
      if (this.describe(error).kind !== 'missingDatabase') throw error;
      // The refusal is the same for a database that the login may not use.
      return (
        (await this.inMaster(`SELECT 1 FROM sys.databases WHERE name = ${quoteText(this.name())}`)).length > 0
      );
    }
  }

  /** As on the other databases, readers then wait for no writer, and snapshot isolation is allowed. */
  private async create(): Promise<boolean> {
    const name = this.name();
    if (await this.exists()) return false;
    try {
      await this.inMaster(`CREATE DATABASE ${quote(name)}`);
    } catch (error) {
      // Another caller may have been first.
      if (firstError(error).number === DATABASE_EXISTS || (await this.exists())) return false;
      throw error;
    }
    const set = (flag: string, option: string): string =>
      `IF EXISTS (SELECT 1 FROM sys.databases WHERE name = ${quoteText(name)} AND ${flag} = 0) EXEC(${quoteText(`ALTER DATABASE ${quote(name)} SET ${option}`)});`;
    await this.inMaster(
      set('is_read_committed_snapshot_on', 'READ_COMMITTED_SNAPSHOT ON WITH ROLLBACK IMMEDIATE') +
        set('snapshot_isolation_state', 'ALLOW_SNAPSHOT_ISOLATION ON'),
    );
    return true;
  }

  private async drop(): Promise<boolean> {
    if (!(await this.exists())) return false;
    const name = quote(this.name());
    // Connections that are in use close when they are given back, or when the server ends them.
    const closing = this.close();
    if (this.pool.numUsed() === 0) await closing;
    this.pool = this.newPool();
    const drop = `DROP DATABASE ${name}`;
    // The server takes a moment to notice that a connection has closed. Those that remain are then ended.
    for (const pause of DROP_PAUSES) {
      try {
        await this.inMaster(drop);
        return true;
      } catch (error) {
        if (!/currently in use/.test(firstError(error).message)) throw error;
        await sleep(pause);
      }
    }
    await this.inMaster(`ALTER DATABASE ${name} SET SINGLE_USER WITH ROLLBACK IMMEDIATE; ${drop}`);
    return true;
  }

  private name(): string {
    return this.database || invalidUrl('The URL names no database, as mssql://user@host/name does.');
  }
}
