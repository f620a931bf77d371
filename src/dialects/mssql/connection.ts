import type { Connection as Link } from 'tedious';
import { ignore } from '../../errors/caught.js';
import { UnsupportedError } from '../../errors/index.js';
import type { Connection, Cursor, TransactionState } from '../../sql/driver.js';
import type { ResultSet, StoredRow, WriteOutcome } from '../../sql/session.js';
import { writeInTurn } from '../shared/drivers.js';
import { startLoad } from './bulk-load.js';
import { MssqlCursor } from './cursor.js';
import { exchange, type Listener, type Message } from './exchange.js';
import { resultColumn, type Tedious } from './values.js';

export const SET_ISOLATION = 'SET TRANSACTION ISOLATION LEVEL';

const MAY_BEGIN_OR_END = /\b(?:tran|transaction|commit|rollback|exec|execute)\b/i;

/** Lasts as long as the driver's connection, through many checkouts. */
export class MssqlConnection implements Connection {
  lost = false;
  cancellations = 0;
  isBabelfish = false;
  /** Babelfish does not tell the driver when SQL begins or ends a transaction, so it is noted here. */
  private hasBegun = false;
  private cursor: MssqlCursor | undefined;
  /** An isolation level belongs to the connection, and would outlive the transaction that asked for it. */
  private hasOwnIsolation = false;
  /** A statement that failed may have left a setting behind, or part of a bulk copy. */
  private isSpoiled = false;
  /** Ends the running call when the link is cut, which the driver does not do for a paused one. */
  private abandon: ((error: unknown) => void) | undefined;

  constructor(
    private readonly driver: Tedious,
    private readonly link: Link,
    private readonly giveBack: (connection: MssqlConnection) => void,
  ) {
    const lose = (): void => {
      this.lost = true;
      this.abandon?.(Object.assign(new Error('The connection was closed.'), { code: 'ECLOSE' }));
    };
    link.on('error', lose).on('end', lose);
  }

  get inTransaction(): boolean {
    return this.isBabelfish ? this.hasBegun : this.link.inTransaction;
  }

  /** A server can be set up to count no rows, and saving needs the counts. */
  async setUp(): Promise<void> {
    const [{ rows }] = (await this.resultSets('SET NOCOUNT OFF; SELECT @@VERSION', [])).slice(-1);
    this.isBabelfish = (rows[0][0] as string).startsWith('Babelfish');
    // There, a session's first table variable breaks the checks of foreign keys that ran before it.
    if (this.isBabelfish) await this.script('DECLARE @first TABLE (a int)');
  }

  async read(sql: string, parameters: unknown[]): Promise<StoredRow[]> {
    const rows: StoredRow[] = [];
    await this.send({ sql, parameters }, { row: row => rows.push(row) });
    return rows;
  }

  /** A trigger's statements report their counts first, and its results come before the statement's own. */
  async write(sql: string, parameters: unknown[]): Promise<WriteOutcome> {
    const outcome = { rowCount: 0, rows: [] as StoredRow[] };
    await this.send(
      { sql, parameters },
      {
        columns: () => (outcome.rows = []),
        row: row => outcome.rows.push(row),
        done: rowCount => (outcome.rowCount = rowCount ?? outcome.rowCount),
      },
    ).catch((error: unknown) => {
      this.isSpoiled ||= sql.startsWith('SET IDENTITY_INSERT');
      throw error;
    });
    return outcome;
  }

  writeEach(sql: string, parameterLists: readonly unknown[][]): Promise<WriteOutcome[]> {
    return writeInTurn(this, sql, parameterLists);
  }

  async resultSets(sql: string, parameters: unknown[]): Promise<ResultSet[]> {
    const results: ResultSet[] = [];
    let open: Omit<ResultSet, 'rowCount'> | undefined;
    await this.send(
      { sql, parameters: parameters.length > 0 ? parameters : undefined, isRaw: true },
      {
        columns: columns => (open = { columns: columns.map(resultColumn), rows: [] }),
        row: row => open!.rows.push(row),
        done: rowCount => {
          if (open) results.push({ ...open, rowCount: open.rows.length });
          else if (rowCount !== undefined) results.push({ columns: [], rows: [], rowCount });
          open = undefined;
        },
      },
    );
    await this.noteTransaction(sql);
    return results.length > 0 ? results : [{ columns: [], rows: [], rowCount: 0 }];
  }

  async script(sql: string): Promise<void> {
    await this.send({ sql, parameters: undefined }, {});
    await this.noteTransaction(sql);
  }

  async control(sql: string): Promise<void> {
    try {
      await this.send({ sql, parameters: undefined }, {});
      this.hasBegun = sql !== 'COMMIT' && sql !== 'ROLLBACK';
    } finally {
      this.hasOwnIsolation ||= sql.startsWith(SET_ISOLATION);
    }
  }

  async openCursor(sql: string, parameters: unknown[]): Promise<Cursor> {
    await this.prepare();
    const start = (listener: Listener, finish: (error: unknown) => void): ReturnType<typeof exchange> =>
      exchange(this.driver, this.link, { sql, parameters }, listener, this.watched(finish));
    const cursor = (this.cursor = new MssqlCursor(start, !this.inTransaction));
    await cursor.ready().catch((error: unknown) => {
      this.cursor = undefined;
      throw error;
    });
    return cursor;
  }

  async copy(sql: string, chunks: Iterable<string>): Promise<number> {
    if (!sql.startsWith('INSERT BULK '))
      throw new UnsupportedError('SQL Server copies rows in only by INSERT BULK.');
    await this.prepare();
    return new Promise((resolve, reject) => {
      let loaded = 0;
      const finish = this.watched(error => (error ? reject(error) : resolve(loaded)));
      startLoad(this.driver, this.link, chunks, (error, rowCount = 0) => {
        loaded = rowCount;
        this.isSpoiled ||= Boolean(error);
        finish(error);
      });
    });
  }

  /** The server reports a rollback with the error that caused it, but only an answer shows that the link holds. */
  async stateAfterFailure(): Promise<TransactionState> {
    if (this.cursor?.isFinished) this.cursor = undefined;
    const [[state] = []] = await this.read('SELECT XACT_STATE()', []).catch(() => []);
    this.hasBegun = state === 1 || state === -1;
    return state === 1 ? 'active' : state === -1 ? 'aborted' : 'ended';
  }

  /** The request travels on the link itself, and the call ends only when the server has answered it. */
  async cancel(): Promise<void> {
    this.cancellations++;
    this.link.cancel();
  }

  destroy(): void {
    this.lost = true;
    this.link.close();
  }

  release(broken: boolean): void {
    const hasUnreadRows = this.cursor?.isFinished === false;
    this.cursor = undefined;
    if (broken || this.isSpoiled || this.inTransaction || hasUnreadRows) this.destroy();
    this.giveBack(this);
  }

  private async noteTransaction(sql: string): Promise<void> {
    if (this.isBabelfish && MAY_BEGIN_OR_END.test(sql))
      this.hasBegun = (await this.read('SELECT @@TRANCOUNT', []))[0][0] !== 0;
  }

  /** Frees the link of a cursor, and of the level of a transaction that has ended. */
  private async prepare(): Promise<void> {
    const { cursor } = this;
    this.cursor = undefined;
    await cursor?.readAhead();
    if (!this.hasOwnIsolation || this.inTransaction) return;
    await this.transmit({ sql: `${SET_ISOLATION} READ COMMITTED`, parameters: undefined }, {});
    this.hasOwnIsolation = false;
  }

  private send(message: Message, listener: Listener): Promise<void> {
    if (!this.cursor && !this.hasOwnIsolation) return this.transmit(message, listener);
    return this.prepare().then(() => this.transmit(message, listener));
  }

  private transmit(message: Message, listener: Listener): Promise<void> {
    return new Promise((resolve, reject) => {
      exchange(
        this.driver,
        this.link,
        message,
        listener,
        this.watched(error => (error ? reject(error) : resolve())),
      );
    });
  }

  private watched(finish: (error: unknown) => void): (error: unknown) => void {
    let report = finish;
    return (this.abandon = error => {
      const first = report;
      report = ignore;
      first(error);
    });
  }
}
