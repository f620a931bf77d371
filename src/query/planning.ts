import { QueryError } from '../errors/index.js';
import type { Node } from '../expressions/node.js';
import type { EntityType } from '../model/metadata.js';
import type { QueryContext } from './context.js';
import { Planner, rootScope, type Scope } from './plan/scope.js';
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
  const holder = followShape(node, plans.root, walk);
  if (holder.plan !== undefined) {
    holder.used = true;
    return { plan: holder.plan as Plan, values: walk.values };
  }

  const tokens: unknown[] = [];
  const values: unknown[] = [];
  const shape = separate(node, tokens, { ...walk, values });
  checkSets(shape, context);
  const plan = make(shape, rootScope(new Planner(dialect, values.length)));
  plans.add(tokens, plan);
  return { plan, values };
}

function checkSets(node: Node, context: QueryContext): void {
  const entity = node.op === 'set' ? (node.detail as EntityType) : undefined;
  if (entity && !context.metadata.entities.includes(entity)) {
    throw new QueryError(`${entity.name} belongs to another model than the query that uses it.`);
  }
  for (const arg of node.args) checkSets(arg, context);
}
