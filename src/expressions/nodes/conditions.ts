import { QueryError } from '../../errors/index.js';
import type { EntityMember } from '../../model/metadata.js';
import { BOOLEAN, describeType, type ValueType } from '../../model/value-type.js';
import { describeNode, isScalar, itemType, NO_ARGS, Node, type Comparison } from '../node.js';
import { isStandIn, use } from '../stand-ins/scope.js';
import { standInFor } from '../stand-ins/stand-in-for.js';
import { comparisonType } from './derived-types.js';
import { memberNode } from './members.js';
import {
  describeKind,
  isUntyped,
  listNode,
  operand,
  ownType,
  refuseUndefined,
  scalarType,
  withType,
} from './operands.js';

/** With no operands, `and` is true and `or` is false. */
export function logical(op: 'and' | 'or', operands: readonly Node[]): Node {
  if (operands.length === 1) return operands[0];
  // Flat, so that a condition grown in a loop does not become a deep tree.
  const args: Node[] = [];
  for (const node of operands) {
    if (node.op === op) for (const inner of node.args) args.push(inner);
    else args.push(node);
  }
  return new Node(op, undefined, args, BOOLEAN);
}

export function negation(condition: Node): Node {
  return new Node('not', undefined, [condition], BOOLEAN);
}

/** The node of what a callback returned, or passed to `and` or `or`, as a condition. */
export function conditionNode(value: unknown): Node {
  if (!isStandIn(value)) {
    throw new QueryError(
      typeof value === 'boolean'
        ? 'A condition is a plain boolean, so JavaScript decided it before any row was read. Use .eq(), .ne() and .not() in place of ===, !== and !.'
        : `A condition is ${value === null ? 'null' : typeof value}. Return an expression such as row.name.eq('x').`,
    );
  }
  const node = use(value);
  if (node.type === BOOLEAN) return node;
  const typed = withType(node, BOOLEAN);
  if (typed.type.kind === 'boolean' && !typed.type.converter) return typed;
  // A boolean property that is stored as something else, such as 'Y' and 'N'.
  if (isScalar(typed.type) && typed.type.converter) return comparison('eq', typed, true);
  throw new QueryError(`${describeNode(node)} is ${describeKind(node.type)}, not a condition.`);
}

export function isNullNode(node: Node): Node {
  if (node.type.kind === 'sequence' || node.type.kind === 'group') {
    throw new QueryError(`${describeNode(node)} is a collection, which is never null. Use some() or none().`);
  }
  return new Node('isNull', undefined, [node], BOOLEAN);
}

function checkComparable(left: Node, right: ValueType, call: string): void {
  const type = scalarType(left, `${call}()`);
  if (type.kind === 'json' || type.kind === 'array') {
    throw new QueryError(
      `${call}() cannot compare ${describeNode(left)} as a whole. Compare its parts with values, or give a JSON path a type with .as(t.string()).`,
    );
  }
  if (!comparisonType(type, right)) {
    throw new QueryError(
      `${call}() cannot compare ${describeNode(left)}, of type ${describeType(type)}, with ${describeType(right)}.`,
    );
  }
}

export function comparison(op: Comparison, subject: Node, other: unknown): Node {
  if (other === undefined) refuseUndefined(subject);
  if (other === null) return op === 'eq' ? isNullNode(subject) : logical('or', NO_ARGS);
  if (op === 'eq' && !isScalar(subject.type)) return objectEquality(subject, other);

  const left = isUntyped(subject) ? withType(subject, ownType(other)) : subject;
  const right = operand(other, scalarType(left, op), left);
  checkComparable(left, right.type as ValueType, op);
  return new Node(op, undefined, [left, right], BOOLEAN);
}

/** Entities are equal by their keys, and owned objects by all their values. */
function objectEquality(subject: Node, other: unknown): Node {
  const { type } = subject;
  const members: readonly EntityMember[] =
    type.kind === 'entity' ? type.entity.key : type.kind === 'owned' ? [...type.owned.members.values()] : [];
  if (members.length === 0 || typeof other !== 'object') {
    throw new QueryError(
      `eq() cannot compare ${describeNode(subject)} with this value. Compare its properties.`,
    );
  }
  const otherNode = isStandIn(other) ? use(other) : undefined;
  const parts = members.map(member =>
    comparison(
      'eq',
      memberNode(subject, member),
      otherNode
        ? standInFor(memberNode(otherNode, member), false)
        : (other as Record<string, unknown>)[member.path.at(-1)!],
    ),
  );
  return logical('and', parts);
}

export function membership(subject: Node, candidates: unknown): Node {
  const source = isStandIn(candidates) ? use(candidates) : undefined;
  if (source?.op === 'untyped') return membership(subject, source.value);
  if (source && source.op !== 'parameter') return sequenceMembership(subject, source);

  const all = typeof candidates === 'object' && candidates !== null && Symbol.iterator in candidates;
  const values = all && isUntyped(subject) ? [...(candidates as Iterable<unknown>)] : undefined;
  if (values?.every(value => value === null))
    return values.length > 0 ? isNullNode(subject) : logical('or', NO_ARGS);

  const left = values ? withType(subject, ownType(values.find(value => value !== null))) : subject;
  const type = scalarType(left, 'in()');
  const list = source
    ? new Node('parameter', source.detail, [new Node('list', type, NO_ARGS, type, [])], type)
    : listNode(values ?? candidates, type, left);
  checkComparable(left, list.type as ValueType, 'in');
  return new Node('in', undefined, [left, list], BOOLEAN);
}

function sequenceMembership(subject: Node, source: Node): Node {
  const sequence = asSequence(source);
  const item = sequence.type.kind === 'sequence' ? itemType(sequence) : undefined;
  if (!item || !isScalar(item)) {
    throw new QueryError(
      `in() on ${describeNode(subject)} needs single values. Select one column in its query.`,
    );
  }
  const left = withType(subject, item);
  checkComparable(left, item, 'in');
  return new Node('in', undefined, [left, sequence], BOOLEAN);
}

/** An array column or a JSON array as the sequence of its elements. Any other node stays as it is. */
export function asSequence(node: Node): Node {
  const { type } = node;
  if (type.kind !== 'array' && type.kind !== 'json') return node;
  return new Node('elements', undefined, [node], { kind: 'sequence', item: type.element ?? type });
}
