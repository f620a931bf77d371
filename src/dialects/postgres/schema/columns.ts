import { isText } from '../../../model/value-type.js';
import { sameData } from '../../../schema/canonical.js';
import { dependsOnRow } from '../../../schema/changes.js';
import type { ColumnDescription, ColumnType, TableDescription } from '../../../schema/description.js';
import type { Generated, Statement } from '../../../schema/statements.js';
import { isConvertible, isWidening } from '../../../schema/type-changes.js';
import {
  fillStatement,
  misfitMessage,
  needsConversion,
  refuseRows,
  type AddedColumn,
  type AlteredColumn,
} from '../../shared/schema/alterations.js';
import { castType, chosenType, collation, columnType } from '../column-types.js';
import { addMembers, createEnumType, enumTypeOf, replaceEnumType } from './enum-types.js';
import { isSerial, sql } from './table-sql.js';

function alter(table: TableDescription, { name }: ColumnDescription, clause: string): string {
  return `ALTER TABLE ${sql.quoteTable(table)} ALTER COLUMN ${sql.quote(name)} ${clause}`;
}

export function commentOn(target: string, comment: string | undefined): string {
  return `COMMENT ON ${target} IS ${comment === undefined ? 'NULL' : sql.text(comment)}`;
}

export function commentOnColumn(table: TableDescription, column: ColumnDescription): string {
  return commentOn(`COLUMN ${sql.quoteTable(table)}.${sql.quote(column.name)}`, column.comment);
}

function setDefault(table: TableDescription, column: ColumnDescription): string {
  return alter(
    table,
    column,
    column.default ? `SET DEFAULT ${sql.defaultOf(table, column)}` : 'DROP DEFAULT',
  );
}

export function addColumn(table: TableDescription, entry: AddedColumn): Statement[] {
  const { column, fill } = entry;
  const add = (as: ColumnDescription): string =>
    `ALTER TABLE ${sql.quoteTable(table)} ADD COLUMN ${sql.columnDefinition(table, as)}`;
  const enumType = enumTypeOf(column.type);
  const statements: Statement[] = enumType ? [createEnumType(enumType)] : [];
  if (!fill) {
    statements.push(add(column));
  } else if (!dependsOnRow(fill)) {
    // A constant default reaches the rows without rewriting the table.
    statements.push(add({ ...column, default: fill }), setDefault(table, column));
  } else {
    statements.push(add({ ...column, nullable: true, default: undefined }), fillStatement(sql, table, entry));
    if (!column.nullable) statements.push(alter(table, column, 'SET NOT NULL'));
    if (column.default) statements.push(setDefault(table, column));
  }
  return column.comment === undefined ? statements : [...statements, commentOnColumn(table, column)];
}

/** A serial is no type outside CREATE TABLE. */
function typeText(type: ColumnType): string {
  return isSerial(type) ? castType(type) : columnType(type);
}

function cast(value: string, from: ColumnType, to: ColumnType): string {
  const target = typeText(to).replace(/\s+collate\s.*$/is, '');
  if (from.kind !== to.kind && (from.kind === 'boolean' || to.kind === 'boolean'))
    return `${value}::integer::${target}`;
  if (from.kind === 'decimal' && from.scale === undefined && isText(to))
    return `trim_scale(${value})::${target}`;
  const isThroughText =
    enumTypeOf(from) || enumTypeOf(to) || (from.kind === 'native') !== (to.kind === 'native');
  return isThroughText ? `${value}::text::${target}` : `${value}::${target}`;
}

/** A cast cuts and rounds without a word, so each value must come back from the new type as it was. */
function survivalGuard(table: TableDescription, { old, column }: AlteredColumn): Statement[] {
  const [from, to] = [old.type, column.type];
  const isSafe =
    isWidening(from, to) &&
    !chosenType(from.element ?? from) &&
    !chosenType(from) &&
    !chosenType(to.element ?? to) &&
    !chosenType(to);
  if (isSafe || to.values || to.element?.values || (from.kind === 'json' && to.kind === 'json')) return [];
  const name = sql.quote(column.name);
  const back = cast(cast(name, from, to), to, from);
  const differs =
    from.kind === 'native' || isText(from) ? `${back}::text <> ${name}::text` : `${back} <> ${name}`;
  // The SQL type need not have the model's length, as bytea does not.
  const isLonger =
    to.length === undefined
      ? ''
      : ` OR length(${cast(name, from, to)}${to.kind === 'bytes' ? '' : '::text'}) > ${to.length}`;
  return [refuseRows(sql, table, differs + isLonger, misfitMessage(table, column))];
}

function catalogRow(table: TableDescription, { name }: ColumnDescription): string {
  return `FROM pg_attribute WHERE attrelid = ${sql.oid(table)} AND attname = ${sql.text(name)}`;
}

function setType(before: TableDescription, entry: AlteredColumn): Statement {
  const { old, column, using } = entry;
  const name = sql.quote(column.name);
  let value = using === undefined ? undefined : `(${sql.expression(before, using)})`;
  // Between texts, no USING lets PostgreSQL widen a column without rewriting the table.
  const isAssignable =
    column.computed ||
    (isText(old.type) && isText(column.type) && !enumTypeOf(old.type) && !enumTypeOf(column.type));
  if (!isAssignable)
    value ??= isConvertible(old.type, column.type) ? cast(name, old.type, column.type) : 'NULL';
  const head = alter(before, column, `TYPE ${typeText(column.type)}`);
  const tail = value === undefined ? '' : ` USING ${value}`;
  const wanted = collation(column.type);
  if (wanted === '' || wanted !== collation(old.type)) return head + wanted + tail;
  // A table that Mortise adopted has collations of its own, which a change of length must not replace.
  const kept = `coalesce(' COLLATE ' || nullif(attcollation, 0)::regcollation, ${sql.text(wanted)})`;
  return {
    generatedBy: `SELECT ${sql.text(head)} || ${kept} || ${sql.text(tail)} AS statement ${catalogRow(before, column)}`,
  };
}

function sequenceOf(table: TableDescription, { name }: ColumnDescription): string {
  return `pg_get_serial_sequence(${sql.text(sql.quoteTable(table))}, ${sql.text(name)})`;
}

/** The sequence of a serial column, unlike an identity's, does not follow its column. */
function onSerialSequence(table: TableDescription, column: ColumnDescription, pattern: string): Generated {
  const sequence = sequenceOf(table, column);
  return {
    generatedBy: `SELECT format(${sql.text(pattern)}, ${sequence}) AS statement ${catalogRow(table, column)} AND attidentity = '' AND ${sequence} IS NOT NULL`,
  };
}

/** The statements that change the column's type, if it needs any, and whether its default must go first. */
function retype(
  before: TableDescription,
  entry: AlteredColumn,
): { statements: Statement[]; rewrites: boolean } {
  const { old, column, using, fill } = entry;
  const [oldEnum, newEnum] = [enumTypeOf(old.type), enumTypeOf(column.type)];
  const isSameSqlType =
    columnType(old.type) + collation(old.type) === columnType(column.type) + collation(column.type);
  const guards = needsConversion(entry) ? survivalGuard(before, entry) : [];
  if (isSameSqlType && using === undefined) {
    if (!oldEnum || !newEnum) return { statements: guards, rewrites: false };
    const added = !fill && sameData(old.default, column.default) ? addMembers(oldEnum, newEnum) : undefined;
    if (added || sameData(oldEnum, newEnum)) return { statements: added ?? [], rewrites: false };
  }
  const { first, last } =
    oldEnum && newEnum
      ? replaceEnumType(oldEnum, newEnum)
      : { first: newEnum ? [createEnumType(newEnum)] : [], last: [] };
  const dropDefault = old.default ? [alter(before, column, 'DROP DEFAULT')] : [];
  const sequence =
    old.identity && column.identity
      ? [onSerialSequence(before, column, `ALTER SEQUENCE %s AS ${castType(column.type)}`)]
      : [];
  return {
    statements: [...guards, ...dropDefault, ...first, setType(before, entry), ...sequence, ...last],
    rewrites: true,
  };
}

export function alterColumn(
  before: TableDescription,
  after: TableDescription,
  entry: AlteredColumn,
): Statement[] {
  const { old, column, fill, using } = entry;
  const statements: Statement[] = [];
  if (old.identity && !column.identity) {
    statements.push(
      onSerialSequence(before, column, 'DROP SEQUENCE %s CASCADE'),
      alter(after, column, 'DROP IDENTITY IF EXISTS'),
    );
  }
  // An expression may give nulls, for the fill to replace.
  const isRelaxed = !old.nullable && (column.nullable || (using !== undefined && fill !== undefined));
  if (isRelaxed) statements.push(alter(after, column, 'DROP NOT NULL'));
  const { statements: retyping, rewrites } = retype(before, entry);
  statements.push(...retyping);
  if (fill) statements.push(fillStatement(sql, after, entry));
  if ((old.nullable || isRelaxed) && !column.nullable) statements.push(alter(after, column, 'SET NOT NULL'));
  const standing = rewrites ? undefined : sql.defaultOf(before, old);
  if (standing !== sql.defaultOf(after, column)) statements.push(setDefault(after, column));
  if (column.identity && !old.identity)
    statements.push(alter(after, column, 'ADD GENERATED BY DEFAULT AS IDENTITY'));
  if (column.identity && (!old.identity || using !== undefined)) {
    const highest = `max(${sql.quote(column.name)})`;
    statements.push(
      `SELECT setval(${sequenceOf(after, column)}, ${highest}) FROM ${sql.quoteTable(after)} HAVING ${highest} > 0`,
    );
  }
  if (old.comment !== column.comment) statements.push(commentOnColumn(after, column));
  return statements;
}
