import { STRING, type ValueType } from '../../model/value-type.js';
import { Node, UNTYPED } from '../node.js';
import { isStandIn } from '../stand-ins/scope.js';
import { alternativeType } from './derived-types.js';
import { operand, ownType, scalarType } from './operands.js';

/** Types values of which a row gives one. Columns decide the type, and plain values follow them. */
function alternatives(values: readonly unknown[], call: string): { nodes: Node[]; type: ValueType } {
  const types = [...values.filter(isStandIn), ...values].map(ownType);
  const leading = types.find(type => type !== UNTYPED) ?? UNTYPED;
  // A fallback such as 'unknown' need not be a member of the enum.
  const wanted: ValueType = leading.kind === 'enum' && !leading.converter ? STRING : leading;
  const nodes = values.map(value => operand(value, wanted, call));
  const type = nodes
    .map(node => scalarType(node, call))
    .reduce((first, second) => alternativeType(first, second, call));
  return { nodes, type };
}

export function coalesceNode(values: readonly unknown[]): Node {
  const { nodes, type } = alternatives(values, 'coalesce()');
  return new Node('coalesce', undefined, nodes, type);
}

/** The arguments alternate condition and result, and end with the result for when no condition holds. */
export function caseNode(conditions: readonly Node[], results: readonly unknown[]): Node {
  const { nodes, type } = alternatives(results, 'when()');
  const args = nodes.flatMap((node, index) => (index < conditions.length ? [conditions[index], node] : node));
  return new Node('case', undefined, args, type);
}
