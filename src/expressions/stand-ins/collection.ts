import { QueryError } from '../../errors/index.js';
import type { Navigation } from '../../model/metadata.js';
import { describeNode, type Node } from '../node.js';
import { asSequence, isNullNode, negation } from '../nodes/conditions.js';
import { includedRows, includeStep, refinementNode, requireNavigation } from '../nodes/includes.js';
import { fieldNode } from '../nodes/members.js';
import { aggregateNode, countNode, failingRows, filtered, firstNode, someNode } from '../nodes/reductions.js';
import type { SortOptions } from '../nodes/sort-keys.js';
import {
  entityOfItems,
  ignoreFiltersStep,
  orderStep,
  pagingStep,
  plainStep,
  reverseStep,
  selectStep,
  requireOneCondition,
  whereStep,
} from '../nodes/steps.js';
import { conditionOf, type Scalar } from './scalar.js';
import { NODE, refusePrimitive, use, USED, type StandIn } from './scope.js';
import { standInFor } from './stand-in-for.js';

function items(collection: StandIn): Node {
  return asSequence(use(collection));
}

/** The steps that a callback adds to a navigation's rows; without one, the rows as they are. */
export function refinementOf(navigation: Navigation, refine: unknown): Node {
  const start = includedRows(navigation);
  if (refine === undefined) return start;
  return refinementNode(
    navigation,
    start,
    typeof refine === 'function' ? refine(new CollectionStandIn(start)) : undefined,
  );
}

export function withInclude(source: Node, name: unknown, refine: unknown): Node {
  const navigation = requireNavigation(entityOfItems(source, 'include'), name, 'include');
  if (navigation.kind === 'ownedMany' && refine !== undefined) {
    throw new QueryError(
      `${navigation.label} is owned, so it always loads whole. Use select() for a part of it.`,
    );
  }
  return includeStep(source, navigation, refinementOf(navigation, refine));
}

/** The stand-in for a collection navigation, an array, a group or a subquery. */
export class CollectionStandIn implements StandIn {
  declare readonly [NODE]: Node;
  declare [USED]: boolean;

  constructor(node: Node) {
    this[NODE] = node;
    this[USED] = false;
  }

  get key(): unknown {
    const node = use(this);
    if (node.type.kind !== 'group')
      throw new QueryError(`${describeNode(node)} is not a group, so it has no key.`);
    return standInFor(fieldNode(node, 'key', node.type.key));
  }

  where(predicate: unknown): CollectionStandIn {
    requireOneCondition('where', arguments.length);
    return new CollectionStandIn(whereStep(items(this), predicate));
  }
  orderBy(selector: unknown, options?: SortOptions): CollectionStandIn {
    return new CollectionStandIn(orderStep('orderBy', items(this), selector, false, options));
  }
  orderByDesc(selector: unknown, options?: SortOptions): CollectionStandIn {
    return new CollectionStandIn(orderStep('orderBy', items(this), selector, true, options));
  }
  thenBy(selector: unknown, options?: SortOptions): CollectionStandIn {
    return new CollectionStandIn(orderStep('thenBy', items(this), selector, false, options));
  }
  thenByDesc(selector: unknown, options?: SortOptions): CollectionStandIn {
    return new CollectionStandIn(orderStep('thenBy', items(this), selector, true, options));
  }
  reverse(): CollectionStandIn {
    return new CollectionStandIn(reverseStep(items(this), 'reverse'));
  }
  skip(count: unknown): CollectionStandIn {
    return new CollectionStandIn(pagingStep('skip', items(this), count));
  }
  take(count: unknown): CollectionStandIn {
    return new CollectionStandIn(pagingStep('take', items(this), count));
  }
  select(selector: unknown): CollectionStandIn {
    return new CollectionStandIn(selectStep(items(this), selector));
  }
  distinct(): CollectionStandIn {
    return new CollectionStandIn(plainStep('distinct', items(this)));
  }
  ignoreFilters(...names: unknown[]): CollectionStandIn {
    return new CollectionStandIn(ignoreFiltersStep(items(this), names));
  }
  include(name: unknown, refine?: unknown): CollectionStandIn {
    return new CollectionStandIn(withInclude(items(this), name, refine));
  }

  some(...predicate: unknown[]): Scalar {
    return conditionOf(someNode(filtered(items(this), predicate)));
  }
  none(...predicate: unknown[]): Scalar {
    return conditionOf(negation(someNode(filtered(items(this), predicate))));
  }
  every(predicate: unknown): Scalar {
    return conditionOf(negation(someNode(failingRows(items(this), predicate))));
  }
  includes(value: unknown): Scalar {
    return this.some((item: Scalar) => item.eq(value));
  }
  isNull(): Scalar {
    return conditionOf(isNullNode(use(this)));
  }
  isNotNull(): Scalar {
    return conditionOf(negation(isNullNode(use(this))));
  }

  count(...predicate: unknown[]): unknown {
    return standInFor(countNode(filtered(items(this), predicate)));
  }
  sum(selector?: unknown): unknown {
    return standInFor(aggregateNode('sum', items(this), selector));
  }
  avg(selector?: unknown): unknown {
    return standInFor(aggregateNode('avg', items(this), selector));
  }
  min(selector?: unknown): unknown {
    return standInFor(aggregateNode('min', items(this), selector));
  }
  max(selector?: unknown): unknown {
    return standInFor(aggregateNode('max', items(this), selector));
  }
  firstOrNull(...predicate: unknown[]): unknown {
    return standInFor(firstNode(filtered(items(this), predicate)));
  }

  [Symbol.toPrimitive](): never {
    return refusePrimitive();
  }
}
