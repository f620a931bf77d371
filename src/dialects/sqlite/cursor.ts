import type { Cursor } from '../../sql/driver.js';
import type { StoredRow } from '../../sql/session.js';
import { BATCH_ROWS } from '../shared/drivers.js';
import { narrowRow } from './statements.js';

export class SqliteCursor implements Cursor {
  /** Batches that were read ahead, the next one last. */
  private ahead: StoredRow[][];
  private failure: { readonly error: unknown } | undefined;

  /** Reads the first batch, which takes the locks. `open` holds the cursor for as long as it keeps them. */
  constructor(
    private readonly rows: Iterator<StoredRow>,
    private readonly open: Set<SqliteCursor>,
  ) {
    open.add(this);
    this.ahead = [this.fetch()];
  }

  next(): StoredRow[] {
    const batch = this.ahead.pop();
    if (batch) return batch;
    if (this.failure) throw this.failure.error;
    return this.fetch();
  }

  /** Reads the remaining rows into memory, so that the database is free for a write. */
  readAhead(): void {
    const batches = this.ahead.reverse();
    try {
      while (this.open.has(this)) batches.push(this.fetch());
    } catch (error) {
      this.failure = { error };
    }
    this.ahead = batches.reverse();
  }

  /** Ends the cursor from outside, so that its reader does not take the rows so far for all of them. */
  interrupt(error: Error): void {
    this.close();
    this.failure = { error };
  }

  close(): void {
    if (this.open.delete(this)) this.rows.return?.();
  }

  private fetch(): StoredRow[] {
    const batch: StoredRow[] = [];
    try {
      while (batch.length < BATCH_ROWS && this.open.has(this)) {
        const step = this.rows.next();
        if (step.done) this.close();
        else batch.push(narrowRow(step.value));
      }
    } catch (error) {
      this.close();
      throw error;
    }
    return batch;
  }
}
