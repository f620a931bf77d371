import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection, Cursor, TransactionState } from '../../sql/driver.js';
import type { MaybePromise, ResultSet, StoredRow, WriteOutcome } from '../../sql/session.js';
import { SqliteCursor } from './cursor.js';
import { isBusy } from './errors.js';
import type { Handle } from './handle.js';

const LONGEST_PAUSE = 25;

export interface ConnectionHooks {
  /** How long to wait for another connection's lock, in milliseconds. */
  readonly busyTimeout: number;
  /** Frees the database of cursors that would block a write, or that would see it. */
  readonly beforeWrite: () => void;
  cursorOpened?(): void;
  release(): void;
}

/** Answers at once, unless another connection holds a lock. */
export class SqliteConnection implements Connection {
  lost = false;
  private cancellations = 0;

  constructor(
    private readonly handle: Handle,
    private readonly hooks: ConnectionHooks,
  ) {}

  get inTransaction(): boolean {
    return this.handle.inTransaction;
  }

  read(sql: string, parameters: unknown[], timeout?: number): MaybePromise<StoredRow[]> {
    try {
      return this.handle.statements.read(sql, parameters, timeout);
    } catch (error) {
      return this.whileBusy(error, () => this.handle.statements.read(sql, parameters, timeout));
    }
  }

  write(sql: string, parameters: unknown[]): MaybePromise<WriteOutcome> {
    return this.patiently(() => {
      this.hooks.beforeWrite();
      return this.handle.statements.write(sql, parameters);
    });
  }

  writeEach(sql: string, parameterLists: readonly unknown[][]): WriteOutcome[] {
    this.hooks.beforeWrite();
    return this.handle.statements.writeEach(sql, parameterLists);
  }

  resultSets(sql: string, parameters: unknown[], timeout?: number): MaybePromise<ResultSet[]> {
    const { hooks, handle } = this;
    const first = this.patiently(() => handle.statements.single(sql, parameters, timeout, hooks.beforeWrite));
    const all = (result: ResultSet | undefined): ResultSet[] =>
      result ? [result] : this.blocking(() => handle.statements.several(sql, timeout));
    return first instanceof Promise ? first.then(all) : all(first);
  }

  script(sql: string): void {
    this.blocking(() => this.handle.statements.database.exec(sql));
  }

  control(sql: string): MaybePromise<void> {
    const outcome = this.write(sql, []);
    return outcome instanceof Promise ? outcome.then(() => undefined) : undefined;
  }

  openCursor(sql: string, parameters: unknown[]): MaybePromise<Cursor> {
    return this.patiently(() => {
      const rows = this.handle.statements.prepare(sql).iterate(parameters);
      const cursor = new SqliteCursor(rows, this.handle.cursors);
      this.hooks.cursorOpened?.();
      return cursor;
    });
  }

  /** Whether the statement is sure to change nothing. One that does not compile here is not. */
  onlyReads(sql: string): boolean {
    if (/^\s*pragma\b/i.test(sql)) return false;
    try {
      const statement = this.handle.statements.prepare(sql);
      return statement.readonly && statement.reader;
    } catch {
      return false;
    }
  }

  stateAfterFailure(): TransactionState {
    return this.inTransaction ? 'active' : 'ended';
  }

  /** Only a wait for a lock can be stopped: a running statement blocks the thread. */
  cancel(): Promise<void> {
    this.cancellations++;
    return Promise.resolve();
  }

  destroy(): void {
    this.lost = true;
  }

  release(): void {
    try {
      if (this.inTransaction) this.script('ROLLBACK');
    } catch {
      // Closing rolls back too, and the next use opens the file again.
      this.handle.close();
    }
    this.lost = false;
    this.hooks.release();
  }

  private patiently<T>(attempt: () => T): MaybePromise<T> {
    try {
      return attempt();
    } catch (error) {
      return this.whileBusy(error, attempt);
    }
  }

  /** SQLite's own wait would block the thread, and with it a holder of the lock in this process. */
  private async whileBusy<T>(firstError: unknown, attempt: () => T): Promise<T> {
    const deadline = performance.now() + this.hooks.busyTimeout;
    const { cancellations } = this;
    let error = firstError;
    for (let pause = 1; isBusy(error) && performance.now() < deadline; pause *= 2) {
      await sleep(1 + Math.random() * Math.min(pause, LONGEST_PAUSE));
      if (this.cancellations !== cancellations || this.lost) break;
      try {
        return attempt();
      } catch (nextError) {
        error = nextError;
      }
    }
    throw error;
  }

  /** Several statements cannot be tried again from the start, so here SQLite does the waiting. */
  private blocking<T>(work: () => T): T {
    this.hooks.beforeWrite();
    const { database } = this.handle.statements;
    const before = database.pragma('busy_timeout', { simple: true }) as number;
    database.pragma(`busy_timeout = ${this.hooks.busyTimeout}`);
    try {
      return work();
    } finally {
      database.pragma(`busy_timeout = ${before}`);
    }
  }
}
