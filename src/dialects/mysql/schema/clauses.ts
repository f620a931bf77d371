import type {
  ColumnDescription,
  ForeignKeyDescription,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import type { Statement } from '../../../schema/statements.js';
import type { EnumCheck } from '../../shared/schema/table-sql.js';
import { collation } from '../column-types.js';
import type { StoredIndex } from './indexes.js';
import { asListed } from './introspect-listed.js';
import type { MysqlTableSql } from './table-sql.js';

/** Text that a query of the catalog gives, for what an adopted database has and no model knows. */
export interface LookedUp {
  readonly query: string;
  /** Stands in if the query finds nothing. */
  readonly otherwise: string;
}

/** Stands where a clause must and nothing is to be done. */
const NO_CLAUSE = 'LOCK = DEFAULT';

export type Clause = readonly (string | LookedUp)[];

export function assemble(sql: MysqlTableSql, pieces: Clause): Statement {
  const merged: (string | LookedUp)[] = [];
  for (const piece of pieces) {
    if (typeof piece === 'string' && typeof merged.at(-1) === 'string')
      merged.push((merged.pop() as string) + piece);
    else merged.push(piece);
  }
  if (merged.length === 1 && typeof merged[0] === 'string') return merged[0];
  const parts = merged.map(piece =>
    typeof piece === 'string'
      ? sql.text(piece)
      : `COALESCE(${sql.asText(`(${piece.query} LIMIT 1)`)}, ${sql.text(piece.otherwise)})`,
  );
  return { generatedBy: `SELECT CONCAT(${parts.join(', ')}) AS statement` };
}

export function separated(clauses: readonly Clause[]): Clause {
  return clauses.flatMap((clause, index) => [index === 0 ? '\n  ' : ',\n  ', ...clause]);
}

/** One statement, so that the table changes whole or not at all. */
export function alterStatement(
  sql: MysqlTableSql,
  table: TableReference,
  clauses: readonly Clause[],
): Statement[] {
  return clauses.length === 0
    ? []
    : [assemble(sql, [`ALTER TABLE ${sql.quoteTable(table)}`, ...separated(clauses)])];
}

function liveName(sql: MysqlTableSql, column: string, source: string, expected: string): LookedUp {
  return {
    query: `SELECT CONCAT('\`', REPLACE(${column}, '\`', '\`\`'), '\`') FROM information_schema.${source} ORDER BY ${column} = ${sql.text(expected)} DESC`,
    otherwise: sql.quote(expected),
  };
}

function lists(sql: MysqlTableSql, order: string, columns: readonly string[]): string {
  return `GROUP_CONCAT(COLUMN_NAME ORDER BY ${order}) = ${sql.text(columns.join(','))}`;
}

export function foreignKeyName(
  sql: MysqlTableSql,
  table: TableReference,
  key: ForeignKeyDescription,
): LookedUp {
  const rows = `KEY_COLUMN_USAGE WHERE ${sql.inCatalog(table)} AND ${sql.inCatalog(key.principal, 'REFERENCED_TABLE')}`;
  return liveName(
    sql,
    'CONSTRAINT_NAME',
    `${rows} GROUP BY CONSTRAINT_NAME HAVING ${lists(sql, 'ORDINAL_POSITION', key.columns)}`,
    key.name!,
  );
}

export function indexName(sql: MysqlTableSql, table: TableReference, index: StoredIndex): string | LookedUp {
  if (!index.uniqueColumns) return sql.quote(index.name);
  const rows = `STATISTICS WHERE ${sql.inCatalog(table)} AND NON_UNIQUE = 0 AND INDEX_NAME <> 'PRIMARY'`;
  return liveName(
    sql,
    'INDEX_NAME',
    `${rows} GROUP BY INDEX_NAME HAVING ${lists(sql, 'SEQ_IN_INDEX', index.uniqueColumns)}`,
    index.name,
  );
}

export function dropIndex(sql: MysqlTableSql, table: TableReference, index: StoredIndex): Clause {
  if (!index.servedColumns) return ['DROP INDEX ', indexName(sql, table, index)];
  const rows = `STATISTICS WHERE ${sql.inCatalog(table)} AND NON_UNIQUE = 1 GROUP BY INDEX_NAME`;
  const { query } = liveName(
    sql,
    'INDEX_NAME',
    `${rows} HAVING ${lists(sql, 'SEQ_IN_INDEX', index.servedColumns)}`,
    index.name,
  );
  return [{ query: `SELECT CONCAT('DROP INDEX ', (${query} LIMIT 1))`, otherwise: NO_CLAUSE }];
}

/** MariaDB's check of a single column is no constraint that can be dropped. It ends when the column is redefined. */
export function dropEnumCheck(sql: MysqlTableSql, table: TableDescription, check: EnumCheck): Clause {
  const isMariadb = sql.server.flavor === 'mariadb';
  const rows = isMariadb
    ? 'CHECK_CONSTRAINTS'
    : 'CHECK_CONSTRAINTS JOIN information_schema.TABLE_CONSTRAINTS USING (CONSTRAINT_SCHEMA, CONSTRAINT_NAME)';
  const ofTable = sql.inCatalog(table).replace('TABLE_SCHEMA', 'CONSTRAINT_SCHEMA');
  const start = `${sql.quote(check.column)} in (`;
  const isList = `LOCATE(${sql.text(isMariadb ? start : asListed(start))}, CHECK_CLAUSE) BETWEEN 1 AND 2`;
  const others =
    table.checks.length > 0
      ? ` AND CONSTRAINT_NAME NOT IN (${sql.texts(table.checks.map(other => other.name!))})`
      : '';
  const name = liveName(
    sql,
    'CONSTRAINT_NAME',
    `${rows} WHERE ${ofTable} AND ${isList}${others}`,
    check.name,
  );
  return [isMariadb ? 'DROP CONSTRAINT IF EXISTS ' : 'DROP CONSTRAINT ', name];
}

export function columnRow(sql: MysqlTableSql, table: TableReference, column: string): string {
  return `FROM information_schema.COLUMNS WHERE ${sql.inCatalog(table)} AND COLUMN_NAME = ${sql.text(column)}`;
}

/** A column's definition, with the collation of `like`, a column that exists, if both hold text. */
export function definitionLike(
  sql: MysqlTableSql,
  table: TableDescription,
  column: ColumnDescription,
  like: { readonly table: TableReference; readonly column: string } | undefined,
): Clause {
  const { head, collation: usual, tail } = sql.columnSql(table, column);
  const collate =
    like && usual !== ''
      ? {
          query: `SELECT CONCAT(' COLLATE ', COLLATION_NAME) ${columnRow(sql, like.table, like.column)}`,
          otherwise: usual,
        }
      : usual;
  return [head, collate, tail && ` ${tail}`];
}

/** MODIFY forgets whatever it is not told, so the collation and ON UPDATE are read from the column as it is. */
export function redefinition(
  sql: MysqlTableSql,
  table: TableDescription,
  old: ColumnDescription,
  column: ColumnDescription,
): Clause {
  const like = collation(old.type, sql.server) === '' ? undefined : { table, column: old.name };
  const definition = definitionLike(sql, table, column, like);
  if (column.type.kind !== 'timestamp' || old.type.kind !== 'timestamp') return definition;
  const digits = /\(\d\)/.exec(sql.typeOf(table, column))?.[0] ?? '';
  const query = `SELECT ' ON UPDATE CURRENT_TIMESTAMP${digits}' ${columnRow(sql, table, old.name)} AND EXTRA LIKE '%on update%'`;
  return [...definition, { query, otherwise: '' }];
}
