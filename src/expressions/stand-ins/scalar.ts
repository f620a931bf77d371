import { QueryError } from '../../errors/index.js';
import { Column } from '../../model/column.js';
import { describeNode, UNTYPED, type Node } from '../node.js';
import { coalesceNode } from '../nodes/choices.js';
import { comparison, conditionNode, isNullNode, logical, membership, negation } from '../nodes/conditions.js';
import { dateAdd, dateDiff, datePart, dayOf, type TimeUnit } from '../nodes/dates.js';
import { withoutStorage } from '../nodes/derived-types.js';
import { absolute, arithmetic, asFloat, rounded } from '../nodes/numbers.js';
import { withType } from '../nodes/operands.js';
import { SortKey, type SortOptions } from '../nodes/sort-keys.js';
import {
  collateNode,
  concatNode,
  ignoresCase,
  lengthNode,
  substringNode,
  textFunction,
  textTest,
  type TextOptions,
} from '../nodes/text.js';
import { mustBeUsed, NODE, refusePrimitive, use, USED, type StandIn } from './scope.js';
import { standInFor } from './stand-in-for.js';

export function conditionOf(node: Node): Scalar {
  return mustBeUsed(new Scalar(node));
}

function equality(subject: Node, other: unknown, options: TextOptions | undefined): Node {
  return ignoresCase(options) && other !== null
    ? textTest('eq', subject, other, options)
    : comparison('eq', subject, other);
}

/**
 * The stand-in for a single value of any type. The compiler offers each type its own methods, as
 * `expression-types.ts` lists them, and the node builders check the same again for untyped callers.
 */
export class Scalar implements StandIn {
  declare readonly [NODE]: Node;
  declare [USED]: boolean;

  constructor(node: Node) {
    this[NODE] = node;
    this[USED] = false;
  }

  eq(other: unknown, options?: TextOptions): Scalar {
    return conditionOf(equality(use(this), other, options));
  }
  ne(other: unknown, options?: TextOptions): Scalar {
    return conditionOf(negation(equality(use(this), other, options)));
  }
  gt(other: unknown): Scalar {
    return conditionOf(comparison('gt', use(this), other));
  }
  gte(other: unknown): Scalar {
    return conditionOf(comparison('gte', use(this), other));
  }
  lt(other: unknown): Scalar {
    return conditionOf(comparison('lt', use(this), other));
  }
  lte(other: unknown): Scalar {
    return conditionOf(comparison('lte', use(this), other));
  }
  between(low: unknown, high: unknown): Scalar {
    return conditionOf(
      logical('and', [comparison('gte', use(this), low), comparison('lte', use(this), high)]),
    );
  }
  in(candidates: unknown): Scalar {
    return conditionOf(membership(use(this), candidates));
  }
  notIn(candidates: unknown): Scalar {
    return conditionOf(negation(membership(use(this), candidates)));
  }
  isNull(): Scalar {
    return conditionOf(isNullNode(use(this)));
  }
  isNotNull(): Scalar {
    return conditionOf(negation(isNullNode(use(this))));
  }
  coalesce(...fallbacks: unknown[]): unknown {
    return standInFor(coalesceNode([this, ...fallbacks]));
  }
  asc(options?: SortOptions): SortKey {
    return new SortKey(use(this), false, options);
  }
  desc(options?: SortOptions): SortKey {
    return new SortKey(use(this), true, options);
  }
  as(column: unknown): unknown {
    const node = use(this);
    if (!(column instanceof Column) || (node.type !== UNTYPED && node.type.kind !== 'json')) {
      throw new QueryError(
        `as() gives raw SQL or a JSON path a type such as t.int(); ${describeNode(node)} has one.`,
      );
    }
    const { type } = column.definition;
    if (node.type !== UNTYPED && (type.converter || type.kind === 'decimal' || type.kind === 'bigint')) {
      throw new QueryError(
        `${describeNode(node)} is JSON, whose numbers are doubles. Use t.float(), t.string() or t.boolean().`,
      );
    }
    return standInFor(withType(node, withoutStorage(type)));
  }

  and(...others: unknown[]): Scalar {
    return conditionOf(logical('and', [this, ...others].map(conditionNode)));
  }
  or(...others: unknown[]): Scalar {
    return conditionOf(logical('or', [this, ...others].map(conditionNode)));
  }
  not(): Scalar {
    return conditionOf(negation(conditionNode(this)));
  }

  contains(other: unknown, options?: TextOptions): Scalar {
    return conditionOf(textTest('contains', use(this), other, options));
  }
  startsWith(other: unknown, options?: TextOptions): Scalar {
    return conditionOf(textTest('startsWith', use(this), other, options));
  }
  endsWith(other: unknown, options?: TextOptions): Scalar {
    return conditionOf(textTest('endsWith', use(this), other, options));
  }
  like(pattern: unknown, options?: TextOptions): Scalar {
    return conditionOf(textTest('like', use(this), pattern, options));
  }
  lower(): Scalar {
    return new Scalar(textFunction('lower', use(this)));
  }
  upper(): Scalar {
    return new Scalar(textFunction('upper', use(this)));
  }
  trim(): Scalar {
    return new Scalar(textFunction('trim', use(this)));
  }
  length(): Scalar {
    return new Scalar(lengthNode(use(this), 'length'));
  }
  byteLength(): Scalar {
    return new Scalar(lengthNode(use(this), 'byteLength'));
  }
  concat(...others: unknown[]): Scalar {
    return new Scalar(concatNode(use(this), others));
  }
  substring(start: unknown, ...end: [end?: unknown]): Scalar {
    return new Scalar(substringNode(use(this), start, end));
  }
  collate(collation: string): Scalar {
    return new Scalar(collateNode(use(this), collation));
  }

  plus(other: unknown): Scalar {
    return new Scalar(arithmetic('plus', use(this), other));
  }
  minus(other: unknown): Scalar {
    return new Scalar(arithmetic('minus', use(this), other));
  }
  times(other: unknown): Scalar {
    return new Scalar(arithmetic('times', use(this), other));
  }
  div(other: unknown): Scalar {
    return new Scalar(arithmetic('div', use(this), other));
  }
  mod(other: unknown): Scalar {
    return new Scalar(arithmetic('mod', use(this), other));
  }
  abs(): Scalar {
    return new Scalar(absolute(use(this)));
  }
  round(digits: number = 0): Scalar {
    return new Scalar(rounded(use(this), digits));
  }
  toNumber(): Scalar {
    return new Scalar(asFloat(use(this)));
  }

  year(): Scalar {
    return new Scalar(datePart('year', use(this)));
  }
  month(): Scalar {
    return new Scalar(datePart('month', use(this)));
  }
  day(): Scalar {
    return new Scalar(datePart('day', use(this)));
  }
  hour(): Scalar {
    return new Scalar(datePart('hour', use(this)));
  }
  minute(): Scalar {
    return new Scalar(datePart('minute', use(this)));
  }
  second(): Scalar {
    return new Scalar(datePart('second', use(this)));
  }
  date(): Scalar {
    return new Scalar(dayOf(use(this)));
  }
  add(amount: unknown, unit: TimeUnit): Scalar {
    return new Scalar(dateAdd(use(this), amount, unit));
  }
  diff(other: unknown, unit: TimeUnit): Scalar {
    return new Scalar(dateDiff(use(this), other, unit));
  }

  [Symbol.toPrimitive](): never {
    return refusePrimitive();
  }
}
