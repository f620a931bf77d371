import type { Property } from '../../model/metadata.js';
import type { Dialect } from '../../sql/dialect.js';
import { printSql, type PrintedSql } from '../../sql/printer.js';
import { joined, name, parameter, table, text, type Sql, type SqlPart } from '../../sql/tree.js';
import {
  advancedVersion,
  type InsertShape,
  type RowKinds,
  type RowMatch,
  type UpdateShape,
  type UpsertShape,
} from '../../sql/write-dialect.js';

/** How one database finds a row again. */
export interface Comparisons {
  key(column: Sql, value: Sql, property: Property): Sql;
  token(column: Sql, value: Sql, property: Property): Sql;
}

/** Gives the SQL for the value at a position of a row. */
export type Cells = (position: number) => Sql;

/** For a statement that is bound to one row. */
export const cellOfRow: Cells = position => parameter(row => row[position]);

/** For a statement that is bound to a list of rows. Places past the list's end repeat its last row. */
function cellsOfRowAt(index: number): Cells {
  return position => parameter(rows => ((rows[index] ?? rows[rows.length - 1]) as unknown[])[position]);
}

export function cellsOfRows(count: number): Cells[] {
  return Array.from({ length: count }, (_, index) => cellsOfRowAt(index));
}

/** Prints a statement at its first use, once for each number of rows. */
export function printedOnUse(
  build: (dialect: Dialect, rows: number) => Sql,
): (dialect: Dialect, rows?: number) => PrintedSql {
  const printed: PrintedSql[] = [];
  return (dialect, rows = 1) => (printed[rows] ??= printSql(build(dialect, rows), dialect.syntax));
}

export function columnList(properties: readonly Property[]): Sql {
  return joined(properties.map(property => name(property.column)));
}

export function selectList(dialect: Dialect, properties: readonly Property[], alias?: string): Sql[] {
  return properties.map(property => {
    const column = name(property.column, alias);
    return dialect.codec(property.type).select?.(column) ?? column;
  });
}

export function returningClause(columns: readonly SqlPart[]): SqlPart {
  return columns.length > 0 ? text` RETURNING ${joined(columns)}` : '';
}

export function kindCondition({ discriminator, stored }: RowKinds, alias?: string): Sql {
  return text`${name(discriminator.column, alias)} IN (${joined(stored.map(value => parameter(() => value)))})`;
}

/** `offset` is where the match's values start in a row. */
export function matchCondition(
  { key, tokens, kinds }: RowMatch,
  compare: Comparisons,
  cells: Cells,
  offset = 0,
  alias?: string,
): Sql {
  const conditions = [...key, ...tokens].map((property, index) =>
    compare[index < key.length ? 'key' : 'token'](
      name(property.column, alias),
      cells(offset + index),
      property,
    ),
  );
  return joined(kinds ? [...conditions, kindCondition(kinds, alias)] : conditions, ' AND ');
}

export function anyRowMatches(match: RowMatch, compare: Comparisons, rows: Cells[], offset = 0): Sql {
  return joined(
    rows.map(cells => text`(${matchCondition(match, compare, cells, offset)})`),
    ' OR ',
  );
}

export function assignments(
  columns: readonly Property[],
  advance: Property | undefined,
  valueOf: (position: number) => Sql,
  alias?: string,
): Sql {
  const list = columns.map((property, position) => text`${name(property.column)} = ${valueOf(position)}`);
  if (advance) list.push(text`${name(advance.column)} = ${advancedVersion(advance, alias)}`);
  return joined(list);
}

export function valuesClause(columns: readonly Property[], rows: Cells[]): Sql {
  const tuples = rows.map(cells => text`(${joined(columns.map((_, position) => cells(position)))})`);
  return text`VALUES ${joined(tuples)}`;
}

/** An insert of `count` rows, on a database whose placeholders are not numbered. It takes them `flattened`. */
export function insertMany(shape: Pick<InsertShape, 'table' | 'columns'>, count: number): Sql {
  const row = `(${shape.columns.map(() => '?').join(', ')})`;
  return text`INSERT INTO ${table(shape.table)} (${columnList(shape.columns)}) VALUES ${`${row}, `.repeat(count - 1)}${row}`;
}

/** `override` stands between the columns and their values. */
export function insertOne(dialect: Dialect, shape: InsertShape, override = ''): Sql {
  const { columns } = shape;
  const source =
    columns.length > 0
      ? text`(${columnList(columns)}) ${override}${valuesClause(columns, [cellOfRow])}`
      : 'DEFAULT VALUES';
  return text`INSERT INTO ${table(shape.table)} ${source}${returningClause(selectList(dialect, shape.returning))}`;
}

export function updateOne(dialect: Dialect, shape: UpdateShape, compare: Comparisons): Sql {
  const set = assignments(shape.columns, shape.advance, cellOfRow);
  const where = matchCondition(shape, compare, cellOfRow, shape.columns.length);
  return text`UPDATE ${table(shape.table)} SET ${set} WHERE ${where}${returningClause(selectList(dialect, shape.returning))}`;
}

export function deleteOne(match: RowMatch, compare: Comparisons): Sql {
  return text`DELETE FROM ${table(match.table)} WHERE ${matchCondition(match, compare, cellOfRow)}`;
}

export function upsertAssignments({ update, advance }: UpsertShape): Sql {
  return assignments(update, advance, position => name(update[position].column, 'excluded'), 't');
}

/** For an insert whose table has the alias `t`. */
export function onConflictClause(shape: UpsertShape): Sql {
  const { on, where, update, kinds } = shape;
  const target = text` ON CONFLICT (${columnList(on)})${where ? ` WHERE ${where}` : ''} DO `;
  if (update.length === 0) return text`${target}NOTHING`;
  return text`${target}UPDATE SET ${upsertAssignments(shape)}${kinds ? text` WHERE ${kindCondition(kinds, 't')}` : ''}`;
}
