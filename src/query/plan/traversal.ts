import { UnsupportedError } from '../../errors/index.js';
import type { Navigation } from '../../model/metadata.js';
import {
  joined,
  name,
  text,
  verbatim,
  type Sql,
  type SqlColumn,
  type SqlFrom,
  type SqlSelect,
} from '../../sql/tree.js';
import { keysMatch } from './comparisons.js';
import { derivedFrom, flatten } from './derived-table.js';
import { entitySource, identityColumns, type EntitySource } from './entities.js';
import { navigationRows } from './objects.js';
import { once, scalar, type EntityValue, type LinkedRoot, type PlannedStep, type Scalar } from './planned.js';
import { openLinked } from './roots.js';
import type { Scope } from './scope.js';
import type { Selection } from './selection.js';
import { countOf } from './steps.js';

const DEPTH = 'depth';

function keyColumns(keys: readonly Scalar[]): SqlColumn[] {
  return keys.map((key, index) => ({ expression: key.sql, alias: `c${index}` }));
}

function keysAt(alias: string, { key }: Navigation['target']): Scalar[] {
  return key.map((part, index) => scalar(name(`c${index}`, alias), part.type, false));
}

/** Joins the entity's rows to a table of their keys. */
function joinRows(keys: SqlFrom, navigation: Navigation, scope: Scope): EntitySource {
  const rows = entitySource(navigation.target, scope, { site: () => keys });
  const on = keysMatch(
    scope.planner.syntax,
    identityColumns(rows.entity),
    keysAt(keys.alias, navigation.target),
  );
  keys.joins.push({ type: 'INNER', from: rows.from, on: joined(on, ' AND ') });
  return rows;
}

/** From each row reached so far to the rows that its navigation holds. */
function nextRows(
  reached: string,
  navigation: Navigation,
  scope: Scope,
  maxDepth: Sql | undefined,
): SqlSelect {
  const from: SqlFrom = { source: verbatim(reached), alias: reached, joins: [] };
  const current = joinRows(from, navigation, scope);
  const root = navigationRows(current.entity, navigation, scope).root as LinkedRoot;
  const { selection: next, link } = openLinked(root);
  from.joins.push({
    type: 'INNER',
    from: next.from,
    on: joined(keysMatch(scope.planner.syntax, link, root.outer()), ' AND '),
  });

  // Without a limit the depth stays at 1, so that UNION sees a row again and ends a cycle.
  const depth = name(DEPTH, reached);
  return {
    kind: 'select',
    columns: [...keyColumns(next.identity()), { expression: maxDepth ? text`${depth} + 1` : verbatim('1') }],
    from,
    where: [...next.where, ...(maxDepth ? [text`${depth} < ${maxDepth}`] : [])],
  };
}

/** The node's arguments are the source, the least depth to return and an optional greatest one. */
export function applyTraversal(selection: Selection, { node, scope }: PlannedStep): void {
  const { planner } = selection;
  const navigation = node.detail as Navigation;
  if (selection.partition.length > 0 && !selection.partitionValues) {
    throw new UnsupportedError(
      'traverse() cannot build a collection inside a projection. Run it as a query of its own.',
    );
  }
  if ((selection.item as EntityValue).row.moment?.step !== scope.moment?.step) {
    throw new UnsupportedError(
      'traverse() walks the rows of one instant. Use it with asOf(), on the same query.',
    );
  }
  flatten(selection);
  selection.matchOwner();
  const start = selection.item as EntityValue;
  const [least, most] = node.args.slice(1).map(count => selection.countSql(countOf(count, 'traverse')));

  const reached = planner.alias();
  const seed = selection.unordered([
    ...keyColumns(identityColumns(start)),
    { expression: verbatim('0'), alias: DEPTH },
  ]);
  const result: SqlSelect = {
    kind: 'select',
    distinct: true,
    columns: keyColumns(keysAt(reached, navigation.target)),
    from: { source: verbatim(reached), alias: reached, joins: [] },
    where: [text`${name(DEPTH, reached)} >= ${least}`],
  };
  const keys = derivedFrom(
    planner.syntax.recursive(
      reached,
      seed,
      nextRows(reached, navigation, scope, most),
      result,
      navigation.target.key.map(key => key.type),
    ),
    planner.alias(),
  );
  const rows = joinRows(keys, navigation, scope);

  selection.from = keys;
  selection.where = rows.restrictions;
  selection.having = [];
  selection.order = [];
  selection.acceptsAnyOrder = false;
  selection.item = { ...rows.entity, includes: start.includes };
  selection.identity = once(() => identityColumns(rows.entity));
}
