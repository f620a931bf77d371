import type { Property, TableName } from '../../model/metadata.js';
import type { Dialect } from '../../sql/dialect.js';
import type { StoredRow } from '../../sql/session.js';
import { joined, name, table, text, type Sql } from '../../sql/tree.js';
import type {
  Batch,
  InsertShape,
  ReadShape,
  UpdateShape,
  UpsertShape,
  WriteDialect,
} from '../../sql/write-dialect.js';
import { insertedRows, totalRowCount } from '../shared/write-batches.js';
import {
  assignments,
  columnList,
  kindCondition,
  matchCondition,
  selectList,
} from '../shared/write-statements.js';
import { isRowversion } from './column-types.js';
import { keyType } from './query-traversal.js';
import { collated, storedType } from './query-values.js';
import { quoteTable, quoteText } from './syntax.js';
import { bulkLoad } from './writes-bulk.js';
import { compare, forRows, type GivenRows } from './writes-rows.js';
import { withStoredJson } from './writes-tokens.js';

/** Holds the rows, and the gaps where there is none, until the transaction ends. */
const RANGE_LOCK = ' WITH (UPDLOCK, HOLDLOCK)';

type Insertion = Pick<InsertShape, 'table' | 'columns'>;

function sameTable(a: TableName | undefined, b: TableName): boolean {
  return a?.name === b.name && a.schema === b.schema;
}

/** The table of a derived class has its base's key, without the numbering. */
function isIdentity(property: Property, target: TableName): boolean {
  return property.generated === 'identity' && sameTable(property.declaredBy.table, target);
}

/** Only one table of a connection can have the setting, so it must not outlive a failure. */
function allowingIdentity({ table: target, columns }: Insertion, statement: Sql): Sql {
  if (!columns.some(property => isIdentity(property, target))) return statement;
  const set = (state: string): Sql => text`SET IDENTITY_INSERT ${table(target)} ${state};`;
  return text`${set('ON')} BEGIN TRY ${statement}; END TRY BEGIN CATCH ${set('OFF')} THROW; END CATCH; ${set('OFF')}`;
}

/** Identity values are given out in the order of the select, though OUTPUT reports them in any. */
function insertRows(
  shape: Insertion,
  { source, ordinal, stored }: GivenRows,
  output: Sql | string = '',
): Sql {
  const head = text`INSERT INTO ${table(shape.table)}`;
  if (shape.columns.length === 0) return text`${head}${output} DEFAULT VALUES`;
  const values = joined(shape.columns.map((_, position) => stored(position)));
  const rows = source ? text`SELECT ${values} FROM ${source} ORDER BY ${ordinal}` : text`VALUES (${values})`;
  return allowingIdentity(shape, text`${head} (${columnList(shape.columns)})${output} ${rows}`);
}

/**
 * OUTPUT needs INTO on a table with triggers, and shows the rows as they were before those ran. So it
 * collects only the keys, by which the rows are then read.
 */
function insertAndRead(
  dialect: Dialect,
  shape: InsertShape,
  rows: GivenRows,
  identity: Property | undefined,
): Sql {
  const { table: target, key, returning } = shape;

  const declared = key.map(({ type }, at) => `c${at} ${keyType(type)}`).join(', ');
  const output = text` OUTPUT ${joined(key.map(({ column }) => name(column, 'inserted')))} INTO @inserted`;
  const start = text`DECLARE @inserted TABLE (${declared}); ${insertRows(shape, rows, output)};`;
  const on = matchCondition(
    { ...shape, tokens: [], kinds: undefined },
    compare,
    at => (storedType(key[at].type) ? name(`c${at}`, 'k') : collated(name(`c${at}`, 'k'))),
    0,
    't',
  );
  const column = identity && name(identity.column, 't');
  const order =
    column && rows.source
      ? text` ORDER BY CASE WHEN IDENT_INCR(${quoteText(quoteTable(target))}) < 0 THEN -${column} ELSE ${column} END`
      : '';
  return text`${start} SELECT ${joined(selectList(dialect, returning, 't'))} FROM @inserted AS k INNER JOIN ${table(target)} AS t ON ${on}${order}`;
}

function insertBlindly(shape: InsertShape): Batch<readonly StoredRow[]> {
  const run = forRows(shape.columns, (_, rows) => insertRows(shape, rows));
  return async (session, rows, options) => {
    await run(session, rows, options);
    return [];
  };
}

/** For rows that bring their own keys. */
function insertThenRead(shape: InsertShape): Batch<readonly StoredRow[]> {
  const { key, columns, returning } = shape;
  const run = insertBlindly(shape);
  const reread = read({ ...shape, tokens: [], kinds: undefined, columns: returning, lock: false });
  return async (session, rows, options) => {
    await run(session, rows, options);
    const keys = rows.map(row => key.map(part => row[columns.indexOf(part)]));
    const found = (await reread(session, keys, options)).filter(row => row !== undefined);
    return insertedRows(shape, [{ rowCount: found.length, rows: found }], rows.length);
  };
}

function insert(shape: InsertShape): Batch<readonly StoredRow[]> {
  const { key, columns, returning } = shape;
  if (returning.length === 0) return insertBlindly(shape);
  if (key.every(part => columns.includes(part))) return insertThenRead(shape);
  // Nothing but an identity tells which of many new rows is which.
  const identity = returning.find(property => isIdentity(property, shape.table));
  const run = forRows(columns, (dialect, rows) => insertAndRead(dialect, shape, rows, identity), {
    oneByOne: !identity,
  });
  return async (session, rows, options) =>
    insertedRows(shape, await run(session, rows, options), rows.length);
}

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

/** Each statement locks the keys' ranges, so that no other writer gets between the update and the insert. */
function upsert(shape: UpsertShape): Batch<boolean> {
  const { table: target, columns, on, update: updated, kinds } = shape;
  // The columns of the given rows have names of their own, which the index's condition cannot mean.
  const isIndexed = shape.where === undefined ? '' : ` AND (${shape.where})`;
  const matches = (rows: GivenRows): Sql => text`${sameKey(rows)}${isIndexed}`;
  const sameKey = (rows: GivenRows): Sql => {
    const byKey = matchCondition(
      { table: target, key: on, tokens: [], kinds: undefined },
      compare,
      at => rows.compared(columns.indexOf(on[at])),
      0,
      't',
    );
    return shape.where ? text`${byKey} AND ${shape.where}` : byKey;
  };
  const change = forRows(columns, (_, rows) => {
    const set = changes(updated, shape.advance, at => rows.stored(columns.indexOf(updated[at])));
    const condition = kinds ? text`${matches(rows)} AND ${kindCondition(kinds, 't')}` : matches(rows);
    return text`UPDATE t SET ${set} ${joinedTo(target, rows, condition, RANGE_LOCK)}`;
  });
  const add = forRows(columns, (_, rows) => {
    const values = joined(columns.map((_property, position) => rows.stored(position)));
    const isNew = text`WHERE NOT EXISTS (SELECT 1 FROM ${table(target)} AS t${RANGE_LOCK} WHERE ${matches(rows)})`;
    const source = rows.source ? text`FROM ${rows.source} ${isNew} ORDER BY ${rows.ordinal}` : isNew;
    return allowingIdentity(
      shape,
      text`INSERT INTO ${table(target)} (${columnList(columns)}) SELECT ${values} ${source}`,
    );
  });
  return async (session, rows, options) => {
    const changed = updated.length > 0 ? totalRowCount(await change(session, rows, options)) : 0;
    const added = changed === rows.length ? 0 : totalRowCount(await add(session, rows, options));
    return !kinds || updated.length === 0 || changed + added === rows.length;
  };
}

export const mssqlWrites: WriteDialect = {
  generatesVersion: ({ type }) => isRowversion(type),
  insert,
  load(shape) {
    const bringsIdentity = shape.columns.some(property => isIdentity(property, shape.table));
    return bringsIdentity ? insert(shape) : bulkLoad(shape, insert(shape));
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
