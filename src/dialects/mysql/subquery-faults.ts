// MariaDB mishandles two kinds of subquery. Conditions that mean the same, spelled otherwise, steer it right.
import { text, type Sql, type SqlName, type SqlSelect } from '../../sql/tree.js';
import { descendants, freeAliases, sourcesOf } from '../../sql/walk.js';

/** The columns that subqueries in these clauses take from around them, each once. */
function columnsOfSubqueries(clauses: readonly Sql[]): SqlName[] {
  const columns = new Map<string, SqlName>();
  for (const inner of clauses.flatMap(sql => descendants(sql))) {
    if (inner.kind !== 'select') continue;
    const free = freeAliases(inner);
    for (const node of descendants(inner)) {
      if (node.kind === 'name' && free.has(node.qualifier!))
        columns.set(`${node.qualifier}.${node.name}`, node);
    }
  }
  return [...columns.values()];
}

/**
 * To sort, the server reads only the columns that it finds in the conditions and the sort keys, and it does not look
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
 * The server turns the equalities of an EXISTS into an IN, and refuses the result if the outer side of one was a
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

export function subqueryConditions(select: SqlSelect): Sql[] {
  const alwaysTrue = unreadBySort(select).map(column => text`COALESCE(LENGTH(${column}), 0) >= 0`);
  return [...keptInExists(select), ...alwaysTrue];
}
