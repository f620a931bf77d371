import { QueryError } from '../../errors/index.js';
import { Node, UNTYPED, type NodeType } from '../node.js';
import { isStandIn, use } from '../stand-ins/scope.js';
import { typeOfValue, valueNode, withOwnType } from './operands.js';

/** The node of what a `select` or `groupBy` callback returned: expressions and constants in objects and arrays. */
export function shapeNode(shape: unknown, place: string = 'the result'): Node {
  if (isStandIn(shape)) return withOwnType(use(shape), UNTYPED);
  if (shape === null || typeOfValue(shape)) return valueNode(shape, UNTYPED, place);
  const prototype: unknown = typeof shape === 'object' ? Object.getPrototypeOf(shape) : undefined;
  if (!Array.isArray(shape) && prototype !== Object.prototype && prototype !== null) {
    throw new QueryError(
      shape === undefined
        ? `In a projection, ${place} is undefined. To return an object, put it in brackets: row => ({ ... }).`
        : `In a projection, ${place} is not an expression, a constant, a plain object or an array.`,
    );
  }

  const fields = new Map<string, NodeType>();
  const args = Object.entries(shape as object).map(([name, value]) => {
    if (name === '__proto__') throw new QueryError('A projection cannot have a field called __proto__.');
    const node = shapeNode(value, name);
    fields.set(name, node.type);
    return new Node('field', name, [node], node.type);
  });
  const isArray = Array.isArray(shape);
  return new Node('record', isArray, args, { kind: 'record', fields, isArray });
}
