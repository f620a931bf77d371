import type { TableDescription, TableReference } from '../../../schema/description.js';
import type { Part } from '../../../schema/parts.js';
import { plainUniqueColumns } from '../../../schema/tables.js';
import { execResult, helperColumn, sql } from './table-sql.js';

// In a database that Mortise adopted, keys have names that no model knows. They are found by their columns.

function hasColumns(rows: string, nameOf: string, columns: readonly string[]): string {
  const count = `(SELECT COUNT(*) FROM ${rows}`;
  return `${count}) = ${columns.length} AND ${count} AND ${nameOf} IN (${sql.texts(columns)})) = ${columns.length}`;
}

/** A query for the live `name` of a part, and whether it `is_index` or a constraint. Undefined if the name is sure. */
function lookUp(table: TableReference, part: Part): string | undefined {
  const id = sql.objectId(table);
  if (part.kind === 'check') return undefined;
  if (part.kind === 'primaryKey')
    return `SELECT name, 0 AS is_index FROM sys.key_constraints WHERE parent_object_id = ${id} AND type = 'PK'`;
  if (part.kind === 'foreignKey') {
    const rows = 'sys.foreign_key_columns AS c WHERE c.constraint_object_id = k.object_id';
    const columns = hasColumns(rows, 'COL_NAME(c.parent_object_id, c.parent_column_id)', part.value.columns);
    return `SELECT k.name, 0 AS is_index FROM sys.foreign_keys AS k WHERE k.parent_object_id = ${id} AND k.referenced_object_id = ${sql.objectId(part.value.principal)} AND ${columns}`;
  }
  const names = part.kind === 'index' ? plainUniqueColumns(part.value) : part.value.columns;
  if (!names) return undefined;
  const rows =
    'sys.index_columns AS c WHERE c.object_id = i.object_id AND c.index_id = i.index_id AND c.key_ordinal > 0';
  const columns = hasColumns(rows, 'COL_NAME(c.object_id, c.column_id)', names);
  return `SELECT i.name, 1 - CAST(i.is_unique_constraint AS int) AS is_index FROM sys.indexes AS i WHERE i.object_id = ${id} AND i.is_unique = 1 AND i.is_primary_key = 0 AND ${columns}`;
}

/** The statement for the part under the name that it has. One that is not found keeps the expected name, and fails. */
function onLivePart(
  table: TableReference,
  part: Part,
  build: (isIndex: boolean) => readonly [string, string],
  spell: (name: string) => string,
  spellSql: string,
): string {
  const name = part.value.name!;
  const expected = build(part.kind === 'index').join(spell(name));
  const query = lookUp(table, part);
  if (query === undefined) return expected;
  const built = (isIndex: boolean): string =>
    build(isIndex)
      .map(piece => sql.text(piece))
      .join(` + ${spellSql} + `);
  const found =
    part.kind === 'index' || part.kind === 'uniqueKey'
      ? `CASE WHEN is_index = 1 THEN ${built(true)} ELSE ${built(false)} END`
      : built(false);
  const best = `SELECT TOP (1) ${found} FROM (${query}) AS found ORDER BY CASE WHEN name = ${sql.text(name)} THEN 0 ELSE 1 END`;
  return execResult(`SELECT COALESCE((${best}), ${sql.text(expected)})`);
}

function helpersOf({ kind, value }: Part): string[] {
  return kind === 'index'
    ? value.parts.flatMap((part, at) => ('column' in part ? [] : helperColumn(value.name, at)))
    : [];
}

export function hasHelpers(part: Part): boolean {
  return helpersOf(part).length > 0;
}

/** A full-text index is not made by a step. */
function isFullText(part: Part): boolean {
  return part.kind === 'index' && part.value.fullText !== undefined;
}

export function dropPart(table: TableReference, part: Part): string[] {
  if (isFullText(part)) return [];
  const name = sql.quoteTable(table);
  const build = (isIndex: boolean): [string, string] =>
    isIndex ? ['DROP INDEX ', ` ON ${name}`] : [`ALTER TABLE ${name} DROP CONSTRAINT `, ''];
  return [
    onLivePart(table, part, build, own => sql.quote(own), 'QUOTENAME(name)'),
    ...helpersOf(part).map(column => `ALTER TABLE ${name} DROP COLUMN ${sql.quote(column)}`),
  ];
}

export function addPart(table: TableDescription, part: Part): string[] {
  if (part.kind !== 'index')
    return [`ALTER TABLE ${sql.quoteTable(table)} ADD ${sql.constraint(table, part)}`];
  return isFullText(part) ? [] : sql.createIndex(table, part.value);
}

/** A constraint belongs to its schema, and an index to its table. */
export function renamePart(table: TableReference, part: Part, name: string): string[] {
  if (isFullText(part)) return [];
  const escaped = (text: string): string => text.replaceAll("'", "''");
  const build = (isIndex: boolean): [string, string] => {
    const owner = isIndex
      ? `${sql.quoteTable(table)}.`
      : table.schema === undefined
        ? ''
        : `${sql.quote(table.schema)}.`;
    return [`EXEC sp_rename N'${escaped(owner)}`, `', ${sql.text(name)}, N'${isIndex ? 'INDEX' : 'OBJECT'}'`];
  };
  return [
    onLivePart(
      table,
      part,
      build,
      own => escaped(sql.quote(own)),
      "REPLACE(QUOTENAME(name), N'''', N'''''')",
    ),
  ];
}

export function rename(quoted: string, name: string, kind: 'OBJECT' | 'COLUMN'): string {
  // Babelfish finds no table by a name in brackets, and a plain one needs none.
  const target =
    kind === 'OBJECT' && /^\[\w+\](?:\.\[\w+\])?$/.test(quoted) ? quoted.replace(/[[\]]/g, '') : quoted;
  return `EXEC sp_rename ${sql.text(target)}, ${sql.text(name)}, N'${kind}'`;
}
