import { ignore } from '../../errors/caught.js';
import type { Dialect } from '../../sql/dialect.js';
import type {
  Connection,
  ConnectionUse,
  Failure,
  Pool,
  PoolUsage,
  TransactionSyntax,
} from '../../sql/driver.js';
import type { DatabaseAdmin, MaybePromise, StoredRow } from '../../sql/session.js';
import { codeOf, ISOLATION_SQL, notOurDatabase, readOnce, STANDARD_SAVEPOINTS } from '../shared/drivers.js';
import { TIMELINE } from './cluster.js';
import { postgresDialect } from './dialect.js';
import { describePostgresError } from './errors.js';
import type { ConnectionSource } from './source.js';
import { quote } from './syntax.js';

export interface PostgresTarget {
  readonly database: string;
  readonly address: string;
  /** Opens a pool on the database, or on another one of the same server. */
  open(otherDatabase?: string): ConnectionSource;
  /** The pool is the user's own, so no other can be opened. */
  readonly isBorrowed: boolean;
  /** A pooler may give each transaction another session. */
  readonly isPooled: boolean;
}

const TRANSACTIONS: TransactionSyntax = {
  ...STANDARD_SAVEPOINTS,
  // PostgreSQL's repeatable read is snapshot isolation.
  begin: level => [
    level
      ? `BEGIN ISOLATION LEVEL ${ISOLATION_SQL[level === 'snapshot' ? 'repeatableRead' : level]}`
      : 'BEGIN',
  ],
};

function behindPooler(target: PostgresTarget): Dialect {
  return {
    ...postgresDialect,
    async loadSchemaDialect() {
      const { pooledLocks } = await import('./schema/pooled-locks.js');
      const schema = await postgresDialect.loadSchemaDialect();
      return { ...schema, locks: pooledLocks(schema.locks, () => target.open()) };
    },
  };
}

/** The timeline of a server that takes writes. */
export async function timelineOf(target: PostgresTarget): Promise<number | undefined> {
  const [[timeline]] = await runOn(target, undefined, TIMELINE).catch((error: unknown) => {
    if (describePostgresError(error).kind !== 'missingDatabase') throw error;
    return runOn(target, 'postgres', TIMELINE);
  });
  return timeline === null ? undefined : parseInt(timeline as string, 16);
}

async function runOn(
  target: PostgresTarget,
  database: string | undefined,
  sql: string,
): Promise<StoredRow[]> {
  const source = target.open(database);
  try {
    return await readOnce(source.acquire('statement'), sql);
  } finally {
    await source.close();
  }
}

export class PostgresPool implements Pool {
  readonly dialect: Dialect;
  readonly address: string;
  readonly transactions: TransactionSyntax = TRANSACTIONS;
  readonly admin: DatabaseAdmin;
  private source: ConnectionSource;

  constructor(private readonly target: PostgresTarget) {
    this.dialect = target.isPooled ? behindPooler(target) : postgresDialect;
    this.address = target.address;
    this.source = target.open();
    this.admin = {
      name: target.database,
      description: `PostgreSQL database "${target.database}" at ${target.address}`,
      exists: () => this.exists(),
      create: () => this.create(),
      drop: () => this.change(`DROP DATABASE ${quote(target.database)} WITH (FORCE)`, ['3D000']),
    };
  }

  acquire(use: ConnectionUse): MaybePromise<Connection> {
    return this.source.acquire(use);
  }

  describe(error: unknown): Failure {
    return describePostgresError(error);
  }

  usage(): PoolUsage {
    return this.source.usage();
  }

  close(): Promise<void> {
    return this.source.close();
  }

  /** Asks over a new connection, since an old one may outlive its database for a moment. */
  private async exists(): Promise<boolean> {
    try {
      await runOn(this.target, undefined, 'SELECT 1');
      return true;
    } catch (error) {
      if (this.describe(error).kind !== 'missingDatabase') throw error;
      return false;
    }
  }

  private async create(): Promise<boolean> {
    if (await this.exists()) return false;
    // Whoever loses a race to create it gets one of these two codes.
    return this.change(`CREATE DATABASE ${quote(this.target.database)}`, ['42P04', '23505']);
  }

  /** False when the statement fails with one of the codes that mean there was nothing to do. */
  private async change(sql: string, alreadyDone: readonly string[]): Promise<boolean> {
    if (this.target.isBorrowed) notOurDatabase();
    // The old pool has connections to a database that is about to go, or remembers that there was none.
    this.source.close().catch(ignore);
    this.source = this.target.open();
    try {
      await runOn(this.target, this.target.database === 'postgres' ? 'template1' : 'postgres', sql);
      return true;
    } catch (error) {
      if (!alreadyDone.includes(codeOf(error))) throw error;
      return false;
    }
  }
}
