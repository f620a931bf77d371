import { QueryError } from '../../errors/index.js';
import type { Node } from '../node.js';

export const NODE: unique symbol = Symbol('mortise.node');
export const USED: unique symbol = Symbol('mortise.used');

/** What a callback sees in place of a row or a value. The keys are symbols, to leave every name to users. */
export interface StandIn {
  readonly [NODE]: Node;
  [USED]: boolean;
}

// Callbacks are synchronous, so the ones that are running form a stack.
let variables = 0;
const conditions: StandIn[] = [];

export function isStandIn(value: unknown): value is StandIn {
  const canHoldNode = (typeof value === 'object' && value !== null) || typeof value === 'function';
  return canHoldNode && (value as Partial<StandIn>)[NODE] !== undefined;
}

/** Takes the stand-in's node into a larger expression. */
export function use(standIn: StandIn): Node {
  standIn[USED] = true;
  return standIn[NODE];
}

/** Notes a condition that the running callback must use, since `a && b` would drop `a` without a trace. */
export function mustBeUsed<S extends StandIn>(condition: S): S {
  if (variables > 0) conditions.push(condition);
  return condition;
}

export function isInsideCallback(): boolean {
  return variables > 0;
}

/** The number that the next callback's first variable gets. It depends on nesting alone, not on history. */
export function nextVariable(): number {
  return variables;
}

/** Starts a callback that binds `count` variables. Pass the result to the two functions below. */
export function enterScope(count: number): number {
  variables += count;
  return conditions.length;
}

export function checkScope(mark: number): void {
  for (let index = mark; index < conditions.length; index++) {
    if (!conditions[index][USED]) {
      throw new QueryError(
        'A condition was built and then dropped. The operators &&, || and ?: cannot combine conditions: use .and(), .or() and when().',
      );
    }
  }
}

export function leaveScope(count: number, mark: number): void {
  variables -= count;
  while (conditions.length > mark) conditions.pop();
}

export function refusePrimitive(): never {
  throw new QueryError(
    'A column stands for many values, so operators and template strings cannot use it. Use .gt(), .plus(), .concat() and the like.',
  );
}
