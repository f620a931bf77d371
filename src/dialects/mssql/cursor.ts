import type { Request } from 'tedious';
import type { Cursor } from '../../sql/driver.js';
import type { StoredRow } from '../../sql/session.js';
import { BATCH_ROWS, codeOf } from '../shared/drivers.js';
import type { Listener } from './exchange.js';

/** The server sends all rows without being asked, so memory stays flat by not reading the socket. */
export class MssqlCursor implements Cursor {
  isFinished = false;
  private rows: StoredRow[] = [];
  private mode: 'paced' | 'readAhead' | 'discard' = 'paced';
  private failure: unknown;
  private wake: (() => void) | undefined;
  private readonly request: Request;

  /** `mayCancel` is false where stopping the statement could take a transaction with it. */
  constructor(
    start: (listener: Listener, finish: (error: unknown) => void) => Request,
    private readonly mayCancel: boolean,
  ) {
    this.request = start({ row: row => this.add(row) }, error => {
      this.isFinished = true;
      if (this.mode !== 'discard' || codeOf(error) !== 'ECANCEL') this.failure = error;
      this.wake?.();
    });
  }

  /** Waits until there is a batch to give, and throws what the statement failed with. */
  async ready(): Promise<void> {
    while (this.rows.length < BATCH_ROWS && !this.isFinished) await this.progress();
    this.report();
  }

  async next(): Promise<StoredRow[]> {
    await this.ready();
    return this.rows.splice(0, BATCH_ROWS);
  }

  /** Takes the remaining rows into memory, so that the connection is free for another statement. */
  async readAhead(): Promise<void> {
    if (this.mode === 'paced') this.mode = 'readAhead';
    while (!this.isFinished) await this.progress();
    this.report();
  }

  async close(): Promise<void> {
    this.mode = 'discard';
    this.rows = [];
    if (!this.isFinished && this.mayCancel) this.request.cancel();
    while (!this.isFinished) await this.progress();
  }

  private report(): void {
    if (this.failure) throw this.failure;
  }

  private progress(): Promise<void> {
    return new Promise(resolve => {
      this.wake = resolve;
      this.request.resume();
    });
  }

  private add(row: StoredRow): void {
    if (this.mode === 'discard' || this.rows.push(row) < BATCH_ROWS || this.mode !== 'paced') return;
    this.request.pause();
    this.wake?.();
  }
}
