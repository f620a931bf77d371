import type { ColumnDescription, IndexDescription, TableDescription } from '../../../schema/description.js';
import { mentionsColumn, significantTokens } from '../../../schema/sql-text.js';
import { findColumn, indexColumns, isIndexedBy, plainUniqueColumns } from '../../../schema/tables.js';
import { helperColumn, indexesColumnsThemselves } from '../full-text.js';
import { binaryCollation, isAtLeast } from '../server.js';
import type { MysqlTableSql } from './table-sql.js';

const SHORTEST_HELPER = 255;
/** An index holds 3,072 bytes, at four a character. This leaves room for a small column beside it. */
const LONGEST_HELPER = 750;
const KEEPS_LENGTH =
  /^(?:lower|upper|[lu]case|[lr]?trim|concat|concat_ws|replace|reverse|coalesce|ifnull|nullif|json_unquote|json_extract)$/i;

interface HelperColumn {
  readonly name: string;
  readonly definition: string;
}

/** An index as MySQL holds it. A unique key is one too. */
export interface StoredIndex {
  readonly name: string;
  readonly kind: 'INDEX' | 'UNIQUE INDEX' | 'FULLTEXT INDEX';
  readonly parts: string;
  readonly helpers: readonly HelperColumn[];
  /** Of a unique index on plain columns, which may have any name in a database that Mortise adopted. */
  readonly uniqueColumns?: readonly string[] | undefined;
  /** Of an index that is there only for a foreign key. The server may have named it, or dropped it, by itself. */
  readonly servedColumns?: readonly string[] | undefined;
}

export function indexClause(sql: MysqlTableSql, { kind, name, parts }: StoredIndex): string {
  return `${kind} ${sql.quote(name)} (${parts})`;
}

/** InnoDB makes an index for a foreign key that has none. Making it here gives it a name that is known. */
export function foreignKeyIndexes(table: TableDescription): IndexDescription[] {
  const indexes: IndexDescription[] = [];
  for (const { name, columns } of table.foreignKeys.toSorted((a, b) => b.columns.length - a.columns.length)) {
    if (isIndexedBy({ ...table, indexes: [...table.indexes, ...indexes] }, columns)) continue;
    indexes.push({ name: name!, parts: columns.map(column => ({ column })), unique: false });
  }
  return indexes;
}

export function storedIndexes(sql: MysqlTableSql, table: TableDescription): StoredIndex[] {
  const keys = table.uniqueKeys.map(({ name, columns }): IndexDescription => ({
    name: name!,
    parts: columns.map(column => ({ column })),
    unique: true,
  }));
  return [
    ...[...keys, ...table.indexes].map(index =>
      (index.fullText ? fullTextIndex : ordinaryIndex)(sql, table, index),
    ),
    ...foreignKeyIndexes(table).map(index => ({
      ...ordinaryIndex(sql, table, index),
      servedColumns: indexColumns(index) as string[],
    })),
  ];
}

function helper(
  sql: MysqlTableSql,
  name: string,
  type: string,
  expression: string,
  storage = 'VIRTUAL',
): HelperColumn {
  return {
    name,
    definition: `${sql.quote(name)} ${type} GENERATED ALWAYS AS (${expression}) ${storage} INVISIBLE`,
  };
}

/** Ignores case and, where the server has such a collation, keeps accents apart as the other databases do. */
function searchCollation({ server }: MysqlTableSql): string {
  if (server.flavor === 'mysql') return 'utf8mb4_0900_as_ci';
  return isAtLeast(server, { mariadb: [10, 10, 1] }) ? 'utf8mb4_uca1400_as_ci' : 'utf8mb4_general_ci';
}

function fullTextIndex(sql: MysqlTableSql, table: TableDescription, index: IndexDescription): StoredIndex {
  const columns = indexColumns(index) as string[];
  const base = { name: index.name, kind: 'FULLTEXT INDEX' } as const;
  if (indexesColumnsThemselves(columns.map(name => findColumn(table, name)!.type))) {
    return { ...base, parts: sql.list(columns), helpers: [] };
  }
  const type = `LONGTEXT CHARACTER SET utf8mb4 COLLATE ${searchCollation(sql)}`;
  const copy = helper(
    sql,
    helperColumn(index.name, 'text'),
    type,
    sql.storable(table, `CONCAT_WS(' ', ${sql.list(columns)})`),
    'STORED',
  );
  return { ...base, parts: sql.quote(copy.name), helpers: [copy] };
}

/** Whether the expression reads a column without a limit, and calls nothing that would give its result one. */
function givesLongText(
  sql: MysqlTableSql,
  table: TableDescription,
  expression: string,
  read: readonly ColumnDescription[],
): boolean {
  const tokens = significantTokens(expression, sql.vocabulary.lexicon);
  const called = tokens.filter((token, at) => token.kind === 'word' && tokens[at + 1]?.text === '(');
  return (
    read.some(column => /^(?:json|\w*text)\b/i.test(sql.typeOf(table, column))) &&
    called.every(({ text }) => KEEPS_LENGTH.test(text))
  );
}

/**
 * MariaDB indexes no expression, and MySQL none that gives long text, so an invisible column holds it, as text. Neither
 * has partial indexes: a last column that is null outside the condition keeps those rows from ever being equal.
 */
function ordinaryIndex(sql: MysqlTableSql, table: TableDescription, index: IndexDescription): StoredIndex {
  const helpers: HelperColumn[] = [];
  const parts = index.parts.map((part, position) => {
    const direction = part.descending ? ' DESC' : '';
    if ('column' in part) return sql.quote(part.column) + direction;
    const expression = sql.storable(table, sql.expression(table, part.expression));
    const read = table.columns.filter(column => mentionsColumn(expression, column.name));
    if (sql.server.flavor === 'mysql' && !givesLongText(sql, table, expression, read))
      return `(${expression})${direction}`;
    const length = read.reduce((sum, column) => sum + (column.type.length ?? 0), 0);
    const type = `VARCHAR(${Math.min(Math.max(length, SHORTEST_HELPER), LONGEST_HELPER)}) CHARACTER SET utf8mb4 COLLATE ${binaryCollation(sql.server)}`;
    helpers.push(helper(sql, helperColumn(index.name, position + 1), type, expression));
    return sql.quote(helpers.at(-1)!.name) + direction;
  });
  if (index.where !== undefined) {
    helpers.push(
      helper(
        sql,
        helperColumn(index.name, 'where'),
        'TINYINT',
        `IF(${sql.storable(table, sql.expression(table, index.where))}, 1, NULL)`,
      ),
    );
    parts.push(sql.quote(helpers.at(-1)!.name));
  }
  return {
    name: index.name,
    kind: index.unique ? 'UNIQUE INDEX' : 'INDEX',
    parts: parts.join(', '),
    helpers,
    uniqueColumns: plainUniqueColumns(index),
  };
}
