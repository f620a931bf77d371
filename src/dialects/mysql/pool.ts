import type * as Mysql2 from 'mysql2';
import { ignore } from '../../errors/caught.js';
import { UnsupportedError } from '../../errors/index.js';
import type { Dialect } from '../../sql/dialect.js';
import type { Connection, Failure, Pool, PoolUsage, TransactionSyntax } from '../../sql/driver.js';
import type { DatabaseAdmin } from '../../sql/session.js';
import { codeOf, invalidUrl, ISOLATION_SQL, notOurDatabase, STANDARD_SAVEPOINTS } from '../shared/drivers.js';
import { GALERA_IS_READY } from './cluster.js';
import { MysqlConnection, type Link } from './connection.js';
import { mysqlDialect } from './dialect.js';
import { describeMysqlError } from './errors.js';
import { binaryCollation, isAtLeast, isMysql80, parseServer, type MysqlServer } from './server.js';
import { quote } from './syntax.js';

export interface MysqlTarget {
  readonly driver: typeof Mysql2.default;
  /** Enough to open another connection to the server. */
  readonly login: Mysql2.ConnectionOptions;
  readonly database: string;
  open(): Mysql2.Pool;
  /** The pool is the user's own, so it is neither closed nor replaced. */
  readonly isBorrowed: boolean;
}

/** Set whole: some of the server's own modes change what Mortise's SQL means, or cut values to fit. */
const SQL_MODE = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION';

const TRANSACTIONS: TransactionSyntax = {
  ...STANDARD_SAVEPOINTS,
  begin(level) {
    if (level === 'snapshot') {
      throw new UnsupportedError(
        "MySQL has no snapshot isolation: its repeatable read lets an update overwrite a concurrent one. Use 'serializable' or 'repeatableRead'.",
      );
    }
    return level ? [`SET TRANSACTION ISOLATION LEVEL ${ISOLATION_SQL[level]}`, 'BEGIN'] : ['BEGIN'];
  },
};

/** At its limits the server cuts an aggregate's text or a recursion short, with only a warning. */
function sessionSettings(server: MysqlServer): string {
  const recursion = server.flavor === 'mariadb' ? 'max_recursive_iterations' : 'cte_max_recursion_depth';
  // Split by an outer key, a subquery with a window function loses rows on MariaDB 10.11.
  const optimizer = isAtLeast(server, { mariadb: [10, 3, 4] })
    ? ", optimizer_switch = 'split_materialized=off'"
    : '';
  return (
    `SET NAMES utf8mb4, collation_connection = '${binaryCollation(server)}', time_zone = '+00:00', autocommit = 1, ` +
    `sql_mode = '${SQL_MODE}', group_concat_max_len = 1073741824, ${recursion} = 4294967295${optimizer}`
  );
}

/** From a prepared statement's second run on, MySQL 8.0 gives some windows wrong values. */
const WINDOW = /\bover\b/i;

/** Runs over a connection of its own, with no database, so that it needs no room in the pool. */
function runAside({ driver, login }: MysqlTarget, sql: string, host = login.host): Promise<unknown[][]> {
  const link = driver.createConnection({ ...login, host, disableEval: true });
  return new Promise((resolve, reject) => {
    link.on('error', reject);
    link.query({ sql, rowsAsArray: true }, (error, rows) => {
      if (error) link.destroy();
      else link.end(ignore);
      if (error) reject(error);
      else resolve(rows as unknown[][]);
    });
  });
}

/** Only MariaDB runs what is in the comment. */
const IDENTIFY = 'SELECT VERSION(), @@read_only /*M! , @@global.wsrep_on */';
const isOn = (flag: unknown): boolean => flag === 'ON' || Number(flag) === 1;

export async function takesWrites(target: MysqlTarget): Promise<boolean> {
  const [[, isReadOnly = 0, isGalera = 0]] = await runAside(target, IDENTIFY);
  if (Number(isReadOnly) !== 0 && isReadOnly !== 'OFF') return false;
  return !isOn(isGalera) || isOn((await runAside(target, `SELECT ${GALERA_IS_READY}`))[0][0]);
}

export class MysqlPool implements Pool {
  readonly address: string;
  /** Set by `identify`. */
  dialect!: Dialect;
  readonly transactions: TransactionSyntax = TRANSACTIONS;
  readonly admin: DatabaseAdmin;
  private settings = '';
  private runsOnce: RegExp | undefined;
  private pool: Mysql2.Pool;
  private readonly connections = new WeakMap<Link, MysqlConnection>();

  constructor(private readonly target: MysqlTarget) {
    const { database, login } = target;
    this.address = login.socketPath ?? `${login.host}:${login.port}`;
    this.pool = target.open();
    this.admin = {
      name: database,
      description: `MySQL ${database ? `database "${database}"` : 'server'} at ${this.address}`,
      exists: () => this.exists(),
      create: async () => !(await this.exists()) && this.change('CREATE', ' CHARACTER SET utf8mb4'),
      drop: () => this.change('DROP', ''),
    };
  }

  /** Learns which server this is, which decides the dialect. */
  async identify(): Promise<void> {
    const [[version, , isGalera]] = await runAside(this.target, IDENTIFY);
    const server = parseServer(String(version));
    this.dialect = mysqlDialect(server, isOn(isGalera) ? sql => runAside(this.target, sql) : undefined);
    this.runsOnce = isMysql80(server) ? WINDOW : undefined;
    // Otherwise a node may answer before it has applied what another one has acknowledged.
    this.settings = sessionSettings(server) + (isOn(isGalera) ? ', wsrep_sync_wait = 15' : '');
    (await this.acquire()).release(false);
  }

  acquire(): Promise<Connection> {
    return new Promise((resolve, reject) => {
      this.pool.getConnection((error, link) => {
        if (error) reject(error);
        else resolve(this.connections.get(link as Link) ?? this.setUp(link as Link));
      });
    });
  }

  describe(error: unknown): Failure {
    return describeMysqlError(error);
  }

  /** The driver has no public counts. */
  usage(): PoolUsage {
    const lists = this.pool as unknown as Record<string, { readonly length: number } | undefined>;
    const count = (name: string): number => lists[name]?.length ?? 0;
    const idle = count('_freeConnections');
    const max = (this.pool.config as Mysql2.PoolOptions).connectionLimit ?? 0;
    return { used: count('_allConnections') - idle, idle, waiting: count('_connectionQueue'), max };
  }

  close(): Promise<void> {
    // The driver reports connections that had already broken, which are as closed as the others.
    return new Promise(resolve => (this.target.isBorrowed ? resolve() : this.pool.end(() => resolve())));
  }

  private async setUp(link: Link): Promise<Connection> {
    const connection = new MysqlConnection(link, running => this.killQuery(running), this.runsOnce);
    try {
      await connection.script(this.settings);
    } catch (error) {
      connection.release(true);
      throw error;
    }
    // A pool that resets its connections undoes the settings each time.
    if (!(this.pool.config as Mysql2.PoolOptions).resetOnRelease) this.connections.set(link, connection);
    return connection;
  }

  private async killQuery({ threadId, stream }: Link): Promise<void> {
    // A thread's number means something only on the very server that gave it.
    await runAside(
      this.target,
      `KILL QUERY ${threadId}`,
      this.target.login.ssl ? undefined : stream.remoteAddress,
    );
  }

  private async exists(): Promise<boolean> {
    try {
      await runAside(this.target, `USE ${this.quotedDatabase()}`);
      return true;
    } catch (error) {
      if (this.describe(error).kind !== 'missingDatabase') throw error;
      return false;
    }
  }

  private async change(verb: 'CREATE' | 'DROP', options: string): Promise<boolean> {
    if (this.target.isBorrowed) notOurDatabase();
    const sql = `${verb} DATABASE ${this.quotedDatabase()}${options}`;
    // A connection whose database was dropped has none, even after it is created again.
    void this.close();
    this.pool = this.target.open();
    try {
      await runAside(this.target, sql);
      return true;
    } catch (error) {
      if (codeOf(error) !== `ER_DB_${verb}_EXISTS`) throw error;
      return false;
    }
  }

  private quotedDatabase(): string {
    const { database } = this.target;
    return database
      ? quote(database)
      : invalidUrl('The URL names no database, as mysql://user@host/name does.');
  }
}
