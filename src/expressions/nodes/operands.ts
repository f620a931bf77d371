import { QueryError } from '../../errors/index.js';
import { formatDecimal, parseDecimal, wholeDigits } from '../../model/decimal.js';
import {
  BIGINT,
  BOOLEAN,
  BYTES,
  DECIMAL,
  describeType,
  FLOAT,
  INT,
  isNumeric,
  STRING,
  TIMESTAMP,
  type ValueType,
} from '../../model/value-type.js';
import { operandNormalizer, ValueProblem } from '../../model/values.js';
import { describeNode, isScalar, NO_ARGS, Node, UNMAPPED, UNTYPED, type NodeType } from '../node.js';
import { isStandIn, use } from '../stand-ins/scope.js';
import { derivedType, isConverted, isInteger } from './derived-types.js';

/** What an operand is used with: the node, for messages, or the name of the call. */
export type Subject = Node | string;

function nameOf(subject: Subject): string {
  return typeof subject === 'string' ? subject : describeNode(subject);
}

export function refuseUndefined(subject: Subject): never {
  throw new QueryError(
    `A value used with ${nameOf(subject)} is undefined. Pass null to mean null, or leave the condition out.`,
  );
}

export function nullNode(type: ValueType): Node {
  return new Node('null', type, NO_ARGS, type);
}

/** An integer that Mortise chose and that is part of the query's shape. */
export function constant(value: number): Node {
  return new Node('constant', value, NO_ARGS, INT);
}

export function plainNode(plain: unknown, type: ValueType): Node {
  return plain === null ? nullNode(type) : new Node('value', type, NO_ARGS, type, plain);
}

/** The type that a JavaScript value has when nothing else gives it one. */
export function typeOfValue(value: unknown): ValueType | undefined {
  switch (typeof value) {
    case 'string':
      return STRING;
    case 'number':
      return Number.isSafeInteger(value) ? INT : FLOAT;
    case 'boolean':
      return BOOLEAN;
    case 'bigint':
      return BIGINT;
    default:
      return value instanceof Date ? TIMESTAMP : value instanceof Uint8Array ? BYTES : undefined;
  }
}

/** An integer column can meet a fraction, and any number column a bigint. */
function numericTypeFor(value: unknown, wanted: ValueType): ValueType {
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) return DECIMAL;
  if (isInteger(wanted) && typeof value === 'number') return Number.isSafeInteger(value) ? wanted : FLOAT;
  return typeof value === 'bigint' && wanted.kind !== 'decimal' && wanted.kind !== 'bigint' ? BIGINT : wanted;
}

function toPlain(value: unknown, type: ValueType, subject: Subject): unknown {
  try {
    const plain = operandNormalizer(type)(value);
    // A query is immutable, and may run long after its caller has changed the Date.
    return plain instanceof Date ? new Date(plain.getTime()) : plain;
  } catch (error) {
    throw error instanceof ValueProblem
      ? new QueryError(`A value used with ${nameOf(subject)} ${error.message}.`)
      : error;
  }
}

/** The column's own type if it holds every one of the decimals, or else one that does. */
function typeHolding(decimals: readonly unknown[], wanted: ValueType): ValueType {
  let [scale, digits] = [0, 0];
  for (const decimal of decimals) {
    const parsed = parseDecimal(decimal as string);
    scale = Math.max(scale, parsed.scale);
    digits = Math.max(digits, wholeDigits(parsed));
  }
  const fits =
    wanted.precision !== undefined && scale <= wanted.scale! && digits <= wanted.precision - wanted.scale!;
  return fits ? wanted : derivedType('decimal', scale, wanted.converter);
}

function atScale(decimal: unknown, type: ValueType): string {
  return formatDecimal(parseDecimal(decimal as string), type.scale);
}

/** The node of a JavaScript value that meets something of type `wanted`. */
export function valueNode(value: unknown, wanted: ValueType, subject: Subject): Node {
  if (wanted.kind === 'int' && wanted.converter === undefined && Number.isSafeInteger(value)) {
    return new Node('value', wanted, NO_ARGS, wanted, (value as number) + 0);
  }
  if (value === undefined) refuseUndefined(subject);
  if (value === null) return nullNode(wanted);

  let type = wanted === UNTYPED ? (typeOfValue(value) ?? UNTYPED) : wanted;
  if (isNumeric(type) && !isConverted(type)) type = numericTypeFor(value, type);
  const plain = toPlain(value, type, subject);
  if (type.kind !== 'decimal') return plainNode(plain, type);
  const holding = typeHolding([plain], type);
  return plainNode(atScale(plain, holding), holding);
}

/** The node of an `in` list. A null among the values becomes its one argument, and so part of the shape. */
export function listNode(values: unknown, wanted: ValueType, subject: Subject): Node {
  if (values === undefined) refuseUndefined(subject);
  if (typeof values !== 'object' || values === null || !(Symbol.iterator in values)) {
    throw new QueryError(`in() and notIn() on ${nameOf(subject)} take an array or a query.`);
  }
  const all = [...(values as Iterable<unknown>)];
  if (all.includes(undefined)) refuseUndefined(subject);
  const present = all.filter(value => value !== null);

  let type = wanted === UNTYPED ? (typeOfValue(present[0]) ?? STRING) : wanted;
  if (isNumeric(type) && !isConverted(type)) {
    const column = type;
    if (present.some(value => numericTypeFor(value, column) !== column))
      type = column.kind === 'float' ? FLOAT : DECIMAL;
  }
  let plain = present.map(value => toPlain(value, type, subject));
  if (type.kind === 'decimal') {
    type = typeHolding(plain, type);
    plain = plain.map(decimal => atScale(decimal, type));
  }
  return new Node('list', type, present.length < all.length ? [nullNode(type)] : NO_ARGS, type, plain);
}

/** Whether the node takes its type from how it is used. */
export function isUntyped({ type }: Node): boolean {
  return type === UNTYPED || type.kind === 'json';
}

/** Gives an untyped node the type `wanted`. Any other node stays as it is. */
export function withType(node: Node, wanted: ValueType): Node {
  if (!isUntyped(node) || wanted === UNTYPED || wanted.kind === 'json') return node;
  switch (node.op) {
    case 'untyped':
      return valueNode(node.value, wanted, `the parameter ${String(node.detail)}`);
    case 'null':
      return nullNode(wanted);
    case 'parameter':
      // The null node carries the type into the shape.
      return new Node('parameter', node.detail, [nullNode(wanted)], wanted);
    case 'sql':
      return new Node('sql', wanted, node.args, wanted);
    default:
      return node.type === UNTYPED ? node : jsonAs(node, wanted);
  }
}

/** A JSON value as a scalar: null when it is of another JSON type. Its numbers are all doubles. */
function jsonAs(node: Node, wanted: ValueType): Node {
  const isUnmapped = node.type === UNMAPPED;
  const isNumber = isNumeric(wanted) && !(isUnmapped && wanted.kind === 'bigint');
  const type = isNumber ? FLOAT : derivedType(wanted.kind === 'enum' ? 'string' : wanted.kind);
  if (!isUnmapped && type.kind !== 'float' && type.kind !== 'string' && type.kind !== 'boolean') {
    throw new QueryError(
      `${describeNode(node)} is JSON, which holds strings, numbers and booleans, and cannot be used as ${describeType(wanted)}.`,
    );
  }
  return new Node('jsonAs', type, [node], type);
}

export function scalarType(node: Node, call: string): ValueType {
  if (isScalar(node.type)) return node.type;
  throw new QueryError(
    `${call} needs a single value, but ${describeNode(node)} is ${describeKind(node.type)}.`,
  );
}

export function describeKind(type: NodeType): string {
  if (isScalar(type)) return `of type ${describeType(type)}`;
  return type.kind === 'sequence' || type.kind === 'group' ? 'a collection' : 'an object';
}

/** The node of an expression or a JavaScript value that meets something of type `wanted`. */
export function operand(value: unknown, wanted: ValueType, subject: Subject): Node {
  if (!isStandIn(value)) return valueNode(value, wanted, subject);
  const node = withType(use(value), wanted);
  scalarType(node, nameOf(subject));
  return node;
}

/** The type that an operand would have by itself, or `UNTYPED`. */
export function ownType(value: unknown): ValueType {
  if (!isStandIn(value)) return typeOfValue(value) ?? UNTYPED;
  const node = use(value);
  if (node.op === 'untyped') return ownType(node.value);
  return isUntyped(node) || !isScalar(node.type) ? UNTYPED : node.type;
}

/** Types an untyped node by the value it holds, or else by `fallback`. */
export function withOwnType(node: Node, fallback: ValueType): Node {
  return withType(node, (node.op === 'untyped' && typeOfValue(node.value)) || fallback);
}

/** The node that a call needs, of one of the kinds that `accepts`. An untyped one becomes `fallback`. */
export function receiver(
  node: Node,
  call: string,
  fallback: ValueType,
  accepts: (type: ValueType) => boolean,
): Node {
  const typed = isUntyped(node) ? withType(node, fallback) : node;
  const type = scalarType(typed, `${call}()`);
  if (!accepts(type))
    throw new QueryError(
      `${call}() does not apply to ${describeNode(node)}, which is ${describeKind(type)}.`,
    );
  if (isConverted(type) && type.kind !== 'decimal') {
    throw new QueryError(
      `${call}() does not apply to ${describeNode(node)}, whose stored value a converter makes.`,
    );
  }
  return typed;
}
