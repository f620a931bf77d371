import { name, table, text, type Sql } from '../../sql/tree.js';
import type { Batch, UpdateShape, UpsertShape, WriteDialect } from '../../sql/write-dialect.js';
import {
  forEachRow,
  readMatching,
  totalRowCount,
  updateOutcomeOf,
  updateThenRead,
  upsertMetOnlyItsOwn,
} from '../shared/write-batches.js';
import {
  cellOfRow,
  columnList,
  deleteOne,
  matchCondition,
  onConflictClause,
  updateOne,
  upsertAssignments,
  valuesClause,
  type Comparisons,
} from '../shared/write-statements.js';
import { comparable, indexedForm } from './comparable.js';
import { insertInGroups, insertNumbered, insertReturning } from './writes-inserts.js';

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

function upsertWith(shape: UpsertShape, onConflict: Sql): Batch<number> {
  const { columns } = shape;
  const run = forEachRow(
    () =>
      text`INSERT INTO ${table(shape.table)} AS t (${columnList(columns)}) ${valuesClause(columns, [cellOfRow])}${onConflict}`,
  );
  return async (session, rows, options) => totalRowCount(await run(session, rows, options));
}

function upsertByTarget(shape: UpsertShape): Batch<boolean> {
  const run = upsertWith(shape, onConflictClause(shape));
  return async (session, rows, options) =>
    upsertMetOnlyItsOwn(shape, await run(session, rows, options), rows.length);
}

/**
 * The index of a date or a decimal may be on the column or on its comparable form, and a conflict target
 * must name the right one. So this takes any conflict, and checks that it was the one that is meant.
 */
function upsertByComparison(shape: UpsertShape): Batch<boolean> {
  const { on, columns, update, kinds } = shape;
  const match = { table: shape.table, key: on, tokens: [], kinds };
  if (update.length > 0) {
    const isMeant = matchCondition(match, compare, part => name(on[part].column, 'excluded'), 0, 't');
    const run = upsertWith(
      shape,
      text` ON CONFLICT DO UPDATE SET ${upsertAssignments(shape)} WHERE ${isMeant}`,
    );
    return async (session, rows, options) => (await run(session, rows, options)) === rows.length;
  }
  const run = upsertWith(shape, text` ON CONFLICT DO NOTHING`);
  const read = readMatching({ ...match, kinds: undefined, columns: [], lock: false }, compare, '');
  return async (session, rows, options) => {
    if ((await run(session, rows, options)) === rows.length) return true;
    const keys = rows.map(row => on.map(part => row[columns.indexOf(part)]));
    return (await read(session, keys, options)).every(Boolean);
  };
}

/** There are no round trips to save, so only inserts gain from anything but a loop over one prepared statement. */
export const sqliteWrites: WriteDialect = {
  insert(shape) {
    const { returning, key } = shape;
    const returnsOnlyKey = returning.length === 1 && key.length === 1 && returning[0] === key[0];
    return returnsOnlyKey && key[0].generated === 'identity' ? insertNumbered(shape) : insertReturning(shape);
  },

  load: insertInGroups,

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

  upsert: shape =>
    shape.on.every(({ type }) => indexedForm('c', type) === 'c')
      ? upsertByTarget(shape)
      : upsertByComparison(shape),

  // A transaction that writes already holds the whole file.
  read: shape => readMatching(shape, compare, ''),
};
