import { QueryError } from '../../errors/index.js';
import type { EntityType } from '../../model/metadata.js';
import { BOOLEAN, INT } from '../../model/value-type.js';
import {
  describeNode,
  isScalar,
  isStep,
  itemType,
  Node,
  sequenceOf,
  type NodeType,
  type SetOperation,
} from '../node.js';
import { lambda } from '../stand-ins/lambda.js';
import { isStandIn, use } from '../stand-ins/scope.js';
import { conditionNode } from './conditions.js';
import { alternativeType } from './derived-types.js';
import { plainNode, withType } from './operands.js';
import { shapeNode } from './shapes.js';
import { sortKeyNodes, type SortOptions } from './sort-keys.js';

export const APPLY: unique symbol = Symbol('mortise.apply');

/** A specification or a projection: it adds its own steps to a sequence. */
interface Applicable {
  [APPLY](source: Node, step: 'where' | 'select'): Node;
}

function isApplicable(value: unknown): value is Applicable {
  return typeof value === 'object' && value !== null && APPLY in value;
}

export function sequenceType(source: Node): NodeType {
  return source.type.kind === 'sequence' ? source.type : sequenceOf(itemType(source));
}

export function plainStep(
  op: 'reverse' | 'distinct' | 'forUpdate' | 'tag' | 'untracked' | 'ignoreFilters',
  source: Node,
  detail?: unknown,
): Node {
  return new Node(op, detail, [source], sequenceType(source));
}

/** Without names, it lifts every filter but the tenant's. */
export function ignoreFiltersStep(source: Node, names: readonly unknown[]): Node {
  if (names.some(name => typeof name !== 'string')) {
    throw new QueryError("ignoreFilters() takes the names of filters, as in ignoreFilters('softDelete').");
  }
  if (names.length === 0) return plainStep('ignoreFilters', source);
  return names.reduce<Node>((node, name) => plainStep('ignoreFilters', node, name), source);
}

/** Untyped code can pass more, and a condition that is dropped widens a delete. */
export function requireOneCondition(call: string, given: number): void {
  if (given > 1) throw new QueryError(`${call}() takes one condition. Call it once for each.`);
}

export function whereStep(source: Node, predicate: unknown): Node {
  if (isApplicable(predicate)) return predicate[APPLY](source, 'where');
  return new Node(
    'where',
    undefined,
    [source, lambda(predicate, conditionNode, itemType(source))],
    sequenceType(source),
  );
}

/** The lambda's body is a `record` node whose arguments are the sort keys. */
export function orderStep(
  op: 'orderBy' | 'thenBy',
  source: Node,
  selector: unknown,
  descending: boolean,
  options: SortOptions | undefined,
): Node {
  if (op === 'thenBy' && !canContinueOrder(source)) {
    throw new QueryError(
      'thenBy() continues an order: call it after orderBy(), and before skip(), take() and reverse().',
    );
  }
  const readKeys = (keys: unknown): Node =>
    new Node('record', true, sortKeyNodes(keys, descending, options), BOOLEAN);
  return new Node(
    op,
    undefined,
    [source, lambda(selector, readKeys, itemType(source))],
    sequenceType(source),
  );
}

const KEEPS_ORDER_OPEN: ReadonlySet<string> = new Set([
  'thenBy',
  'where',
  'include',
  'tag',
  'untracked',
  'ignoreFilters',
  'asOf',
  'forUpdate',
]);

function canContinueOrder(source: Node): boolean {
  return source.op === 'orderBy' || (KEEPS_ORDER_OPEN.has(source.op) && canContinueOrder(source.args[0]));
}

export function pagingStep(op: 'skip' | 'take', source: Node, count: unknown): Node {
  const node = isStandIn(count) ? withType(use(count), INT) : plainNode(count, INT);
  if (node.op !== 'parameter') checkCount(node.value, op);
  return new Node(op, undefined, [source, node], sequenceType(source));
}

export function checkCount(count: unknown, call: string): number {
  if (!Number.isSafeInteger(count) || (count as number) < 0) {
    throw new QueryError(`${call}() takes a whole number that is not negative.`);
  }
  return count as number;
}

export function selectStep(source: Node, selector: unknown): Node {
  if (isApplicable(selector)) return selector[APPLY](source, 'select');
  const shape = lambda(selector, shapeNode, itemType(source));
  return new Node('select', undefined, [source, shape], sequenceOf(shape.type));
}

export function groupStep(source: Node, selector: unknown): Node {
  const item = itemType(source);
  const key = lambda(selector, shapeNode, item);
  return new Node('groupBy', undefined, [source, key], sequenceOf({ kind: 'group', key: key.type, item }));
}

export function sequenceOperand(other: unknown, call: string): Node {
  const node = isStandIn(other) ? use(other) : undefined;
  if (node?.type.kind !== 'sequence') throw new QueryError(`${call}() takes a query, such as db.albums.`);
  return node;
}

export function joinStep(
  op: 'join' | 'leftJoin',
  source: Node,
  other: unknown,
  on: unknown,
  selector: unknown,
): Node {
  const right = sequenceOperand(other, op);
  const condition = lambda(on, conditionNode, itemType(source), itemType(right));
  const shape = lambda(selector, shapeNode, itemType(source), itemType(right));
  return new Node(op, undefined, [source, right, condition, shape], sequenceOf(shape.type));
}

export function setStep(op: SetOperation, source: Node, other: unknown): Node {
  const right = sequenceOperand(other, op);
  return new Node(
    op,
    undefined,
    [source, right],
    sequenceOf(sharedType(itemType(source), itemType(right), `${op}()`)),
  );
}

function sharedType(a: NodeType, b: NodeType, call: string): NodeType {
  if (isScalar(a) && isScalar(b)) return alternativeType(a, b, call);
  if (a.kind === 'entity' && a === b) return a;
  if (a.kind === 'owned' && b.kind === 'owned' && a.owned === b.owned) return a;
  if (a.kind === 'record' && b.kind === 'record' && a.fields.size === b.fields.size) {
    const names = [...a.fields.keys()];
    if (names.every(name => b.fields.has(name))) {
      return {
        ...a,
        fields: new Map(names.map(n => [n, sharedType(a.fields.get(n)!, b.fields.get(n)!, call)])),
      };
    }
  }
  throw new QueryError(
    `${call} needs the same entity, or the same fields, on both sides, and no collections.`,
  );
}

export function entityOfItems(source: Node, call: string): EntityType {
  const item = itemType(source);
  if (item.kind === 'entity') return item.entity;
  throw new QueryError(
    `${call}() needs entities, but the rows of ${describeNode(source)} are already projected.`,
  );
}

const DROPS_ORDER: ReadonlySet<string> = new Set([
  'groupBy',
  'union',
  'unionAll',
  'intersect',
  'except',
  'traverse',
]);

function isOrdered(source: Node): boolean {
  if (source.op === 'orderBy' || source.op === 'history') return true;
  return isStep(source) && !DROPS_ORDER.has(source.op) && isOrdered(source.args[0]);
}

export function reverseStep(source: Node, call: string): Node {
  if (!isOrdered(source)) throw new QueryError(`${call}() needs an order. Call orderBy() first.`);
  return plainStep('reverse', source);
}
