import type { PoolConnection, Query } from 'mysql2';
import type { Cursor } from '../../sql/driver.js';
import type { StoredRow } from '../../sql/session.js';
import { BATCH_ROWS, codeOf } from '../shared/drivers.js';

/** The server sends all rows without being asked, so memory stays flat by not reading the socket. */
export class MysqlCursor implements Cursor {
  private batches: StoredRow[][] = [];
  private filling: StoredRow[] = [];
  private mode: 'paced' | 'readAhead' | 'discard' = 'paced';
  private finished = false;
  private failure: Error | undefined;
  private isReported = false;
  private wake: (() => void) | undefined;

  constructor(
    private readonly link: PoolConnection,
    command: Query,
    private readonly stopServer: () => Promise<void>,
  ) {
    // A broken link is reported to the connection, and not to a command that has no callback.
    const finish = (error?: Error): void => {
      link.off('error', finish);
      this.finish(error);
    };
    link.on('error', finish);
    command.on('result', row => this.add(row as unknown as StoredRow));
    command.on('error', finish).on('end', () => finish());
  }

  get isFinished(): boolean {
    return this.finished;
  }

  /** Waits until there is a batch to give, and throws what the statement failed with. */
  async ready(): Promise<void> {
    while (this.batches.length === 0 && !this.finished) await this.progress();
    if (this.batches.length > 0 || !this.failure) return;
    this.isReported = true;
    throw this.failure;
  }

  async next(): Promise<StoredRow[]> {
    await this.ready();
    return this.batches.shift() ?? [];
  }

  /**
   * Takes the remaining rows into memory, so that the connection is free for another statement. A failure
   * that nobody has seen is thrown: it may have rolled back the transaction which that statement is meant for.
   */
  async readAhead(): Promise<void> {
    if (this.mode === 'paced') this.mode = 'readAhead';
    while (!this.finished) await this.progress();
    const isOwnDoing = this.mode === 'discard' && codeOf(this.failure) === 'ER_QUERY_INTERRUPTED';
    if (this.failure && !this.isReported && !isOwnDoing) throw this.failure;
  }

  async close(): Promise<void> {
    this.mode = 'discard';
    this.batches = [];
    if (this.finished) return;
    this.link.resume();
    // Stopping costs a new connection, which is not worth it for a few more rows.
    await Promise.race([this.progress(), new Promise(resolve => setTimeout(resolve, 5))]);
    if (!this.finished) await this.stopServer();
    while (!this.finished) await this.progress();
  }

  private progress(): Promise<void> {
    return new Promise(resolve => {
      this.wake = resolve;
      if (this.finished) resolve();
      else this.link.resume();
    });
  }

  private add(row: StoredRow): void {
    if (this.mode === 'discard' || this.filling.push(row) < BATCH_ROWS) return;
    this.batches.push(this.filling);
    this.filling = [];
    if (this.mode === 'paced') this.link.pause();
    this.wake?.();
  }

  private finish(error: Error | undefined): void {
    if (this.finished) return;
    this.finished = true;
    this.failure = error;
    if (this.filling.length > 0 && !error) this.batches.push(this.filling);
    this.wake?.();
  }
}
