import { name, table, text, type Sql } from '../../sql/tree.js';
import type { StoredRow } from '../../sql/session.js';
import type { Batch, InsertShape, UpdateShape, UpsertShape, WriteDialect } from '../../sql/write-dialect.js';
import {
  forEachRow,
  insertedRows,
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
  insertOne,
  matchCondition,
  onConflictClause,
  updateOne,
  upsertAssignments,
  valuesClause,
  type Comparisons,
} from '../shared/write-statements.js';
import { comparable, indexedForm } from './comparable.js';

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

  upsert: shape =>
    shape.on.every(({ type }) => indexedForm('c', type) === 'c')
      ? upsertByTarget(shape)
      : upsertByComparison(shape),

  // A transaction that writes already holds the whole file.
  read: shape => readMatching(shape, compare, ''),
};
