import { UnsupportedError } from '../../errors/index.js';
import type { Connection, Cursor } from '../../sql/driver.js';
import type { MaybePromise, ResultSet, StoredRow, WriteOutcome } from '../../sql/session.js';
import type { LogEvent } from '../options.js';

/** One way to use a connection. Each is a constant, so that a call allocates nothing to describe itself. */
export interface Operation<Input, Output> {
  readonly kind: LogEvent['kind'];
  /** It changes nothing, so its result can be dropped. */
  readonly onlyReads: boolean;
  /** A failure that is not a lost commit leaves no trace of it, so it can be sent again. */
  readonly isRepeatable?: boolean;
  /** It continues a statement that was logged already, and is itself logged only if it fails. */
  readonly isQuiet?: boolean;
  send(connection: Connection, sql: string, input: Input, timeout: number | undefined): MaybePromise<Output>;
  rowCount?(output: Output): number;
  parameters?(input: Input): readonly unknown[];
  executions?(input: Input): number;
}

const itself = <T>(value: T): T => value;
const totalRows = (outcomes: readonly { readonly rowCount: number }[]): number =>
  outcomes.reduce((total, { rowCount }) => total + rowCount, 0);

export const READ: Operation<unknown[], StoredRow[]> = {
  kind: 'read',
  onlyReads: true,
  isRepeatable: true,
  send: (connection, sql, parameters, timeout) => connection.read(sql, parameters, timeout),
  rowCount: rows => rows.length,
  parameters: itself,
};

export const WRITE: Operation<unknown[], WriteOutcome> = {
  kind: 'write',
  onlyReads: false,
  isRepeatable: true,
  send: (connection, sql, parameters) => connection.write(sql, parameters),
  rowCount: outcome => outcome.rowCount,
  parameters: itself,
};

export const WRITE_EACH: Operation<readonly unknown[][], WriteOutcome[]> = {
  kind: 'write',
  onlyReads: false,
  send: (connection, sql, lists) => connection.writeEach(sql, lists),
  rowCount: totalRows,
  parameters: itself,
  executions: lists => lists.length,
};

export const COPY: Operation<Iterable<string>, number> = {
  kind: 'write',
  onlyReads: false,
  send(connection, sql, chunks) {
    if (!connection.copy) throw new UnsupportedError('This database cannot copy rows from the client.');
    return connection.copy(sql, chunks);
  },
  rowCount: itself,
};

export const RAW: Operation<unknown[], ResultSet[]> = {
  kind: 'raw',
  onlyReads: false,
  send: (connection, sql, parameters, timeout) => connection.resultSets(sql, parameters, timeout),
  rowCount: totalRows,
  parameters: itself,
};

export const SCRIPT: Operation<undefined, void> = {
  kind: 'raw',
  onlyReads: false,
  send: (connection, sql) => connection.script(sql),
};

export const CONTROL: Operation<undefined, void> = {
  kind: 'transaction',
  onlyReads: false,
  send: (connection, sql) => connection.control(sql),
};

export const OPEN_CURSOR: Operation<unknown[], Cursor> = {
  kind: 'stream',
  onlyReads: true,
  send: (connection, sql, parameters) => connection.openCursor(sql, parameters),
  parameters: itself,
};

export const FETCH: Operation<Cursor, StoredRow[]> = {
  kind: 'stream',
  onlyReads: true,
  isQuiet: true,
  send: (_connection, _sql, cursor) => cursor.next(),
};

export const CLOSE_CURSOR: Operation<Cursor, void> = {
  kind: 'stream',
  onlyReads: true,
  isQuiet: true,
  send: (_connection, _sql, cursor) => cursor.close(),
};

/** A guess for a user's SQL, which may still call a function that writes: nothing is repeated on its word. */
export function seemsToRead(
  operation: Pick<Operation<never, unknown>, 'kind' | 'onlyReads'>,
  sql: string,
): boolean {
  return operation.onlyReads || (operation.kind === 'raw' && /^\s*select\b[^;]*;?\s*$/i.test(sql));
}
