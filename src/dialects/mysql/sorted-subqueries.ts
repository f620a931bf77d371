import { text, type Sql, type SqlName, type SqlSelect } from '../../sql/tree.js';
import { descendants, sourcesOf } from '../../sql/walk.js';

/**
 * To sort, MariaDB reads only the columns that it finds in the conditions and the sort keys, and it does not look
 * inside a subquery that has run before. So from its second run on, a sorted subquery gives the subqueries inside
 * it stale values. These conditions are always true, and name those columns where the server finds them.
 */
export function keepColumnsRead(select: SqlSelect): Sql[] {
  const { distinct, columns, where = [], groupBy = [], having = [], orderBy = [] } = select;
  if (!distinct && groupBy.length + orderBy.length === 0) return [];
  const sources = sourcesOf(select.from);
  const evaluated = [
    ...sources.flatMap(({ joins }) => joins.flatMap(join => join.on ?? [])),
    ...(distinct ? columns.map(column => column.expression) : []),
    ...[where, groupBy, having, orderBy].flat(),
  ];
  const hidden = new Map<string, SqlName>();
  for (const inner of evaluated.flatMap(sql => descendants(sql))) {
    for (const node of inner.kind === 'select' ? descendants(inner) : []) {
      if (node.kind === 'name' && sources.some(({ alias }) => alias === node.qualifier))
        hidden.set(`${node.qualifier}.${node.name}`, node);
    }
  }
  return Array.from(hidden.values(), column => text`COALESCE(LENGTH(${column}), 0) >= 0`);
}
