import type { Socket } from 'node:net';
import type { FieldPacket, PoolConnection, QueryOptions, ResultSetHeader } from 'mysql2';
import { ignore } from '../../errors/caught.js';
import type { Connection, Cursor, TransactionState } from '../../sql/driver.js';
import type { ResultColumn, ResultSet, StoredRow, WriteOutcome } from '../../sql/session.js';
import { dateTimeText, instantOrText } from '../shared/date-text.js';
import { decodeBytes, decodeJson, narrowInteger, type Conversion } from '../shared/decoders.js';
import { codeOf, writeInTurn } from '../shared/drivers.js';
import { structuredAsJson } from '../shared/raw-parameters.js';
import { MysqlCursor } from './cursor.js';
import { statementsFor } from './statement-options.js';

/** The driver's types leave out the socket and the flags of the server's last reply. */
export type Link = PoolConnection & { readonly stream: Socket; readonly serverStatus: number };
type Reply = StoredRow[] | ResultSetHeader;

const IN_TRANSACTION_FLAG = 1;
const REPEATABLE =
  /^(?:[\s(]|\/\*(?:(?!\*\/).)*\*\/|-- [^\n]*\n)*(?:select|with|insert|replace|update|delete|set statement)\b/is;
const NO_ROWS: StoredRow[] = [];
const COLUMN_TYPE = { timestamp: 7, bigint: 8, datetime: 12, json: 245 };

/**
 * MariaDB fails the second run of some prepared statements that have a semi-join, with "Unknown column".
 * The failure changes nothing, unless it came from the middle of a procedure or a compound statement.
 */
function mayNeedPreparingAgain(error: unknown, sql: string): boolean {
  return codeOf(error) === 'ER_BAD_FIELD_ERROR' && REPEATABLE.test(sql);
}

function rawParameter(value: unknown): unknown {
  return value instanceof Date ? dateTimeText(value) : structuredAsJson(value);
}

function rawDecoder({ columnType, extendedFormat }: FieldPacket): Conversion {
  if (columnType === COLUMN_TYPE.json || extendedFormat === 'json') return decodeJson;
  if (columnType === COLUMN_TYPE.bigint) return narrowInteger;
  if (columnType === COLUMN_TYPE.datetime || columnType === COLUMN_TYPE.timestamp) return instantOrText;
  return stored => (stored instanceof Uint8Array ? decodeBytes(stored) : stored);
}

function resultSetOf(reply: Reply, fields: FieldPacket[] | undefined): ResultSet {
  if (!Array.isArray(reply)) return { columns: [], rows: [], rowCount: reply.affectedRows };
  const columns = fields!.map((field): ResultColumn => ({ name: field.name, decode: rawDecoder(field) }));
  return { columns, rows: reply, rowCount: reply.length };
}

/** With several results, the driver gives a list of replies and a list of their fields. */
function resultSetsOf(reply: Reply, fields: FieldPacket[] | undefined): ResultSet[] {
  const isSeveral = fields !== undefined && (fields[0] === undefined || Array.isArray(fields[0]));
  if (!isSeveral) return [resultSetOf(reply, fields)];
  return (reply as Reply[]).map((one, index) => resultSetOf(one, fields[index] as unknown as FieldPacket[]));
}

function outcomeOf(reply: Reply): WriteOutcome {
  return Array.isArray(reply)
    ? { rowCount: reply.length, rows: reply, insertId: undefined }
    : { rowCount: reply.affectedRows, rows: NO_ROWS, insertId: reply.insertId };
}

function rowsOf(reply: Reply): StoredRow[] {
  return Array.isArray(reply) ? reply : NO_ROWS;
}

/** Lasts as long as the driver's connection, through many checkouts. */
export class MysqlConnection implements Connection {
  lost = false;
  cancellations = 0;
  private cursor: MysqlCursor | undefined;
  private readonly statement: (sql: string) => QueryOptions;

  constructor(
    private readonly link: Link,
    private readonly killQuery: (link: Link) => Promise<void>,
    /** Finds the statements that the server gets right only on their first run. */
    private readonly runsOnce: RegExp | undefined,
  ) {
    this.statement = statementsFor(link.config);
    link.on('error', () => (this.lost = true));
  }

  get inTransaction(): boolean {
    return (this.link.serverStatus & IN_TRANSACTION_FLAG) !== 0;
  }

  read(sql: string, parameters: unknown[]): Promise<StoredRow[]> {
    return this.send(sql, parameters, rowsOf);
  }

  write(sql: string, parameters: unknown[]): Promise<WriteOutcome> {
    return this.send(sql, parameters, outcomeOf);
  }

  /** Not pipelined: after a deadlock, the statements already sent would each commit on their own. */
  writeEach(sql: string, parameterLists: readonly unknown[][]): Promise<WriteOutcome[]> {
    return writeInTurn(this, sql, parameterLists);
  }

  resultSets(sql: string, parameters: unknown[]): Promise<ResultSet[]> {
    return this.send(sql, parameters.length > 0 ? parameters.map(rawParameter) : undefined, resultSetsOf);
  }

  script(sql: string): Promise<void> {
    return this.send(sql, undefined, ignore);
  }

  control(sql: string): Promise<void> {
    return this.script(sql);
  }

  openCursor(sql: string, parameters: unknown[]): Promise<Cursor> {
    return this.startCursor(sql, parameters).catch((error: unknown) => {
      if (!mayNeedPreparingAgain(error, sql)) throw error;
      this.unprepare(sql);
      return this.startCursor(sql, parameters);
    });
  }

  /** An error carries no flags, so it takes another reply to learn whether the server rolled back. */
  async stateAfterFailure(): Promise<TransactionState> {
    await this.script('DO 0').catch(() => (this.lost = true));
    return this.inTransaction && !this.lost ? 'active' : 'ended';
  }

  cancel(): Promise<void> {
    this.cancellations++;
    return this.killQuery(this.link);
  }

  destroy(): void {
    this.lost = true;
    this.link.stream.destroy();
  }

  release(broken: boolean): void {
    const hasUnreadRows = this.cursor?.isFinished === false;
    this.cursor = undefined;
    if (broken || this.lost || this.inTransaction || hasUnreadRows) this.link.destroy();
    else this.link.release();
  }

  private async startCursor(sql: string, parameters: unknown[]): Promise<Cursor> {
    await this.finishCursor();
    if (this.runsOnce?.test(sql)) this.unprepare(sql);
    const command = this.link.execute(this.statement(sql), parameters as never[]);
    // If the statement cannot be stopped, its remaining rows are read and dropped.
    const cursor = (this.cursor = new MysqlCursor(this.link, command, () => this.cancel().catch(ignore)));
    await cursor.ready();
    return cursor;
  }

  /** The driver finds a statement by its options as well as its text, though its types take only text. */
  private unprepare(sql: string): void {
    this.link.unprepare(this.statement(sql) as never);
  }

  private async finishCursor(): Promise<void> {
    const { cursor } = this;
    this.cursor = undefined;
    await cursor?.readAhead();
  }

  /** With parameters, even none, the statement is prepared and kept. */
  private send<T>(
    sql: string,
    parameters: unknown[] | undefined,
    convert: (reply: Reply, fields: FieldPacket[] | undefined) => T,
    isRepeat = false,
  ): Promise<T> {
    if (this.cursor) return this.finishCursor().then(() => this.send(sql, parameters, convert));
    if (parameters && this.runsOnce?.test(sql)) this.unprepare(sql);
    return new Promise((resolve, reject) => {
      const done = (error: Error | null, reply: unknown, fields?: FieldPacket[]): void => {
        if (!error) return resolve(convert(reply as Reply, fields));
        if (isRepeat || !parameters || !mayNeedPreparingAgain(error, sql)) return reject(error);
        this.unprepare(sql);
        resolve(this.send(sql, parameters, convert, true));
      };
      if (parameters) this.link.execute(this.statement(sql), parameters as never[], done);
      else this.link.query(this.statement(sql), done);
    });
  }
}
