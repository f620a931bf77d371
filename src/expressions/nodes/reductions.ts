import { QueryError } from '../../errors/index.js';
import { BOOLEAN, INT, type ValueType } from '../../model/value-type.js';
import { describeNode, itemType, Node, type Aggregate } from '../node.js';
import { isSpecification } from '../specification.js';
import { conditionOf } from '../stand-ins/scalar.js';
import { standInFor } from '../stand-ins/stand-in-for.js';
import { conditionNode, negation } from './conditions.js';
import { arithmeticType, sumType, withoutStorage } from './derived-types.js';
import { numberNode } from './numbers.js';
import { describeKind, scalarType } from './operands.js';
import { shapeNode } from './shapes.js';
import { selectStep, whereStep } from './steps.js';

export type ValueAggregate = Exclude<Aggregate, 'count'>;

const UNORDERED_KINDS: ReadonlySet<string> = new Set(['boolean', 'bytes', 'uuid', 'json', 'array']);

/** `optional` holds a call's one optional argument, so that an undefined one is told from an absent one. */
export function filtered(source: Node, optional: readonly unknown[]): Node {
  return optional.length === 0 ? source : whereStep(source, optional[0]);
}

export function someNode(source: Node): Node {
  return new Node('some', undefined, [source], BOOLEAN);
}

/** The items for which the predicate does not hold. */
export function failingRows(source: Node, predicate: unknown): Node {
  const test = isSpecification(predicate) ? predicate.predicateFor(source) : predicate;
  const fails =
    typeof test === 'function'
      ? (row: unknown): unknown => conditionOf(negation(conditionNode(test(row))))
      : test;
  return whereStep(source, fails);
}

export function countNode(source: Node): Node {
  return new Node('count', undefined, [source], INT);
}

export function firstNode(source: Node): Node {
  return new Node('first', undefined, [source], itemType(source));
}

/** Checks that the aggregate applies to the value, and gives an untyped value its type. */
export function aggregatedValue(op: ValueAggregate, value: Node): Node {
  if (op === 'sum' || op === 'avg') return numberNode(value, op);
  const type = scalarType(value, `${op}()`);
  if (UNORDERED_KINDS.has(type.kind)) {
    const remedy = type.kind === 'json' ? ' Give the path a type with .as(t.float()).' : '';
    throw new QueryError(
      `${op}() does not apply to ${describeNode(value)}, which is ${describeKind(type)}.${remedy}`,
    );
  }
  return value;
}

export function aggregateType(op: ValueAggregate, type: ValueType): ValueType {
  if (op === 'sum') return sumType(type);
  return op === 'avg' ? arithmeticType('div', type, INT) : withoutStorage(type);
}

export function aggregateNode(
  op: ValueAggregate,
  source: Node,
  selector: unknown = (item: unknown) => item,
): Node {
  const typed =
    typeof selector === 'function'
      ? (item: unknown): unknown => standInFor(aggregatedValue(op, shapeNode(selector(item))))
      : selector;
  const values = selectStep(source, typed);
  return new Node(op, undefined, [values], aggregateType(op, itemType(values) as ValueType));
}
