import { QueryError, UnsupportedError } from '../../errors/index.js';
import { forDatabase } from '../../model/per-database.js';
import type { Dialect } from '../../sql/dialect.js';
import type { StoredRow, WriteOutcome } from '../../sql/session.js';
import { joined, name, table, text, type Sql } from '../../sql/tree.js';
import type {
  Batch,
  InsertShape,
  RowMatch,
  UpdateShape,
  UpsertShape,
  WriteDialect,
} from '../../sql/write-dialect.js';
import {
  chunksOf,
  flattened,
  forEachRow,
  insertedRows,
  powerOfTwoAtLeast,
  powerOfTwoAtMost,
  readMatching,
  totalRowCount,
  updateThenRead,
} from '../shared/write-batches.js';
import {
  anyRowMatches,
  assignments,
  cellOfRow,
  cellsOfRows,
  columnList,
  insertMany,
  kindCondition,
  matchCondition,
  printedOnUse,
  returningClause,
  selectList,
  valuesClause,
  type Cells,
  type Comparisons,
} from '../shared/write-statements.js';
import type { MysqlServer } from './server.js';

/** Well under the smallest usual `max_allowed_packet`. */
const BYTES_PER_STATEMENT = 3 * 2 ** 20;
const ROWS_PER_INSERT = 1024;
/** Each row is compared with every other one of its statement. */
const ROWS_PER_MATCH = 128;
const LARGEST_EXACT_INSERT = 16;
const SUBQUERY_HAS_SEVERAL_ROWS = 1242;

type Build = (dialect: Dialect, rows: Cells[]) => Sql;

function comparisons({ flavor }: MysqlServer): Comparisons {
  return {
    key: (column, value) => text`${column} = ${value}`,
    token(column, value, { type }) {
      if (type.kind === 'timestamp') {
        return text`(${column} - INTERVAL (MICROSECOND(${column}) % 1000) MICROSECOND) <=> ${value}`;
      }
      if (type.kind === 'json' || type.kind === 'array') {
        return flavor === 'mariadb'
          ? text`COALESCE(JSON_EQUALS(${column}, ${value}), ${column} <=> ${value})`
          : text`${column} <=> CAST(${value} AS JSON)`;
      }
      const isSinglePrecision = /^float\b/i.test(forDatabase(type.storeType, 'mysql') ?? '');
      return text`${column} <=> ${isSinglePrecision ? text`CAST(${value} AS FLOAT)` : value}`;
    },
  };
}

function fitInsert(count: number): number {
  return count <= LARGEST_EXACT_INSERT ? count : powerOfTwoAtMost(count);
}

/** Repeating a large row could pass the limit that the chunk was cut for. */
function fitMatch(count: number, bytesOfLast: number): number {
  return bytesOfLast * ROWS_PER_MATCH <= BYTES_PER_STATEMENT ? count : powerOfTwoAtMost(count);
}

/** Statements come in a few sizes. An insert is split to fit them; a match repeats its last row to fill one. */
function inChunks(kind: 'insert' | 'match', build: Build): Batch<WriteOutcome[]> {
  const statement = printedOnUse((dialect, count) => build(dialect, cellsOfRows(count)));
  let mostRows: number | undefined;
  return async (session, rows, options) => {
    const { dialect } = session;
    mostRows ??= powerOfTwoAtMost(dialect.syntax.maxParameters / statement(dialect, 2).bind([[]]).length);
    const limits = {
      rows: Math.min(mostRows, kind === 'insert' ? ROWS_PER_INSERT : ROWS_PER_MATCH),
      bytes: BYTES_PER_STATEMENT,
      fit: kind === 'insert' ? fitInsert : fitMatch,
    };
    const outcomes: WriteOutcome[] = [];
    for (const chunk of chunksOf(rows, limits)) {
      const { sql, bind } = statement(
        dialect,
        kind === 'insert' ? chunk.length : powerOfTwoAtLeast(chunk.length),
      );
      outcomes.push(await session.write(sql, bind(chunk), options));
    }
    return outcomes;
  };
}

function insertRows(shape: Pick<InsertShape, 'table' | 'columns'>, rows: Cells[]): Sql {
  return text`INSERT INTO ${table(shape.table)} (${columnList(shape.columns)}) ${valuesClause(shape.columns, rows)}`;
}

/** Keeps the four highest bits: nearly any number of rows then takes two statements, of one of 64 sizes. */
function fitClosely(count: number): number {
  return count - (count % powerOfTwoAtMost(count / 8));
}

function insertReturning(shape: InsertShape): Batch<StoredRow[]> {
  const statement = printedOnUse(
    (dialect, count) =>
      text`${insertMany(shape, count)}${returningClause(selectList(dialect, shape.returning))}`,
  );
  return async (session, rows, options) => {
    const { dialect } = session;
    const most = Math.min(Math.floor(dialect.syntax.maxParameters / shape.columns.length), ROWS_PER_INSERT);
    const outcomes: WriteOutcome[] = [];
    for (const chunk of chunksOf(rows, { rows: most, bytes: BYTES_PER_STATEMENT, fit: fitClosely })) {
      outcomes.push(await session.write(statement(dialect, chunk.length).sql, flattened(chunk), options));
    }
    return insertedRows(shape, outcomes, rows.length);
  };
}

/** Without RETURNING, only a statement for one row says for certain which number that row got. */
function insertThenRead(shape: InsertShape, compare: Comparisons): Batch<StoredRow[]> {
  const { key, columns, returning } = shape;
  const omitted = key.filter(property => !columns.includes(property));
  const unknowable = omitted.find(property => property.generated !== 'identity');
  if (unknowable) {
    throw new UnsupportedError(
      `MySQL cannot say which value it gave the key ${unknowable.label}. Set it, or give it a function as its default.`,
    );
  }
  const run =
    omitted.length > 0
      ? forEachRow(() => insertRows(shape, [cellOfRow]))
      : inChunks('insert', (_, rows) => insertRows(shape, rows));
  const read = readMatching(
    { ...shape, tokens: [], kinds: undefined, columns: returning, lock: false },
    compare,
    '',
  );

  return async (session, rows, options) => {
    const outcomes = await run(session, rows, options);
    if (omitted.length > 0 && outcomes.some(outcome => !Number(outcome.insertId))) {
      throw new QueryError(`${omitted[0].label} is generated, but its column is not AUTO_INCREMENT.`);
    }
    if (returning.length === omitted.length) return outcomes.map(outcome => [outcome.insertId]);
    const keys = rows.map((row, index) =>
      key.map(part => (omitted.includes(part) ? outcomes[index].insertId : row[columns.indexOf(part)])),
    );
    const found = (await read(session, keys, options)).filter(row => row !== undefined);
    return insertedRows(shape, [{ rowCount: found.length, rows: found }], rows.length);
  };
}

/** A list of whole numbers is compared as each would be alone, and the server goes through it much faster. */
function numberedKey({ key }: RowMatch, rows: Cells[]): Sql | undefined {
  return rows.length > 1 && key.length === 1 && key[0].type.kind === 'int' ? name(key[0].column) : undefined;
}

function matchingRows(match: RowMatch, compare: Comparisons, rows: Cells[], offset = 0): Sql {
  const key = match.tokens.length === 0 && !match.kinds ? numberedKey(match, rows) : undefined;
  if (!key) return anyRowMatches(match, compare, rows, offset);
  return text`${key} IN (${joined(rows.map(cells => cells(offset)))})`;
}

function updateRows(shape: UpdateShape, compare: Comparisons, rows: Cells[]): Sql {
  const offset = shape.columns.length;
  const key = numberedKey(shape, rows);
  const keyOnly = { ...shape, tokens: [], kinds: undefined };
  const set = assignments(shape.columns, shape.advance, position => {
    if (rows.length === 1) return rows[0](position);
    const cases = rows.map(
      cells =>
        text`WHEN ${key ? cells(offset) : matchCondition(keyOnly, compare, cells, offset)} THEN ${cells(position)}`,
    );
    return text`CASE ${key ? text`${key} ` : ''}${joined(cases, ' ')} END`;
  });
  return text`UPDATE ${table(shape.table)} SET ${set} WHERE ${matchingRows(shape, compare, rows, offset)}`;
}

/**
 * ON DUPLICATE KEY reacts to every unique key, and would then overwrite a row that was not meant.
 * For such a row the first assignment evaluates a subquery that fails the statement.
 */
function upsertRows(shape: UpsertShape, rows: Cells[]): Sql {
  const { on, update, kinds } = shape;
  const conditions = on.map(({ column }) => text`${name(column)} = VALUES(${name(column)})`);
  if (kinds && update.length > 0) conditions.push(kindCondition(kinds));
  const first = name(on[0].column);
  const guard = text`${first} = IF(${joined(conditions, ' AND ')}, ${first}, (SELECT NULL UNION ALL SELECT NULL))`;
  const set = assignments(update, shape.advance, position => text`VALUES(${name(update[position].column)})`);
  return text`${insertRows(shape, rows)} ON DUPLICATE KEY UPDATE ${guard}${update.length > 0 ? text`, ${set}` : ''}`;
}

function counting(build: Build): Batch<number> {
  const run = inChunks('match', build);
  return async (session, rows, options) => totalRowCount(await run(session, rows, options));
}

export function mysqlWrites(server: MysqlServer): WriteDialect {
  const compare = comparisons(server);
  return {
    insert: shape =>
      server.flavor === 'mariadb' || shape.returning.length === 0
        ? insertReturning(shape)
        : insertThenRead(shape, compare),

    load: insertReturning,

    update: shape =>
      updateThenRead(
        shape,
        compare,
        counting((_, rows) => updateRows(shape, compare, rows)),
      ),

    delete: match =>
      counting(
        (_, rows) => text`DELETE FROM ${table(match.table)} WHERE ${matchingRows(match, compare, rows)}`,
      ),

    upsert(shape) {
      const run = inChunks('insert', (_, rows) => upsertRows(shape, rows));
      return async (session, rows, options) => {
        try {
          await run(session, rows, options);
          return true;
        } catch (error) {
          if ((error as { cause?: { errno?: number } }).cause?.errno === SUBQUERY_HAS_SEVERAL_ROWS)
            return false;
          throw error;
        }
      };
    },

    read: shape => readMatching(shape, compare, ' FOR UPDATE'),
  };
}
