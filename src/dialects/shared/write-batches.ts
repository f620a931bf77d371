import { QueryError } from '../../errors/index.js';
import type { Dialect } from '../../sql/dialect.js';
import type { PrintedSql } from '../../sql/printer.js';
import type { StoredRow, WriteOutcome } from '../../sql/session.js';
import { joined, table, text, type Sql } from '../../sql/tree.js';
import type {
  Batch,
  InsertShape,
  ReadShape,
  UpdateOutcome,
  UpdateShape,
  UpsertShape,
} from '../../sql/write-dialect.js';
import {
  anyRowMatches,
  cellsOfRows,
  matchCondition,
  printedOnUse,
  selectList,
  type Comparisons,
} from './write-statements.js';

const ROWS_PER_READ = 64;
const BYTES_PER_VALUE = 16;
const MAX_BYTES_PER_CHARACTER = 3;

/** Runs a statement for one row once for each row. */
export function forEachRow(build: (dialect: Dialect) => Sql): Batch<WriteOutcome[]> {
  const statement = printedOnUse(build);
  let bindsRowAsItIs: boolean | undefined;
  return async (session, rows, options) => {
    const printed = statement(session.dialect);
    bindsRowAsItIs ??= takesRowAsItIs(printed, rows[0].length);
    return session.writeEach(printed.sql, bindsRowAsItIs ? rows : rows.map(printed.bind), options);
  };
}

function takesRowAsItIs({ bind }: PrintedSql, width: number): boolean {
  const probe = Array.from({ length: width }, () => ({}));
  const bound = bind(probe);
  return bound.length === width && bound.every((value, position) => value === probe[position]);
}

/** The parameters of a VALUES list: the values of `count` rows from `start` on, one after the other. */
export function flattened(rows: readonly unknown[][], start = 0, count = rows.length): unknown[] {
  const width = rows[start].length;
  const values = new Array<unknown>(count * width);
  for (let at = 0; at < count; at++) {
    const row = rows[start + at];
    for (let position = 0; position < width; position++) values[at * width + position] = row[position];
  }
  return values;
}

export function totalRowCount(outcomes: readonly WriteOutcome[]): number {
  let total = 0;
  for (const outcome of outcomes) total += outcome.rowCount;
  return total;
}

export function updateOutcomeOf(outcomes: readonly WriteOutcome[]): UpdateOutcome {
  return { rowCount: totalRowCount(outcomes), rows: outcomes.map(outcome => outcome.rows[0]) };
}

/** With ON CONFLICT, a row that was neither inserted nor updated has met one of another class. */
export function upsertMetOnlyItsOwn({ kinds, update }: UpsertShape, written: number, given: number): boolean {
  return !kinds || update.length === 0 || written === given;
}

/** Returned rows are matched to the given ones by position, which holds only if none was skipped. */
export function insertedRows(
  shape: InsertShape,
  outcomes: readonly WriteOutcome[],
  given: number,
): StoredRow[] {
  if (shape.returning.length === 0) return [];
  const rows: StoredRow[] = [];
  for (const outcome of outcomes) for (const row of outcome.rows) rows.push(row);
  if (rows.length === given) return rows;
  throw new QueryError(
    `The table "${shape.table.name}" returned ${rows.length} of ${given} new rows, so their generated values are unknown. Check its triggers and rules.`,
  );
}

export interface ChunkLimits {
  readonly rows: number;
  readonly bytes: number;
  /** Rounds a number of rows down to one that has a statement. */
  readonly fit?: (rows: number, bytesOfLast: number) => number;
}

/** Splits rows into statements. A row that is over the limit by itself goes alone. */
export function* chunksOf(rows: readonly unknown[][], limits: ChunkLimits): Generator<readonly unknown[][]> {
  for (let start = 0; start < rows.length;) {
    const most = Math.min(limits.rows, rows.length - start);
    let count = 1;
    let bytes = sizeOf(rows[start]);
    while (count < most && (bytes += sizeOf(rows[start + count])) <= limits.bytes) count++;
    count = limits.fit?.(count, sizeOf(rows[start + count - 1])) ?? count;
    yield count === rows.length ? rows : rows.slice(start, start + count);
    start += count;
  }
}

function sizeOf(row: readonly unknown[]): number {
  let bytes = row.length * BYTES_PER_VALUE;
  for (const value of row) {
    if (typeof value === 'string') bytes += value.length * MAX_BYTES_PER_CHARACTER;
    else if (value instanceof Uint8Array) bytes += value.length * 2;
  }
  return bytes;
}

export function powerOfTwoAtMost(count: number): number {
  return 2 ** Math.floor(Math.log2(Math.max(count, 1)));
}

/** Statements that may repeat a row come in these sizes only, which keeps their number small. */
export function powerOfTwoAtLeast(count: number): number {
  return 2 ** Math.ceil(Math.log2(count));
}

/** The database says which given row it found, so its collations need not agree with JavaScript. */
export function readMatching(
  shape: ReadShape,
  compare: Comparisons,
  lockClause: string,
): Batch<(StoredRow | undefined)[]> {
  const statement = printedOnUse((dialect, count) => {
    const rows = cellsOfRows(count);
    const keyOnly = { ...shape, tokens: [], kinds: undefined };
    const cases = rows.map(
      (cells, n) => text`WHEN ${matchCondition(keyOnly, compare, cells)} THEN ${String(n)}`,
    );
    const columns = [...selectList(dialect, shape.columns), text`CASE ${joined(cases, ' ')} END`];
    return text`SELECT ${joined(columns)} FROM ${table(shape.table)} WHERE ${anyRowMatches(shape, compare, rows)}${shape.lock ? lockClause : ''}`;
  });
  return async (session, rows, options) => {
    const found = Array.from<StoredRow | undefined>({ length: rows.length });
    for (let start = 0; start < rows.length; start += ROWS_PER_READ) {
      const chunk = rows.slice(start, start + ROWS_PER_READ);
      const { sql, bind } = statement(session.dialect, powerOfTwoAtLeast(chunk.length));
      for (const row of await session.read(sql, bind(chunk), options)) found[start + Number(row.pop())] = row;
    }
    return found;
  };
}

/** Gets an update's `returning` by a second statement. */
export function updateThenRead(
  shape: UpdateShape,
  compare: Comparisons,
  update: Batch<number>,
): Batch<UpdateOutcome> {
  const { key, columns, returning } = shape;
  const read = readMatching({ ...shape, tokens: [], columns: returning, lock: false }, compare, '');
  return async (session, rows, options) => {
    const rowCount = await update(session, rows, options);
    if (returning.length === 0 || rowCount !== rows.length) return { rowCount, rows: [] };
    const keys = rows.map(row => row.slice(columns.length, columns.length + key.length));
    return { rowCount, rows: await read(session, keys, options) };
  };
}
