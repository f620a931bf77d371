import { table, text } from '../../sql/tree.js';
import type { Batch, UpdateShape, WriteDialect } from '../../sql/write-dialect.js';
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

/** There are no round trips to save, and a loop over one prepared statement is the fastest way to write. */
export const sqliteWrites: WriteDialect = {
  insert(shape) {
    const run = forEachRow(dialect => insertOne(dialect, shape));
    return async (session, rows, options) =>
      insertedRows(shape, await run(session, rows, options), rows.length);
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
