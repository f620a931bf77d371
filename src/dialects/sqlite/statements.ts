import type { Database, Statement } from 'better-sqlite3';
import { messageOf } from '../../errors/caught.js';
import { QueryError } from '../../errors/index.js';
import type { ResultSet, StoredRow, WriteOutcome } from '../../sql/session.js';
import { decodeBytes, narrowInteger } from '../shared/decoders.js';
import { MAX_PREPARED } from '../shared/drivers.js';
import { structuredAsJson } from '../shared/raw-parameters.js';
import { TIMED_OUT } from './errors.js';

export type RowStatement = Statement<unknown[], StoredRow>;

interface Prepared {
  readonly statement: RowStatement;
  /** Integers arrive as bigints, which is exact and slower. */
  exact: boolean;
}

const TEXT_OR_SEMICOLON = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*.*?\*\/|;/gs;
const NO_ROWS: StoredRow[] = [];
const MOST_ARGUMENTS = 1024;

/**
 * The driver binds arguments a good deal faster than the items of an array. But it would take an object among
 * them for a list or for named values, and the stack has room for only so many.
 */
function argumentsOf(parameters: unknown[]): unknown[] {
  if (parameters.length > MOST_ARGUMENTS) return [parameters];
  for (let index = 0; index < parameters.length; index++) {
    if (typeof parameters[index] === 'object' && parameters[index] !== null) return [parameters];
  }
  return parameters;
}

export function narrowRow(row: StoredRow): StoredRow {
  for (let index = 0; index < row.length; index++) {
    if (typeof row[index] === 'bigint') row[index] = narrowInteger(row[index]);
  }
  return row;
}

function mayBeRounded(rows: StoredRow[]): boolean {
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) {
      const value = row[index];
      if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return true;
    }
  }
  return false;
}

function rowsWithin(
  statement: RowStatement,
  parameters: unknown[],
  timeout: number | undefined,
): StoredRow[] {
  if (timeout === undefined || !statement.readonly) return statement.all(...argumentsOf(parameters));
  const deadline = performance.now() + timeout;
  const rows: StoredRow[] = [];
  for (const row of statement.iterate(parameters)) {
    if (performance.now() > deadline) break;
    rows.push(row);
  }
  if (performance.now() > deadline)
    throw Object.assign(new Error('The read took too long.'), { code: TIMED_OUT });
  return rows;
}

function outcomeOf(statement: RowStatement, parameters: unknown[]): WriteOutcome {
  if (statement.reader) {
    const rows = statement.all(...argumentsOf(parameters)).map(narrowRow);
    return { rowCount: rows.length, rows, insertId: undefined };
  }
  const { changes, lastInsertRowid } = statement.run(...argumentsOf(parameters));
  return { rowCount: changes, rows: NO_ROWS, insertId: narrowInteger(lastInsertRowid) };
}

function rawParameter(value: unknown): unknown {
  // A number is bound as REAL, and `5 / ?` or `'' || ?` would show it.
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return BigInt(value as number | boolean);
  return value instanceof Date ? value.toISOString() : structuredAsJson(value);
}

function rawValue(stored: unknown): unknown {
  return stored instanceof Uint8Array ? decodeBytes(stored) : stored;
}

/** Runs statements on one open database, at once, and keeps them prepared. */
export class Statements {
  private readonly prepared = new Map<string, Prepared>();

  constructor(readonly database: Database) {}

  /** Not kept: for a cursor, or for text that may never come again. */
  prepare(sql: string, exact = true): RowStatement {
    const statement = this.database.prepare<unknown[], StoredRow>(sql).safeIntegers(exact);
    return statement.reader ? statement.raw() : statement;
  }

  read(sql: string, parameters: unknown[], timeout?: number): StoredRow[] {
    const prepared = this.cached(sql, false);
    if (!prepared.exact) {
      // Nearly all integers fit a number. A statement that meets one that does not runs again, exactly.
      const rows = rowsWithin(prepared.statement, parameters, timeout);
      if (!mayBeRounded(rows)) return rows;
      prepared.statement.safeIntegers((prepared.exact = true));
    }
    return rowsWithin(prepared.statement, parameters, timeout).map(narrowRow);
  }

  write(sql: string, parameters: unknown[]): WriteOutcome {
    return outcomeOf(this.cached(sql, true).statement, parameters);
  }

  writeEach(sql: string, parameterLists: readonly unknown[][]): WriteOutcome[] {
    const { statement } = this.cached(sql, true);
    return parameterLists.map(parameters => outcomeOf(statement, parameters));
  }

  /** Undefined when the text holds several statements. */
  single(
    sql: string,
    values: unknown[],
    timeout: number | undefined,
    beforeWrite: () => void,
  ): ResultSet | undefined {
    let statement: RowStatement;
    try {
      // A statement with values is likely to come again, and cannot be a PRAGMA, which acts when it is prepared.
      statement = values.length > 0 ? this.cached(sql, true).statement : this.prepare(sql);
    } catch (error) {
      if (!/more than one statement/.test(messageOf(error))) throw error;
      if (values.length === 0) return undefined;
      throw new QueryError('SQL that has values can hold only one statement. Send them one by one.');
    }
    if (!statement.readonly || !statement.reader) beforeWrite();
    return this.resultOf(statement, values.map(rawParameter), timeout);
  }

  /** Runs each statement before preparing the next, which may depend on it. */
  several(sql: string, timeout: number | undefined): ResultSet[] {
    const results: ResultSet[] = [];
    const ends = [...sql.matchAll(TEXT_OR_SEMICOLON)]
      .filter(([text]) => text === ';')
      .map(({ index }) => index + 1);
    let start = 0;
    for (const end of [...ends, sql.length]) {
      try {
        results.push(this.resultOf(this.prepare(sql.slice(start, end)), [], timeout));
      } catch (error) {
        // The body of a trigger has semicolons of its own.
        if (messageOf(error) === 'incomplete input' && end < sql.length) continue;
        if (!/contains no statements/.test(messageOf(error))) throw error;
      }
      start = end;
    }
    return results;
  }

  private resultOf(statement: RowStatement, parameters: unknown[], timeout: number | undefined): ResultSet {
    if (!statement.reader) return { columns: [], rows: [], rowCount: statement.run(parameters).changes };
    const rows = rowsWithin(statement, parameters, timeout).map(narrowRow);
    return {
      columns: statement.columns().map(({ name }) => ({ name, decode: rawValue })),
      rows,
      rowCount: rows.length,
    };
  }

  private cached(sql: string, exact: boolean): Prepared {
    let prepared = this.prepared.get(sql);
    if (prepared) {
      if (exact && !prepared.exact) prepared.statement.safeIntegers((prepared.exact = true));
      return prepared;
    }
    const statement = this.prepare(sql, exact);
    // Only a statement that changes nothing can be run a second time.
    prepared = { statement, exact: exact || !statement.readonly };
    statement.safeIntegers(prepared.exact);
    if (this.prepared.size >= MAX_PREPARED) this.prepared.delete(this.prepared.keys().next().value!);
    this.prepared.set(sql, prepared);
    return prepared;
  }
}
