import type { Property, TableName } from '../../model/metadata.js';
import type { Dialect } from '../../sql/dialect.js';
import type { StoredRow } from '../../sql/session.js';
import { joined, name, table, text, type Sql } from '../../sql/tree.js';
import type { Batch, InsertShape, WriteDialect } from '../../sql/write-dialect.js';
import { insertedRows } from '../shared/write-batches.js';
import { columnList, selectList } from '../shared/write-statements.js';
import { keyType } from './query-traversal.js';
import { collated, storedType } from './query-values.js';
import { quoteTable, quoteText } from './syntax.js';
import { forRows, type GivenRows } from './writes-rows.js';

type Insertion = Pick<InsertShape, 'table' | 'columns'>;

const NEW_IDENTITY = 'CAST(SCOPE_IDENTITY() AS bigint)';

/** The table of a derived class has its base's key, without the numbering. */
export function isIdentity({ generated, declaredBy }: Property, target: TableName): boolean {
  return (
    generated === 'identity' &&
    declaredBy.table?.name === target.name &&
    declaredBy.table.schema === target.schema
  );
}

/** Only one table of a connection can have the setting, so it must not outlive a failure. */
export function allowingIdentity({ table: target, columns }: Insertion, statement: Sql): Sql {
  if (!columns.some(property => isIdentity(property, target))) return statement;
  const set = (state: string): Sql => text`SET IDENTITY_INSERT ${table(target)} ${state};`;
  return text`${set('ON')} BEGIN TRY ${statement}; END TRY BEGIN CATCH ${set('OFF')} THROW; END CATCH; ${set('OFF')}`;
}

/** Identity values are given out in the order of the select, though OUTPUT reports them in any. */
function insertRows(
  shape: Insertion,
  { source, inOrder, stored }: GivenRows,
  output: Sql | string = '',
): Sql {
  const values = joined(shape.columns.map((_, position) => stored(position)));
  const rows = source ? text`SELECT ${values} FROM ${source}${inOrder}` : text`VALUES (${values})`;
  return allowingIdentity(
    shape,
    text`INSERT INTO ${table(shape.table)} (${columnList(shape.columns)})${output} ${rows}`,
  );
}

/** DEFAULT VALUES makes one row. `then` runs after each. */
function insertDefaults(
  { table: target }: Insertion,
  { source }: GivenRows,
  output: Sql | string = '',
  then = '',
): Sql {
  const one = text`INSERT INTO ${table(target)}${output} DEFAULT VALUES${then}`;
  if (!source) return one;
  return text`DECLARE @left int = (SELECT COUNT(*) FROM ${source}); WHILE @left > 0 BEGIN ${one}; SET @left = @left - 1; END`;
}

function insertAny(shape: Insertion, rows: GivenRows, output?: Sql): Sql {
  return (shape.columns.length === 0 ? insertDefaults : insertRows)(shape, rows, output);
}

/**
 * OUTPUT needs INTO on a table with triggers, and shows the rows as they were before those ran. So it
 * collects only keys, by which the rows are then read.
 */
function insertAndRead(
  dialect: Dialect,
  shape: InsertShape,
  rows: GivenRows,
  identity: Property | undefined,
): Sql {
  const { table: target, returning } = shape;
  const select = text`SELECT ${joined(selectList(dialect, returning, 't'))} FROM ${table(target)} AS t`;
  const number = identity && name(identity.column, 't');
  if (number && !rows.source)
    return text`${insertAny(shape, rows)}; ${select} WHERE ${number} = ${NEW_IDENTITY}`;

  const key = identity ? [identity] : shape.key;
  const declared = key.map(({ type }, at) => `c${at} ${keyType(type)}`).join(', ');
  const insert =
    identity && shape.columns.length === 0
      ? insertDefaults(shape, rows, '', `; INSERT INTO @inserted VALUES (${NEW_IDENTITY})`)
      : insertAny(
          shape,
          rows,
          text` OUTPUT ${joined(key.map(({ column }) => name(column, 'inserted')))} INTO @inserted`,
        );
  const on = key.map(({ column, type }, at) => {
    const collected = name(`c${at}`, 'k');
    return text`${name(column, 't')} = ${storedType(type) === undefined ? collated(collected) : collected}`;
  });
  const order = number
    ? text` ORDER BY CASE WHEN IDENT_INCR(${quoteText(quoteTable(target))}) < 0 THEN -${number} ELSE ${number} END`
    : '';
  return text`DECLARE @inserted TABLE (${declared}); ${insert}; ${select} INNER JOIN @inserted AS k ON ${joined(on, ' AND ')}${order}`;
}

export function insertBlindly(shape: InsertShape): Batch<readonly StoredRow[]> {
  const run = forRows(shape.columns, (_, rows) => insertAny(shape, rows));
  return async (session, rows, options) => {
    await run(session, rows, options);
    return [];
  };
}

/** For rows that bring their own keys. */
function insertThenRead(shape: InsertShape, read: WriteDialect['read']): Batch<readonly StoredRow[]> {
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

export function insert(shape: InsertShape, read: WriteDialect['read']): Batch<readonly StoredRow[]> {
  const { key, columns, returning } = shape;
  if (returning.length === 0) return insertBlindly(shape);
  if (key.every(part => columns.includes(part))) return insertThenRead(shape, read);
  // Nothing but an identity tells which of many new rows is which.
  const identity = key.find(property => returning.includes(property) && isIdentity(property, shape.table));
  const run = forRows(columns, (dialect, rows) => insertAndRead(dialect, shape, rows, identity), {
    oneByOne: !identity,
  });
  return async (session, rows, options) =>
    insertedRows(shape, await run(session, rows, options), rows.length);
}
