import type { Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ignore } from '../../errors/caught.js';
import type { Connection, ConnectionUse, Cursor, TransactionState } from '../../sql/driver.js';
import type { ResultSet, StoredRow, WriteOutcome } from '../../sql/session.js';
import { BATCH_ROWS } from '../shared/drivers.js';
import { storedText } from './array-literal.js';
import { rawDecoder } from './stored-values.js';

/** What one statement gave, from either driver. */
export interface StatementResult {
  /** The first word or words of the server's reply: `SELECT`, `BEGIN`. */
  readonly command: string;
  readonly rowCount: number;
  readonly rows: StoredRow[];
  readonly columns: readonly { readonly name: string; readonly type: number }[];
}

function rawParameter(value: unknown): unknown {
  return typeof value !== 'object' || value === null || value instanceof Uint8Array
    ? value
    : storedText(value);
}

/** Writes one chunk at a time, so that the next is made while the server takes in the last. */
export async function feed(target: Writable, chunks: Iterable<string>): Promise<void> {
  let failed = false;
  const finished = new Promise<void>((resolve, reject) => {
    target.once('finish', resolve).on('error', error => {
      failed = true;
      reject(error);
    });
  });
  finished.catch(ignore);
  try {
    for (const chunk of chunks) {
      if (chunk === '') continue;
      await Promise.race([new Promise(resolve => target.write(chunk, resolve)), finished]);
      // A socket with room answers at once, which would keep timers, signals and other requests waiting.
      await nextTurn();
      if (failed) return await finished;
    }
    target.end();
  } catch (error) {
    // The driver sends the text of this error to the server, so it is not the source's own.
    if (!failed) target.destroy(new Error('The source of the rows failed.'));
    await finished.catch(ignore);
    throw error;
  }
  return finished;
}

/** What the two drivers share. They differ in how a statement is sent, cancelled and copied into. */
export abstract class PostgresConnection implements Connection {
  inTransaction = false;
  lost = false;
  private cursors = 0;

  constructor(private readonly use: ConnectionUse) {}

  abstract read(sql: string, parameters: unknown[]): Promise<StoredRow[]>;
  abstract write(sql: string, parameters: unknown[]): Promise<WriteOutcome>;
  abstract writeEach(sql: string, parameterLists: readonly unknown[][]): Promise<WriteOutcome[]>;
  abstract copy(sql: string, chunks: Iterable<string>): Promise<number>;
  abstract cancel(): Promise<void>;
  abstract destroy(): void;
  abstract release(broken: boolean): void;
  /** Keeps nothing prepared. Without parameters, the text may hold several statements. */
  protected abstract runOnce(sql: string, parameters: unknown[]): Promise<StatementResult[]>;

  async resultSets(sql: string, parameters: unknown[]): Promise<ResultSet[]> {
    const results = await this.run(sql, parameters.map(rawParameter));
    return results.map(({ columns, rows, rowCount }) => ({
      columns: columns.map(({ name, type }) => ({ name, decode: rawDecoder(type) })),
      rows,
      rowCount,
    }));
  }

  async script(sql: string): Promise<void> {
    await this.run(sql, []);
  }

  async control(sql: string): Promise<void> {
    // A commit that fails ends the transaction too.
    const ends = sql === 'COMMIT' || sql.startsWith('PREPARE TRANSACTION');
    if (ends) this.inTransaction = false;
    const [{ command }] = await this.run(sql, []);
    if (ends && command === 'ROLLBACK') {
      throw new Error('the transaction had been aborted, and was rolled back');
    }
  }

  /** A cursor in SQL, unlike one of the protocol, leaves the connection free between its batches. */
  async openCursor(sql: string, parameters: unknown[]): Promise<Cursor> {
    const name = `mortise_cursor_${++this.cursors}`;
    const ownsTransaction = this.use === 'stream';
    if (ownsTransaction) await this.control('BEGIN');
    const hold = this.inTransaction ? '' : ' WITH HOLD';
    await this.run(`DECLARE ${name} NO SCROLL CURSOR${hold} FOR ${sql}`, parameters);
    let exhausted = false;
    return {
      next: async () => {
        if (exhausted) return [];
        const [{ rows }] = await this.run(`FETCH ${BATCH_ROWS} FROM ${name}`, []);
        exhausted = rows.length < BATCH_ROWS;
        return rows;
      },
      close: () => this.script(ownsTransaction ? 'COMMIT' : `CLOSE ${name}`),
    };
  }

  stateAfterFailure(): TransactionState {
    return 'aborted';
  }

  /** postgres.js does not tell whether a transaction is open, so the server's replies are followed. */
  private async run(sql: string, parameters: unknown[]): Promise<StatementResult[]> {
    const results = await this.runOnce(sql, parameters);
    for (const { command } of results) {
      if (command === 'BEGIN' || command.startsWith('START')) this.inTransaction = true;
      else if (
        command === 'COMMIT' ||
        (command === 'ROLLBACK' && !/\brollback\s+(?:\w+\s+)?to\b/i.test(sql))
      ) {
        this.inTransaction = false;
      }
    }
    return results;
  }
}
