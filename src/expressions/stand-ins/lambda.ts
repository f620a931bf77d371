import { QueryError } from '../../errors/index.js';
import { NO_ARGS, Node, stable, type NodeType } from '../node.js';
import { checkScope, enterScope, leaveScope, nextVariable } from './scope.js';
import { standInFor } from './stand-in-for.js';

/** Turns what a callback returned into a node, or throws. */
export type BodyReader = (result: unknown) => Node;

const entityVariables = new WeakMap<NodeType, unknown[]>();

function variable(type: NodeType, id: number): unknown {
  if (type.kind !== 'entity') return standInFor(new Node('variable', id, NO_ARGS, type));
  let known = entityVariables.get(type);
  if (!known) entityVariables.set(type, (known = []));
  return (known[id] ??= standInFor(stable(new Node('variable', id, NO_ARGS, type))));
}

/** Runs a callback on one or two stand-ins. The node's `detail` is the number of its first variable. */
export function lambda(callback: unknown, readBody: BodyReader, first: NodeType, second?: NodeType): Node {
  if (typeof callback !== 'function') {
    throw new QueryError(
      `Expected a callback such as row => row.name, but got ${callback === null ? 'null' : typeof callback}.`,
    );
  }
  const id = nextVariable();
  const count = second ? 2 : 1;
  const mark = enterScope(count);
  try {
    const body = readBody(
      second ? callback(variable(first, id), variable(second, id + 1)) : callback(variable(first, id)),
    );
    checkScope(mark);
    return new Node('lambda', id, [body], body.type);
  } finally {
    leaveScope(count, mark);
  }
}
