import type { TableDescription } from '../../../schema/description.js';
import type { Part } from '../../../schema/parts.js';
import type { Generated, Statement } from '../../../schema/statements.js';
import { plainUniqueColumns } from '../../../schema/tables.js';
import type { EnumCheck } from '../../shared/schema/table-sql.js';
import { sql } from './table-sql.js';

// In a database that Mortise adopted, keys have names that no model knows. They are found by their columns.

function hasColumns(numbers: string, table: TableDescription, columns: readonly string[]): string {
  const names = `SELECT attname::text FROM unnest(${numbers}) WITH ORDINALITY AS k (number, place) JOIN pg_attribute ON attrelid = ${sql.oid(table)} AND attnum = number ORDER BY place`;
  return `ARRAY(${names}) = ARRAY[${sql.texts(columns)}]`;
}

/** A query for the live `name` of a part, and whether it `is_index` or a constraint. Undefined if the name is sure. */
function lookUp(table: TableDescription, part: Part): string | undefined {
  const constraints = `SELECT conname AS name, false AS is_index FROM pg_constraint WHERE conrelid = ${sql.oid(table)}`;
  switch (part.kind) {
    case 'check':
      return undefined;
    case 'primaryKey':
      return `${constraints} AND contype = 'p'`;
    case 'foreignKey':
      return `${constraints} AND contype = 'f' AND confrelid = ${sql.oid(part.value.principal)} AND ${hasColumns('conkey', table, part.value.columns)}`;
    default: {
      const columns = part.kind === 'index' ? plainUniqueColumns(part.value) : part.value.columns;
      const isIndex = "NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid AND contype = 'u')";
      return (
        columns &&
        `SELECT relname AS name, ${isIndex} AS is_index FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = ${sql.oid(table)} AND indisunique AND NOT indisprimary AND indpred IS NULL AND indexprs IS NULL AND ${hasColumns('indkey::int2[]', table, columns)}`
      );
    }
  }
}

/** The statement for the part under the name that it has. One that is not found keeps the expected name, and fails. */
function onLivePart(
  table: TableDescription,
  part: Part,
  query: string | undefined,
  newName?: string,
): Statement {
  const inSchema = table.schema === undefined ? '' : `${sql.quote(table.schema)}.`;
  const ending = newName === undefined ? '' : ` TO ${sql.quote(newName)}`;
  const forIndex =
    newName === undefined ? [`DROP INDEX ${inSchema}`, ''] : [`ALTER INDEX ${inSchema}`, ` RENAME${ending}`];
  const forConstraint = [
    `ALTER TABLE ${sql.quoteTable(table)} ${newName === undefined ? 'DROP' : 'RENAME'} CONSTRAINT `,
    ending,
  ];
  const name = part.value.name!;
  const expected = (part.kind === 'index' ? forIndex : forConstraint).join(sql.quote(name));
  if (query === undefined) return expected;
  const built = ([head, tail]: string[]): string =>
    `${sql.text(head)} || quote_ident(name)${tail && ` || ${sql.text(tail)}`}`;
  const canBeIndex = part.kind === 'index' || part.kind === 'uniqueKey';
  const found = canBeIndex
    ? `CASE WHEN is_index THEN ${built(forIndex)} ELSE ${built(forConstraint)} END`
    : built(forConstraint);
  const best = `SELECT ${found} FROM (${query}) AS found ORDER BY name = ${sql.text(name)} DESC LIMIT 1`;
  return {
    generatedBy: `SELECT coalesce((${best}), ${sql.text(expected)}) AS statement`,
  } satisfies Generated;
}

export function dropPart(table: TableDescription, part: Part): Statement {
  return onLivePart(table, part, lookUp(table, part));
}

export function renamePart(table: TableDescription, part: Part, name: string): Statement {
  return onLivePart(table, part, lookUp(table, part), name);
}

export function addPart(table: TableDescription, part: Part): string {
  if (part.kind === 'index') return sql.createIndex(table, part.value);
  return `ALTER TABLE ${sql.quoteTable(table)} ADD ${sql.constraint(table, part)}`;
}

/** Drops the check or, given a new name, renames it. */
export function onEnumCheck(table: TableDescription, check: EnumCheck, newName?: string): Statement {
  const others =
    table.checks.length > 0
      ? ` AND conname NOT IN (${sql.texts(table.checks.map(other => other.name!))})`
      : '';
  const query = `SELECT conname AS name FROM pg_constraint WHERE conrelid = ${sql.oid(table)} AND contype = 'c' AND ${hasColumns('conkey', table, [check.column])} AND pg_get_constraintdef(oid) LIKE '% = %'${others}`;
  return onLivePart(table, { kind: 'check', value: check }, query, newName);
}
