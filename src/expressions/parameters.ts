import { QueryError } from '../errors/index.js';
import type { ValueType } from '../model/value-type.js';
import type { ExpressionOf } from './expression-types.js';
import { NO_ARGS, Node, UNTYPED } from './node.js';
import { listNode, refuseUndefined, valueNode } from './nodes/operands.js';
import { Scalar } from './stand-ins/scalar.js';
import { use } from './stand-ins/scope.js';

/**
 * The parameters of a compiled query or a specification, as its callback sees them.
 *
 * @example spec(Track, (t, p: Params<{ min: number }>) => t.milliseconds.gte(p.min))
 */
export type Params<Values> = { readonly [K in keyof Values]-?: ExpressionOf<Values[K]> };

function standIns(nodeFor: (name: string) => Node): object {
  return new Proxy(
    {},
    { get: (_target, name) => (typeof name === 'string' ? new Scalar(nodeFor(name)) : undefined) },
  );
}

export function argument(values: object | undefined, name: string): unknown {
  const value = (values as Record<string, unknown> | undefined)?.[name];
  return value === undefined ? refuseUndefined(`the parameter ${name}`) : value;
}

/** Stand-ins for values that arrive with each call of a compiled query. */
export function laterParameters(): object {
  return standIns(name => new Node('parameter', name, NO_ARGS, UNTYPED));
}

/** Stand-ins for values that are known, which may themselves be the parameters of a compiled query. */
export function knownParameters(values: object | undefined): object {
  return standIns(name => {
    if (values === undefined)
      throw new QueryError(`The specification needs its parameter ${name}. Call .with({ ${name} }).`);
    const value = argument(values, name);
    return value instanceof Scalar ? use(value) : new Node('untyped', name, NO_ARGS, UNTYPED, value);
  });
}

/** The node that a `parameter` or `untyped` node stands for in one call. */
export function boundNode(node: Node, values: object | undefined): Node {
  const name = node.detail as string;
  if (node.op === 'untyped') return valueNode(node.value, UNTYPED, `the parameter ${name}`);
  const bind = node.args[0]?.op === 'list' ? listNode : valueNode;
  return bind(argument(values, name), node.type as ValueType, node);
}
