import { isText } from '../../../model/value-type.js';
import type { ColumnDescription, ColumnType, TableDescription } from '../../../schema/description.js';
import { withHash } from '../../../schema/names.js';
import type { Guard } from '../../../schema/statements.js';
import { isConvertible, isWidening } from '../../../schema/type-changes.js';
import {
  fillStatement,
  misfitMessage,
  needsConversion,
  refuseRows,
  type AddedColumn,
  type AlteredColumn,
} from '../../shared/schema/alterations.js';
import { chosenType, collation, holdsText, isRowversion, withoutCollation } from '../column-types.js';
import { BINARY_COLLATION } from '../server.js';
import { rename } from './parts.js';
import { changeProperty, COMMENT } from './properties.js';
import { execResult, sql } from './table-sql.js';

function alter(table: TableDescription, clause: string): string {
  return `ALTER TABLE ${sql.quoteTable(table)} ${clause}`;
}

export function comment(table: TableDescription, column: ColumnDescription, old?: string): string[] {
  return changeProperty(COMMENT, table, column.name, [old, column.comment]);
}

/** A default is a constraint, whose name only the catalog knows. It keeps its column from being changed. */
export function dropDefault(table: TableDescription, column: ColumnDescription): string[] {
  if (sql.defaultOf(table, column) === undefined) return [];
  const head = sql.text(alter(table, 'DROP CONSTRAINT '));
  return [
    execResult(
      `SELECT ${head} + QUOTENAME(name) FROM sys.default_constraints WHERE parent_object_id = ${sql.objectId(table)} AND COL_NAME(parent_object_id, parent_column_id) = ${sql.text(column.name)}`,
    ),
  ];
}

export function addDefault(table: TableDescription, column: ColumnDescription): string[] {
  const value = sql.defaultOf(table, column);
  return value === undefined ? [] : [alter(table, `ADD DEFAULT ${value} FOR ${sql.quote(column.name)}`)];
}

export function dropColumn(table: TableDescription, column: ColumnDescription): string[] {
  return [...dropDefault(table, column), alter(table, `DROP COLUMN ${sql.quote(column.name)}`)];
}

/** ALTER COLUMN resets what it does not state. An adopted table has collations of its own, which must stay. */
export function redefine(table: TableDescription, column: ColumnDescription, keepsCollation = false): string {
  const head = alter(table, `ALTER COLUMN ${sql.quote(column.name)} ${sql.typeOf(table, column)}`);
  const tail = column.nullable ? ' NULL' : ' NOT NULL';
  if (!keepsCollation || collation(column.type) === '') return head + collation(column.type) + tail;
  return execResult(
    `SELECT ${sql.text(`${head} COLLATE `)} + COALESCE(collation_name, N'${BINARY_COLLATION}') + ${sql.text(tail)} FROM sys.columns WHERE object_id = ${sql.objectId(table)} AND name = ${sql.text(column.name)}`,
  );
}

export function addColumn(table: TableDescription, entry: AddedColumn): string[] {
  const { column, fill } = entry;
  const add = (as: ColumnDescription): string => alter(table, `ADD ${sql.columnDefinition(table, as)}`);
  // The rows that are there get a default only if the column is required.
  const value = fill ?? (column.nullable ? column.default : undefined);
  if (!value || column.computed || isRowversion(column.type)) return [add(column), ...comment(table, column)];
  return [
    add({ ...column, nullable: true, default: undefined }),
    fillStatement(sql, table, { column, fill: value }),
    ...(column.nullable ? [] : [redefine(table, column)]),
    ...addDefault(table, column),
    ...comment(table, column),
  ];
}

function converted(value: string, from: ColumnType, to: ColumnType, sqlType: string, cast = 'CAST'): string {
  let source = value;
  if (from.kind === 'uuid' && isText(to)) source = `LOWER(CAST(${value} AS varchar(36)))`;
  if (from.kind === 'decimal' && from.scale === undefined && isText(to)) {
    const trimmed = (text: string, end: string): string =>
      `REPLACE(RTRIM(REPLACE(${text}, '${end}', ' ')), ' ', '${end}')`;
    source = trimmed(trimmed(`CAST(${value} AS varchar(41))`, '0'), '.');
  }
  return `${cast}(${source} AS ${withoutCollation(sqlType)})`;
}

/** A cast cuts and rounds without a word, so each value must come back from the new type as it was. */
export function survivalGuard(
  before: TableDescription,
  after: TableDescription,
  entry: AlteredColumn,
): Guard[] {
  const { old, column, using } = entry;
  const [from, to] = [old.type, column.type];
  const [oldType, newType] = [sql.typeOf(before, old), sql.typeOf(after, column)];
  const isBounded =
    (to.kind === 'string' || to.kind === 'bytes') &&
    sql.isIndexed(after, column.name) &&
    to.length === undefined &&
    oldType !== newType;
  const isChecked = needsConversion(entry) || (isBounded && using === undefined && !column.computed);
  const isSafe =
    isWidening(from, to) && !chosenType(from) && !chosenType(to) && !isBounded && to.kind !== 'decimal';
  if (!isChecked || isSafe || to.values || isRowversion(from) || isRowversion(to)) return [];
  const name = sql.quote(column.name);
  const back = converted(converted(name, from, to, newType, 'TRY_CAST'), to, from, oldType, 'TRY_CAST');
  const exact = (value: string): string => (holdsText(from) ? `${sql.asText(value)} + N'.'` : value);
  const isLonger =
    to.length === undefined || !newType.includes('max')
      ? ''
      : ` OR DATALENGTH(CAST(${name} AS ${withoutCollation(newType)})) > ${to.length * (isText(to) ? 2 : 1)}`;
  const condition = `${name} IS NOT NULL AND (${back} IS NULL OR ${exact(back)} <> ${exact(name)}${isLonger})`;
  return [
    refuseRows(
      sql,
      before,
      condition,
      misfitMessage(before, column, isBounded ? `${newType}, which an indexed column is` : undefined),
    ),
  ];
}

/** Whether ALTER COLUMN gives each value what it should have. Otherwise a new column takes the place of the old. */
function convertsInPlace({ old, column, using }: AlteredColumn): boolean {
  const [from, to] = [old.type, column.type];
  if (using !== undefined || old.identity !== column.identity || isRowversion(from) || isRowversion(to))
    return false;
  return (
    isConvertible(from, to) && (!isText(to) || isText(from) || from.kind === 'int' || from.kind === 'bigint')
  );
}

/** The new value of a column, from its row as it was. */
export function newValue(
  before: TableDescription,
  after: TableDescription,
  { old, column, using }: AlteredColumn,
): string {
  if (using !== undefined) return `(${sql.expression(before, using)})`;
  if (!isConvertible(old.type, column.type)) return 'NULL';
  return converted(sql.quote(old.name), old.type, column.type, sql.typeOf(after, column));
}

export function renameColumn(table: TableDescription, from: string, to: string): string {
  return rename(`${sql.quoteTable(table)}.${sql.quote(from)}`, to, 'COLUMN');
}

function replaceColumn(before: TableDescription, after: TableDescription, entry: AlteredColumn): string[] {
  const { old, column } = entry;
  if (isRowversion(column.type)) return [...dropColumn(before, old), ...addColumn(after, { column })];
  const name = withHash('mortise_new', column.name);
  return [
    alter(after, `ADD ${sql.quote(name)} ${sql.typeOf(after, column)}${collation(column.type)} NULL`),
    `UPDATE ${sql.quoteTable(after)} SET ${sql.quote(name)} = ${newValue(before, after, entry)}`,
    ...dropColumn(before, old),
    renameColumn(after, name, column.name),
    ...(entry.fill ? [fillStatement(sql, after, entry)] : []),
    ...(column.nullable ? [] : [redefine(after, column)]),
    ...addDefault(after, column),
    ...comment(after, column),
  ];
}

/** For a column whose type, nullability or values change. Nothing may depend on it any more. */
export function reshapeColumn(
  before: TableDescription,
  after: TableDescription,
  entry: AlteredColumn,
): string[] {
  if (!convertsInPlace(entry)) return replaceColumn(before, after, entry);
  const { old, column, fill } = entry;
  const keepsCollation = collation(old.type) === collation(column.type);
  // The fill is a value of the new type.
  const filling =
    fill && old.nullable
      ? [redefine(after, { ...column, nullable: true }, keepsCollation), fillStatement(sql, after, entry)]
      : [];
  return [
    ...dropDefault(before, old),
    ...filling,
    redefine(after, column, keepsCollation),
    ...addDefault(after, column),
    ...comment(after, column, old.comment),
  ];
}

/** For a column that keeps its type. */
export function adjustColumn(
  before: TableDescription,
  after: TableDescription,
  entry: AlteredColumn,
): string[] {
  const { old, column, fill } = entry;
  const keepsDefault = sql.defaultOf(before, old) === sql.defaultOf(after, column);
  return [
    ...(fill ? [fillStatement(sql, after, entry)] : []),
    ...(keepsDefault ? [] : [...dropDefault(before, old), ...addDefault(after, column)]),
    ...comment(after, column, old.comment),
  ];
}
