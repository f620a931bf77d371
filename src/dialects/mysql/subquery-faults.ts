// Both servers mishandle some kinds of subquery. SQL that means the same, spelled otherwise, steers them right.
import { text, type Sql, type SqlName, type SqlSelect } from '../../sql/tree.js';
import { descendants, freeAliases, sourcesOf } from '../../sql/walk.js';
import { isJsonTable } from './query-values.js';

/** The columns that these pieces of SQL take from around them, each once. */
function outerColumns(pieces: readonly Sql[]): SqlName[] {
  const columns = new Map<string, SqlName>();
  for (const piece of pieces) {
    const free = freeAliases(piece);
    for (const node of descendants(piece)) {
      if (node.kind === 'name' && free.has(node.qualifier!))
        columns.set(`${node.qualifier}.${node.name}`, node);
    }
  }
  return [...columns.values()];
}

function columnsOfSubqueries(clauses: readonly Sql[]): SqlName[] {
  return outerColumns(clauses.flatMap(sql => descendants(sql)).filter(node => node.kind === 'select'));
}

/**
 * To sort, MariaDB reads only the columns that it finds in the conditions and the sort keys, and it does not look
 * inside a subquery that has run before. From its second run on, a sorted subquery would give those inside it stale values.
 */
function unreadBySort(select: SqlSelect): SqlName[] {
  const { distinct, columns, where = [], groupBy = [], having = [], orderBy = [] } = select;
  if (!distinct && groupBy.length + orderBy.length === 0) return [];
  const sources = sourcesOf(select.from);
  return columnsOfSubqueries([
    ...sources.flatMap(({ joins }) => joins.flatMap(join => join.on ?? [])),
    ...(distinct ? columns.map(column => column.expression) : []),
    ...[where, groupBy, having, orderBy].flat(),
  ]).filter(({ qualifier }) => sources.some(({ alias }) => alias === qualifier));
}

/**
 * MariaDB turns the equalities of an EXISTS into an IN, and refuses the result if the outer side of one was a
 * subquery. It leaves alone an equality that is not a condition by itself.
 */
function keptInExists(select: SqlSelect): readonly Sql[] {
  const { columns, where = [] } = select;
  if (columns.length > 0) return where;
  const outer = freeAliases(select);
  return where.map(condition =>
    columnsOfSubqueries([condition]).some(({ qualifier }) => outer.has(qualifier!))
      ? text`(${condition}) IS TRUE`
      : condition,
  );
}

function alwaysTrue(column: SqlName): Sql {
  return text`COALESCE(LENGTH(${column}), 0) >= 0`;
}

export function mariadbSubqueryConditions(select: SqlSelect): Sql[] {
  return [...keptInExists(select), ...unreadBySort(select).map(alwaysTrue)];
}

/** The columns of outer rows that the subquery's JSON_TABLEs read. MySQL overlooks that it depends on them. */
function readByJsonTables(select: SqlSelect): SqlName[] {
  const sources = sourcesOf(select.from);
  return outerColumns(sources.map(({ source }) => source)).filter(
    ({ qualifier }) => !sources.some(({ alias }) => alias === qualifier),
  );
}

/** Otherwise the server may run the subquery once, before it has read any outer row. */
export function mysqlSubqueryConditions(select: SqlSelect): Sql[] {
  return [...(select.where ?? []), ...readByJsonTables(select).map(alwaysTrue)];
}

function joinsJsonTable(select: SqlSelect): boolean {
  return sourcesOf(select.from).some(({ source }) => descendants(source).some(isJsonTable));
}

/**
 * MySQL turns subqueries into joins. One's own JSON_TABLE may then come before the table that it reads. And the server
 * drops the join's duplicates by row ids, which change for an enclosing JSON_TABLE each time that it is filled again.
 */
export function mysqlSubqueryHint(select: SqlSelect, enclosing: readonly SqlSelect[]): string {
  const mustStaySubquery = readByJsonTables(select).length > 0 || enclosing.some(joinsJsonTable);
  return mustStaySubquery ? '/*+ NO_SEMIJOIN() */ ' : '';
}
