import type { Property, TableName } from '../../model/metadata.js';
import { mentionsColumn } from '../../schema/sql-text.js';
import type { StoredRow } from '../../sql/session.js';
import { joined, name, table, text, type Sql } from '../../sql/tree.js';
import type { Batch, ReadShape, UpdateShape, UpsertShape, WriteDialect } from '../../sql/write-dialect.js';
import { totalRowCount } from '../shared/write-batches.js';
import {
  assignments,
  columnList,
  kindCondition,
  matchCondition,
  selectList,
} from '../shared/write-statements.js';
import { isRowversion } from './column-types.js';
import { bulkLoad } from './writes-bulk.js';
import { allowingIdentity, insert, insertBlindly, isIdentity } from './writes-inserts.js';
import { compare, forRows, type GivenRows } from './writes-rows.js';
import { withStoredJson } from './writes-tokens.js';

/** Holds the rows, and the gaps where there is none, until the transaction ends. */
const RANGE_LOCK = ' WITH (UPDLOCK, HOLDLOCK)';

function joinedTo(target: TableName, { source }: GivenRows, condition: Sql, hint = ''): Sql {
  const own = text`FROM ${table(target)} AS t${hint}`;
  return source ? text`${own}, ${source} WHERE ${condition}` : text`${own} WHERE ${condition}`;
}

/** The database says which given row it found, so its collations need not agree with JavaScript. */
function read(shape: ReadShape): Batch<(StoredRow | undefined)[]> {
  const run = forRows(
    [...shape.key, ...shape.tokens],
    (dialect, rows) => {
      const columns = joined([...selectList(dialect, shape.columns, 't'), rows.ordinal]);
      const condition = matchCondition(shape, compare, rows.compared, 0, 't');
      return text`SELECT ${columns} ${joinedTo(shape.table, rows, condition, shape.lock ? ' WITH (UPDLOCK, ROWLOCK)' : '')}`;
    },
    { onlyReads: true },
  );
  return async (session, rows, options) => {
    const found = Array.from<StoredRow | undefined>({ length: rows.length });
    for (const { start, rows: matched } of await run(session, rows, options))
      for (const row of matched) found[start + Number(row.pop()) - 1] = row;
    return found;
  };
}

/** A rowversion cannot be assigned, and advances when any other column is, even to the value it has. */
function changes(
  columns: readonly Property[],
  advance: Property | undefined,
  valueOf: (at: number) => Sql,
): Sql {
  if (!advance || !isRowversion(advance.type)) return assignments(columns, advance, valueOf, 't');
  if (columns.length > 0) return assignments(columns, undefined, valueOf);
  const assignable = advance.declaredBy.properties.filter(
    p => p !== advance && !p.computed && p.generated !== 'identity',
  );
  const { column } = assignable.find(property => !property.isKey) ?? assignable[0] ?? advance;
  return text`${name(column)} = ${name(column, 't')}`;
}

function update(shape: UpdateShape): ReturnType<WriteDialect['update']> {
  const { columns, key, tokens, returning } = shape;
  const run = forRows([...columns, ...key, ...tokens], (_, rows) => {
    const condition = matchCondition(shape, compare, rows.compared, columns.length, 't');
    return text`UPDATE t SET ${changes(columns, shape.advance, rows.stored)} ${joinedTo(shape.table, rows, condition)}`;
  });
  const reread = read({ ...shape, tokens: [], columns: returning, lock: false });
  return async (session, rows, options) => {
    const rowCount = totalRowCount(await run(session, rows, options));
    if (returning.length === 0 || rowCount !== rows.length) return { rowCount, rows: [] };
    const keys = rows.map(row => row.slice(columns.length, columns.length + key.length));
    return { rowCount, rows: await reread(session, keys, options) };
  };
}

/** A given row that a partial index leaves out meets no other, and is always new. */
function isIndexed({ columns, where }: UpsertShape, rows: GivenRows): Sql {
  const tested = columns.flatMap(({ column }, at) =>
    mentionsColumn({ mssql: where }, column) ? text`${rows.stored(at)} AS ${name(column)}` : [],
  );
  if (tested.length === 0) return text``;
  return text` AND EXISTS (SELECT 1 FROM (SELECT ${joined(tested)}) AS given WHERE ${where!})`;
}

/** Each statement locks the keys' ranges, so that no other writer gets between the update and the insert. */
function upsert(shape: UpsertShape): Batch<boolean> {
  const { table: target, columns, on, update: updated, kinds } = shape;
  const matches = (rows: GivenRows): Sql => {
    const byKey = matchCondition(
      { table: target, key: on, tokens: [], kinds: undefined },
      compare,
      at => rows.compared(columns.indexOf(on[at])),
      0,
      't',
    );
    return shape.where ? text`${byKey} AND (${shape.where})${isIndexed(shape, rows)}` : byKey;
  };
  const change = forRows(columns, (_, rows) => {
    const set = changes(updated, shape.advance, at => rows.stored(columns.indexOf(updated[at])));
    const condition = kinds ? text`${matches(rows)} AND ${kindCondition(kinds, 't')}` : matches(rows);
    return text`UPDATE t SET ${set} ${joinedTo(target, rows, condition, RANGE_LOCK)}`;
  });
  const add = forRows(columns, (_, rows) => {
    const values = joined(columns.map((_property, position) => rows.stored(position)));
    const isNew = text`WHERE NOT EXISTS (SELECT 1 FROM ${table(target)} AS t${RANGE_LOCK} WHERE ${matches(rows)})`;
    const source = rows.source ? text`FROM ${rows.source} ${isNew}${rows.inOrder}` : isNew;
    return allowingIdentity(
      shape,
      text`INSERT INTO ${table(target)} (${columnList(columns)}) SELECT ${values} ${source}; SELECT @@ROWCOUNT`,
    );
  });
  return async (session, rows, options) => {
    const changed = updated.length > 0 ? totalRowCount(await change(session, rows, options)) : 0;
    // The count is selected, since the statements around an identity insert report counts of their own.
    const outcomes = changed === rows.length ? [] : await add(session, rows, options);
    const added = outcomes.reduce((total, outcome) => total + Number(outcome.rows[0]?.[0] ?? 0), 0);
    return !kinds || updated.length === 0 || changed + added === rows.length;
  };
}

export const mssqlWrites: WriteDialect = {
  generatesVersion: ({ type }) => isRowversion(type),
  insert: shape => insert(shape, read),
  load(shape) {
    const bringsIdentity = shape.columns.some(property => isIdentity(property, shape.table));
    return bringsIdentity ? insertBlindly(shape) : bulkLoad(shape, insertBlindly(shape));
  },
  update: shape => withStoredJson(shape, shape.columns.length, read, update(shape)),
  delete(match) {
    const run = forRows(
      [...match.key, ...match.tokens],
      (_, rows) =>
        text`DELETE t ${joinedTo(match.table, rows, matchCondition(match, compare, rows.compared, 0, 't'))}`,
    );
    return withStoredJson(match, 0, read, async (session, rows, options) =>
      totalRowCount(await run(session, rows, options)),
    );
  },
  upsert,
  read: shape => withStoredJson(shape, 0, read, read(shape)),
};
