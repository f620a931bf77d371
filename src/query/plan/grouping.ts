import { QueryError } from '../../errors/index.js';
import { containsOp } from '../../expressions/node.js';
import { direction } from '../../expressions/nodes/sort-keys.js';
import { INT } from '../../model/value-type.js';
import { text } from '../../sql/tree.js';
import { reachesOutside } from '../../sql/walk.js';
import { compare, keyForms } from './comparisons.js';
import { flatten, pushDown, rowNumber } from './derived-table.js';
import { distinguishing, PRESENT } from './objects.js';
import {
  scalar,
  type Group,
  type Planned,
  type PlannedStep,
  type Remap,
  type Scalar,
  type Sequence,
} from './planned.js';
import { carrying, remapValue } from './remap.js';
import type { Selection } from './selection.js';
import { enter, scopeIn } from './steps.js';
import { plan } from './values.js';

/**
 * Groups the selection by `key`. Gives the key as the grouped SELECT sees it: whatever else is later read from
 * it depends on it, such as an entity's other columns, and joins the GROUP BY.
 */
function groupRows(selection: Selection, key: Planned, call: string): Planned {
  const { syntax } = selection.planner;
  let parts = distinguishing(key, call).filter(part => !part.read);
  // A database matches a computed key by its text, which parameters defeat; a column of a subquery is safe.
  const isColumn = ({ sql }: Scalar): boolean =>
    sql.kind === 'name' && !(syntax.aggregatesOwnColumnsOnly && reachesOutside(sql, selection.from));
  if (parts.length === 0 || !parts.every(isColumn)) {
    const exported = pushDown(selection);
    parts = (parts.length === 0 ? [PRESENT] : parts).map(exported);
    key = remapValue(key, carrying(exported));
  }

  const groupBy = (selection.groupBy = [] as NonNullable<Selection['groupBy']>);
  const grouped: Remap = carrying(part => {
    groupBy.push(...keyForms(syntax, part, 'equality'));
    return part;
  });
  const { carryOuter } = selection;
  [...selection.partition, ...parts].forEach(grouped);
  selection.carryOuter = carryOuter && (outer => grouped(carryOuter(outer)));
  selection.identity = () => parts;
  selection.acceptsAnyOrder = false;
  return remapValue(key, grouped);
}

export function applyGroupBy(selection: Selection, { node, scope }: PlannedStep, source: Sequence): void {
  flatten(selection);
  selection.order = [];
  const key = groupRows(selection, plan(node.args[0], enter(selection, scope, node)), 'groupBy');
  const group: Group = {
    kind: 'group',
    key,
    source: selection.carryOuter ? remapValue(source, selection.carryOuter) : source,
    keySelector: { node, scope: scopeIn(selection, scope) },
    inline: { item: selection.item, level: selection.from },
  };
  selection.item = group;
}

/** An ordered sequence keeps each item where it first appeared. */
export function applyDistinct(selection: Selection): void {
  flatten(selection);
  if (selection.order.length > 0) {
    selection.order = [{ key: rowNumber(selection), direction: direction(false) }];
    pushDown(selection);
  }
  selection.item = groupRows(selection, selection.item, 'distinct');
  selection.order = selection.order.map(term => ({
    ...term,
    key: scalar(text`MIN(${term.key.sql})`, INT, false),
  }));
  pushDown(selection);
}

/** A group's rows are read by running what was grouped again, which would draw other rows. */
export function refuseRandomGroups({ source: { root, steps }, keySelector }: Group): void {
  const parts = [keySelector, ...steps, ...(root.kind === 'source' ? [root] : [])];
  if (parts.some(({ node }) => containsOp(node, 'random'))) {
    throw new QueryError(
      'The rows of a group cannot be listed after random(), only counted and summed. Read the rows, and group them in memory.',
    );
  }
}

/** Narrows what was grouped to the rows of one group. */
export function keepGroupRows(selection: Selection, { key, keySelector }: Group): Selection {
  flatten(selection);
  const { node, scope } = keySelector;
  const own = distinguishing(plan(node.args[0], enter(selection, scope, node)), 'groupBy');
  const wanted = distinguishing(
    selection.carryOuter ? remapValue(key, selection.carryOuter) : key,
    'groupBy',
  );
  selection.filter(...own.map((part, index) => compare(selection.planner.syntax, 'eq', part, wanted[index])));
  return selection;
}
