import { table, text } from '../../sql/tree.js';
import type { StoredRow } from '../../sql/session.js';
import type { Batch, InsertShape, UpdateShape, WriteDialect } from '../../sql/write-dialect.js';
import {
  forEachRow,
  insertedRows,
  readMatching,
  totalRowCount,
  updateOutcomeOf,
  updateThenRead,
} from '../shared/write-batches.js';
import {
  cellOfRow,
  columnList,
  deleteOne,
  insertOne,
  onConflictClause,
  updateOne,
  valuesClause,
  type Comparisons,
} from '../shared/write-statements.js';
import { comparable } from './comparable.js';

const ROWS_WORTH_A_PROBE = 20;

const compare: Comparisons = {
  key: (column, value, { type }) => text`${comparable(column, type)} = ${comparable(value, type)}`,
  token: (column, value, { type }) =>
    type.kind === 'json' || type.kind === 'array'
      ? text`json(${column}) IS json(${value})`
      : text`${comparable(column, type)} IS ${comparable(value, type)}`,
};

function countingUpdate(shape: UpdateShape): Batch<number> {
  const run = forEachRow(dialect => updateOne(dialect, { ...shape, returning: [] }, compare));
  return async (session, rows, options) => totalRowCount(await run(session, rows, options));
}

function insertReturning(shape: InsertShape): Batch<StoredRow[]> {
  const run = forEachRow(dialect => insertOne(dialect, shape));
  return async (session, rows, options) =>
    insertedRows(shape, await run(session, rows, options), rows.length);
}

/**
 * RETURNING more than doubles the cost of an insert. The driver reports each rowid for free, and the first
 * row shows whether the key is the rowid.
 */
function insertNumbered(shape: InsertShape): Batch<StoredRow[]> {
  const returning = insertReturning(shape);
  const probe = forEachRow(dialect => text`${insertOne(dialect, shape)}, _rowid_`);
  const plain = forEachRow(dialect => insertOne(dialect, { ...shape, returning: [] }));
  return async (session, rows, options) => {
    if (rows.length < ROWS_WORTH_A_PROBE) return returning(session, rows, options);
    const [[key, rowid]] = insertedRows(shape, await probe(session, rows.slice(0, 1), options), 1);
    if (key !== rowid) return [[key], ...(await returning(session, rows.slice(1), options))];
    const keys = [[key]];
    for (const { rowCount, insertId } of await plain(session, rows.slice(1), options))
      if (rowCount === 1) keys.push([insertId]);
    return insertedRows(shape, [{ rowCount: keys.length, rows: keys }], rows.length);
  };
}

/** There are no round trips to save, and a loop over one prepared statement is the fastest way to write. */
export const sqliteWrites: WriteDialect = {
  insert(shape) {
    const { returning, key } = shape;
    const returnsOnlyKey = returning.length === 1 && key.length === 1 && returning[0] === key[0];
    return returnsOnlyKey && key[0].generated === 'identity' ? insertNumbered(shape) : insertReturning(shape);
  },

  load: shape => forEachRow(dialect => insertOne(dialect, shape)),

  update(shape) {
    // RETURNING shows computed columns, but not what a trigger writes.
    if (shape.returning.length === 0 || shape.returning.some(property => !property.computed)) {
      return updateThenRead(shape, compare, countingUpdate(shape));
    }
    const run = forEachRow(dialect => updateOne(dialect, shape, compare));
    return async (session, rows, options) => updateOutcomeOf(await run(session, rows, options));
  },

  delete(match) {
    const run = forEachRow(() => deleteOne(match, compare));
    return async (session, rows, options) => totalRowCount(await run(session, rows, options));
  },

  upsert(shape) {
    const { columns } = shape;
    const run = forEachRow(
      () =>
        text`INSERT INTO ${table(shape.table)} AS t (${columnList(columns)}) ${valuesClause(columns, [cellOfRow])}${onConflictClause(shape)}`,
    );
    return async (session, rows, options) => {
      const written = totalRowCount(await run(session, rows, options));
      return !shape.kinds || shape.update.length === 0 || written === rows.length;
    };
  },

  // A transaction that writes already holds the whole file.
  read: shape => readMatching(shape, compare, ''),
};
