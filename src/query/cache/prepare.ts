import { QueryError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import type { EntityType } from '../../model/metadata.js';
import type { QueryContext } from '../context.js';
import { memoize } from '../plan/planned.js';
import { Planner, planningIsOver, rootScope, type Scope } from '../plan/scope.js';
import { checkFilterName, type Filter } from '../scoping/filters.js';
import { PLAIN_VIEW, tenantRequiredError } from '../scoping/view.js';
import { followShape, separate, type Walk } from './shape-key.js';

/** A plan with the values of one call. */
export interface Prepared<Plan> {
  readonly plan: Plan;
  readonly values: readonly unknown[];
}

/** Finds the plan for the node's shape, or makes it. The node's `op` must decide which `make` is passed. */
export function prepare<Plan>(
  context: QueryContext,
  node: Node,
  parameters: object | undefined,
  make: (node: Node, scope: Scope) => Plan,
): Prepared<Plan> {
  const { dialect, plans } = context;
  const walk: Walk = { syntax: dialect.queries, parameters, values: [] };
  let holder = followShape(node, plans.root, walk);
  while (holder.filter !== undefined) {
    holder = followShape(holder.filter.build(context.view ?? PLAIN_VIEW), holder, walk);
  }
  if (holder.plan !== undefined) {
    holder.used = true;
    return { plan: holder.plan as Plan, values: walk.values };
  }
  return planAnew(context, node, { ...walk, values: [] }, make);
}

/** The shape of each filter that planning reaches joins the key, and its values those of the call. */
function planAnew<Plan>(
  context: QueryContext,
  node: Node,
  walk: Walk,
  make: (node: Node, scope: Scope) => Plan,
): Prepared<Plan> {
  const tokens: unknown[] = [];
  const filters = new Map<number, Filter>();
  const planner = new Planner(context.dialect, 0);
  const shapeOf = (tree: Node): Node => {
    const shape = separate(tree, tokens, walk);
    checkSets(shape, context);
    planner.valueCount = walk.values.length;
    return shape;
  };
  planner.filterNode = memoize(filter => {
    filters.set(tokens.length, filter);
    return shapeOf(filter.build(context.view ?? PLAIN_VIEW));
  });
  const plan = make(shapeOf(node), rootScope(planner));
  // The plan keeps its planner, which must not keep this call's values.
  planner.filterNode = planningIsOver;
  context.plans.add(tokens, plan, filters);
  return { plan, values: walk.values };
}

function checkSets(node: Node, context: QueryContext): void {
  const entity = node.op === 'set' ? (node.detail as EntityType) : undefined;
  if (entity && !context.metadata.entities.includes(entity)) {
    throw new QueryError(`${entity.name} belongs to another model than the query that uses it.`);
  }
  if (node.type.kind === 'sequence' && node.type.item.kind === 'entity' && context.view?.lacksTables) {
    throw tenantRequiredError(node.type.item.entity.name);
  }
  if (node.op === 'ignoreFilters' && node.detail !== undefined)
    checkFilterName(node.detail as string, context.metadata);
  for (const arg of node.args) checkSets(arg, context);
}
