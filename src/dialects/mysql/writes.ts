import { QueryError, UnsupportedError } from '../../errors/index.js';
import type { StoredRow, WriteOutcome } from '../../sql/session.js';
import { joined, name, table, text, type Sql } from '../../sql/tree.js';
import type { Batch, InsertShape, UpsertShape, WriteDialect } from '../../sql/write-dialect.js';
import {
  chunksOf,
  flattened,
  forEachRow,
  insertedRows,
  powerOfTwoAtMost,
  readMatching,
  updateThenRead,
} from '../shared/write-batches.js';
import {
  assignments,
  cellOfRow,
  columnList,
  insertMany,
  kindCondition,
  printedOnUse,
  returningClause,
  selectList,
  valuesClause,
  type Cells,
  type Comparisons,
} from '../shared/write-statements.js';
import type { MysqlServer } from './server.js';
import { BYTES_PER_STATEMENT, inChunks, INSERTS } from './writes-chunks.js';
import { comparisons, deleteMatching, updateMatching } from './writes-matches.js';

const SUBQUERY_HAS_SEVERAL_ROWS = 1242;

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
    const most = Math.min(Math.floor(dialect.syntax.maxParameters / shape.columns.length), INSERTS.mostRows);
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
      : inChunks(INSERTS, rows => insertRows(shape, rows));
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

export function mysqlWrites(server: MysqlServer): WriteDialect {
  const compare = comparisons(server);
  return {
    insert: shape =>
      server.flavor === 'mariadb' || shape.returning.length === 0
        ? insertReturning(shape)
        : insertThenRead(shape, compare),

    load: insertReturning,

    update: shape => updateThenRead(shape, compare, updateMatching(shape, compare)),

    delete: match => deleteMatching(match, compare),

    upsert(shape) {
      const run = inChunks(INSERTS, rows => upsertRows(shape, rows));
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
