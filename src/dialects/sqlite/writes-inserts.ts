import { QueryError } from '../../errors/index.js';
import type { StoredRow, WriteOutcome } from '../../sql/session.js';
import { parameter, text, type Sql } from '../../sql/tree.js';
import type { Batch, InsertShape } from '../../sql/write-dialect.js';
import { flattened, forEachRow, insertedRows, totalRowCount } from '../shared/write-batches.js';
import { insertMany, insertOne, printedOnUse } from '../shared/write-statements.js';
import { storedName } from './syntax.js';

const ROWS_WORTH_A_PROBE = 20;
/** A call of the driver costs about as much as inserting a row. Larger groups gain nothing more. */
const ROWS_PER_GROUP = 32;
const VALUES_PER_GROUP = 1024;

/** Inserts rows in their order, several to a statement. Gives an outcome for each statement. */
export function insertInGroups(shape: InsertShape): Batch<WriteOutcome[]> {
  const single = forEachRow(dialect => insertOne(dialect, { ...shape, returning: [] }));
  const size = Math.min(ROWS_PER_GROUP, Math.floor(VALUES_PER_GROUP / shape.columns.length));
  if (shape.columns.length === 0 || size < 2) return single;
  const statement = printedOnUse(() => insertMany(shape, size));
  return async (session, rows, options) => {
    if (rows.length < size) return single(session, rows, options);
    const groups: unknown[][] = [];
    for (let start = 0; start + size <= rows.length; start += size) groups.push(flattened(rows, start, size));
    const outcomes = await session.writeEach(statement(session.dialect).sql, groups, options);
    const rest = rows.slice(groups.length * size);
    return rest.length === 0 ? outcomes : outcomes.concat(await single(session, rest, options));
  };
}

export function insertReturning(shape: InsertShape): Batch<StoredRow[]> {
  if (shape.returning.length === 0) {
    const run = insertInGroups(shape);
    return (session, rows, options) => run(session, rows, options).then(() => []);
  }
  const run = forEachRow(dialect => insertOne(dialect, shape));
  return async (session, rows, options) =>
    insertedRows(shape, await run(session, rows, options), rows.length);
}

function hasTriggers({ table }: InsertShape): Sql {
  const tableName = parameter(() => storedName(table));
  const exists = (catalog: string): Sql =>
    text`EXISTS (SELECT 1 FROM ${catalog} WHERE type = 'trigger' AND tbl_name = ${tableName} COLLATE NOCASE)`;
  return text`${exists('sqlite_master')} OR ${exists('sqlite_temp_master')}`;
}

/** The keys of the rows that followed the one with the key `first`, which all have the next higher one. */
function keysAfter(first: number, outcomes: readonly WriteOutcome[], { table }: InsertShape): StoredRow[] {
  const last = first + totalRowCount(outcomes);
  if (Number(outcomes.at(-1)!.insertId) !== last) {
    throw new QueryError(
      `The table "${table.name}" did not number its new rows in order, so their keys are unknown. Check its constraints for ON CONFLICT.`,
    );
  }
  const keys: StoredRow[] = [];
  for (let key = first; key <= last; key++) keys.push([key]);
  return keys;
}

/**
 * RETURNING more than doubles the cost of an insert. The driver reports a statement's last rowid for free. The
 * first row shows whether the key is the rowid, and whether a trigger could take rowids in between.
 */
export function insertNumbered(shape: InsertShape): Batch<StoredRow[]> {
  const returning = insertReturning(shape);
  const probe = forEachRow(dialect => text`${insertOne(dialect, shape)}, _rowid_, ${hasTriggers(shape)}`);
  const single = forEachRow(dialect => insertOne(dialect, { ...shape, returning: [] }));
  const grouped = insertInGroups(shape);
  return async (session, rows, options) => {
    if (rows.length < ROWS_WORTH_A_PROBE) return returning(session, rows, options);
    const [[key, rowid, isTriggered]] = insertedRows(
      shape,
      await probe(session, rows.slice(0, 1), options),
      1,
    );
    const rest = rows.slice(1);
    if (key !== rowid) return [[key], ...(await returning(session, rest, options))];
    let keys = [[key]];
    if (!isTriggered && typeof key === 'number' && Number.isSafeInteger(key + rest.length)) {
      keys = keysAfter(key, await grouped(session, rest, options), shape);
    } else {
      for (const { rowCount, insertId } of await single(session, rest, options))
        if (rowCount === 1) keys.push([insertId]);
    }
    return insertedRows(shape, [{ rowCount: keys.length, rows: keys }], rows.length);
  };
}
