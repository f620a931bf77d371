import { QueryError } from '../../errors/index.js';
import { DECIMAL, FLOAT, INT, isNumeric, type ValueType } from '../../model/value-type.js';
import { Node, type Arithmetic, type Operation } from '../node.js';
import { isStandIn, NODE } from '../stand-ins/scope.js';
import { arithmeticType, derivedType, isConverted, isInteger, sumType } from './derived-types.js';
import { constant, operand, receiver, withOwnType } from './operands.js';

const MAX_ROUNDING_DIGITS = 15;

export function operation(name: Operation, operands: readonly Node[], type: ValueType): Node {
  return new Node('operation', name, operands, type);
}

export function numberNode(node: Node, call: string): Node {
  return receiver(withOwnType(node, FLOAT), call, FLOAT, isNumeric);
}

export function integerOperand(value: unknown, call: string): Node {
  return receiver(operand(value, INT, `${call}()`), call, INT, isInteger);
}

function operandType(left: ValueType, other: unknown): ValueType {
  if (left.kind !== 'decimal') return typeof other === 'string' ? DECIMAL : left;
  // A parameter has no digits yet; taking the column's keeps the result's scale the same for every call.
  if (isStandIn(other) && other[NODE].op === 'parameter') return left;
  // A factor has its own digits, and may be a plain number even beside a converted column.
  return derivedType(
    'decimal',
    undefined,
    isConverted(left) && typeof other !== 'object' ? undefined : left.converter,
  );
}

export function arithmetic(op: Arithmetic, subject: Node, other: unknown): Node {
  const left = numberNode(subject, op);
  const leftType = left.type as ValueType;
  const right = numberNode(operand(other, operandType(leftType, other), left), op);
  return operation(op, [left, right], arithmeticType(op, leftType, right.type as ValueType));
}

export function absolute(subject: Node): Node {
  const node = numberNode(subject, 'abs');
  return operation('abs', [node], sumType(node.type as ValueType));
}

export function rounded(subject: Node, digits: number): Node {
  if (!Number.isInteger(digits) || digits < 0 || digits > MAX_ROUNDING_DIGITS) {
    throw new QueryError(`round() takes a whole number of digits from 0 to ${MAX_ROUNDING_DIGITS}.`);
  }
  const node = numberNode(subject, 'round');
  const type = node.type as ValueType;
  if (isInteger(type)) return node;
  const result = derivedType(type.kind, type.kind === 'decimal' ? digits : undefined, type.converter);
  return operation('round', [node, constant(digits)], result);
}

export function asFloat(subject: Node): Node {
  return new Node('convert', FLOAT, [numberNode(subject, 'toNumber')], FLOAT);
}
