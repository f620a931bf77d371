// Updates and deletes of many rows in one statement.
import { forDatabase } from '../../model/per-database.js';
import { joined, name, table, text, type Sql } from '../../sql/tree.js';
import type { Batch, RowMatch, UpdateShape } from '../../sql/write-dialect.js';
import { totalRowCount } from '../shared/write-batches.js';
import {
  anyRowMatches,
  assignments,
  matchCondition,
  type Cells,
  type Comparisons,
} from '../shared/write-statements.js';
import type { MysqlServer } from './server.js';
import { inChunks, padded } from './writes-chunks.js';

/** Each row is compared with every other one of its statement. */
const COMPARED = padded(128);
/** From 1,000 items on, MariaDB may turn a list into a join. */
const LISTED = padded(512);
const KEYS_PER_CASE = 16;

export function comparisons({ flavor }: MysqlServer): Comparisons {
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

/** Whole numbers have the same order here as on the server, which goes through a list of them much faster. */
function hasNumberedKey({ key }: RowMatch): boolean {
  return key.length === 1 && key[0].type.kind === 'int';
}

function isListed(match: RowMatch): boolean {
  return hasNumberedKey(match) && match.tokens.length === 0 && !match.kinds;
}

function matchingRows(match: RowMatch, compare: Comparisons, rows: Cells[], offset = 0): Sql {
  if (rows.length === 1 || !isListed(match)) return anyRowMatches(match, compare, rows, offset);
  return text`${name(match.key[0].column)} IN (${joined(rows.map(cells => cells(offset)))})`;
}

/** The server tries the branches of a CASE in turn, so it first finds a group. The rows must be sorted by key. */
function valueByNumber(key: Sql, rows: Cells[], keyAt: number, valueAt: number): Sql {
  if (rows.length <= KEYS_PER_CASE) {
    const cases = rows.map(cells => text`WHEN ${cells(keyAt)} THEN ${cells(valueAt)}`);
    return text`CASE ${key} ${joined(cases, ' ')} END`;
  }
  const groups: Sql[] = [];
  for (let start = 0; start < rows.length; start += KEYS_PER_CASE) {
    const group = rows.slice(start, start + KEYS_PER_CASE);
    groups.push(
      text`WHEN ${key} <= ${group.at(-1)!(keyAt)} THEN ${valueByNumber(key, group, keyAt, valueAt)}`,
    );
  }
  return text`CASE ${joined(groups, ' ')} END`;
}

function updateRows(shape: UpdateShape, compare: Comparisons, rows: Cells[]): Sql {
  const offset = shape.columns.length;
  const keyOnly = { ...shape, tokens: [], kinds: undefined };
  const set = assignments(shape.columns, shape.advance, position => {
    if (rows.length === 1) return rows[0](position);
    if (hasNumberedKey(shape)) return valueByNumber(name(shape.key[0].column), rows, offset, position);
    const cases = rows.map(
      cells => text`WHEN ${matchCondition(keyOnly, compare, cells, offset)} THEN ${cells(position)}`,
    );
    return text`CASE ${joined(cases, ' ')} END`;
  });
  return text`UPDATE ${table(shape.table)} SET ${set} WHERE ${matchingRows(shape, compare, rows, offset)}`;
}

function counting(match: RowMatch, build: (rows: Cells[]) => Sql): Batch<number> {
  const run = inChunks(isListed(match) ? LISTED : COMPARED, build);
  return async (session, rows, options) => totalRowCount(await run(session, rows, options));
}

export function updateMatching(shape: UpdateShape, compare: Comparisons): Batch<number> {
  const run = counting(shape, rows => updateRows(shape, compare, rows));
  if (!hasNumberedKey(shape)) return run;
  const keyAt = shape.columns.length;
  const byKey = (a: unknown[], b: unknown[]): number => (a[keyAt] as number) - (b[keyAt] as number);
  return (session, rows, options) => run(session, rows.toSorted(byKey), options);
}

export function deleteMatching(match: RowMatch, compare: Comparisons): Batch<number> {
  return counting(
    match,
    rows => text`DELETE FROM ${table(match.table)} WHERE ${matchingRows(match, compare, rows)}`,
  );
}
