import type { EntityType, ModelMetadata } from '../../model/metadata.js';
import type { Dialect } from '../../sql/dialect.js';
import type { TransactionClock } from '../../sql/history-dialect.js';
import type { MaybePromise, StoredRow } from '../../sql/session.js';
import { ANY_SCOPE, type Lease } from './lease.js';
import { READ, WRITE } from './operations.js';

const NAP_MS = 0.1;
const MAX_NAPS = 12;

/**
 * Blocks, as the driver that needs this does. A timer would take longer, and would never fire where
 * a test has replaced timers.
 */
function outlast(millisecond: number): void {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  for (let naps = 0; naps < MAX_NAPS && Date.now() <= millisecond; naps++) Atomics.wait(cell, 0, 0, NAP_MS);
}

/** The temporal tables, and those whose changes can cascade to one. */
function tablesReachingHistory({ entities }: ModelMetadata): string[] {
  const reaching = new Set<EntityType>(entities.filter(type => type.history));
  for (const type of reaching) for (const key of type.foreignKeys) reaching.add(key.principal);
  return [...reaching].flatMap(type => type.table?.name.toLowerCase() ?? []);
}

/** Gives all the versions that one transaction writes the same instant, and the next transaction a later one. */
export class HistoryClock {
  private constructor(
    private readonly sql: TransactionClock,
    private readonly tables: readonly string[],
  ) {}

  /** Undefined where no statement is needed: the model has no history, or the database keeps the time itself. */
  static of(dialect: Dialect, metadata: ModelMetadata): HistoryClock | undefined {
    const sql = dialect.history?.clock;
    const tables = tablesReachingHistory(metadata);
    return sql && tables.length > 0 ? new HistoryClock(sql, tables) : undefined;
  }

  /** Gives what to call just before the commit, if anything. */
  async start(lease: Lease): Promise<(() => Promise<void>) | undefined> {
    const { probe, start, stop, paces } = this.sql;
    const read = (sql: string): MaybePromise<StoredRow[]> =>
      lease.run({ operation: READ, sql, input: [], options: undefined }, ANY_SCOPE);
    if (probe !== undefined && (await read(probe)).length === 0) return undefined;
    try {
      await lease.control([start], ANY_SCOPE);
    } catch (error) {
      if (this.sql.isReadOnly?.(error)) return undefined;
      throw error;
    }
    if (!paces) return () => lease.control([stop], ANY_SCOPE);
    const began = Date.now();
    return async () => {
      const { rows } = await lease.run(
        { operation: WRITE, sql: stop, input: [], options: undefined },
        ANY_SCOPE,
      );
      if (rows[0]?.[0]) outlast(began);
    };
  }

  /** A connection whose clock cannot be reset would date every later write wrongly, so it is given up. */
  async afterRollback(lease: Lease): Promise<void> {
    if (!this.sql.survivesRollback || lease.broken) return;
    await lease.control([this.sql.stop], ANY_SCOPE).catch(() => (lease.broken = true));
  }

  /** For a write outside any transaction. */
  afterStatement(sql: string): void {
    if (this.sql.paces && this.mayWriteVersions(sql)) outlast(Date.now());
  }

  /** A delete's cascades can reach one row twice, and such triggers cannot tell that it is one statement. */
  needsTransaction(sql: string): boolean {
    return this.sql.paces && sql.includes('DELETE FROM') && this.mayWriteVersions(sql);
  }

  private mayWriteVersions(sql: string): boolean {
    const text = sql.toLowerCase();
    return this.tables.some(table => text.includes(table));
  }
}
