import { UnsupportedError } from '../../errors/index.js';
import { direction } from '../../expressions/nodes/sort-keys.js';
import { INT } from '../../model/value-type.js';
import { name, text, type Sql, type SqlColumn, type SqlFrom } from '../../sql/tree.js';
import { descendants, freeAliases, sourcesOf } from '../../sql/walk.js';
import { withCollation } from './comparisons.js';
import { memoize, once, scalar, type Remap, type Scalar } from './planned.js';
import { carrying, remapValue } from './remap.js';
import type { Planner } from './scope.js';
import { addCounts, type Selection } from './selection.js';

export function derivedFrom(select: Sql, alias: string): SqlFrom {
  return { source: text`(${select}) AS ${alias}`, alias, derived: true, joins: [] };
}

/** Makes scalars into columns of a subquery, and gives them as the query around it sees them. */
function exporter({ syntax }: Planner, columns: SqlColumn[], alias: string): Remap {
  return memoize((inner: Scalar): Scalar => {
    const column = `c${columns.length}`;
    columns.push({ expression: withCollation(syntax, inner).sql, alias: column });
    return { ...inner, sql: name(column, alias), read: undefined };
  });
}

export function rowNumber(selection: Selection): Scalar {
  return scalar(text`ROW_NUMBER() ${selection.over([], selection.totalOrder())}`, INT, false);
}

/**
 * Turns what the selection is so far into a subquery in FROM, so that further steps act on its result.
 * Gives the function that carries a scalar out of it, even a constant.
 */
export function pushDown(selection: Selection): Remap {
  const { planner, limit, offset, identity, carryOuter } = selection;
  const alias = planner.alias();
  const columns: SqlColumn[] = [];
  const exported = exporter(planner, columns, alias);
  const carry = carrying(exported);

  // LIMIT would count the rows of all owners together.
  const position =
    selection.isPaged && selection.partition.length > 0 ? carry(rowNumber(selection)) : undefined;
  const select = selection.isPaged && !position ? selection.ordered(columns) : selection.unordered(columns);
  selection.from = derivedFrom(select, alias);
  selection.where = [];
  selection.having = [];
  selection.groupBy = selection.limit = selection.offset = undefined;
  selection.hasWindow = false;
  selection.item = remapValue(selection.item, carry);
  selection.identity = once(() => identity().map(carry));
  selection.partition = selection.partition.map(carry);
  selection.carryOuter = carryOuter && (outer => carry(carryOuter(outer)));
  selection.order = position
    ? [{ key: position, direction: direction(false) }]
    : selection.order.map(term => ({ ...term, key: carry(term.key) }));

  if (position && offset !== undefined)
    selection.where.push(text`${position.sql} > ${selection.countSql(offset)}`);
  if (position && limit !== undefined) {
    selection.where.push(text`${position.sql} <= ${selection.countSql(addCounts(offset ?? 0, limit))}`);
  }
  return exported;
}

/** Makes sure that a WHERE or an aggregate acts on the selection's result rows. */
export function flatten(selection: Selection): void {
  if (selection.isSealed || selection.groupBy) pushDown(selection);
}

/** Refuses a statement in which a subquery in FROM uses a column that the database will not let it see. */
export function checkDerivedTables(statement: Sql, { dialect, syntax }: Planner): void {
  for (const node of descendants(statement)) {
    const sources = node.kind === 'select' ? sourcesOf(node.from) : [];
    for (const { source } of sources.filter(from => from.derived)) {
      const outside = freeAliases(source);
      if (
        outside.size > 0 &&
        (!syntax.correlatesDerivedTables || sources.some(from => outside.has(from.alias)))
      ) {
        throw new UnsupportedError(
          `${dialect.title} cannot page, group, combine or traverse a nested query after it has used a column of the row around it. Move that condition after those steps.`,
        );
      }
    }
  }
}
