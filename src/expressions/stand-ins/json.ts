import { QueryError } from '../../errors/index.js';
import { JSON_VALUE, STRING, type ValueType } from '../../model/value-type.js';
import { describeNode, Node, UNMAPPED } from '../node.js';
import { isConverted } from '../nodes/derived-types.js';
import { valueNode } from '../nodes/operands.js';
import { CollectionStandIn } from './collection.js';
import { Scalar } from './scalar.js';
import { mustBeUsed, NODE, refusePrimitive, USED, type StandIn } from './scope.js';

const ARRAY_INDEX = /^(?:0|[1-9]\d{0,8})$/;

/** The key is a value, so it never enters the SQL text. `detail` says whether it can also be an array index. */
function jsonMember(holder: Node, key: string): Node {
  const type = holder.type === UNMAPPED ? UNMAPPED : JSON_VALUE;
  return new Node('jsonMember', ARRAY_INDEX.test(key), [holder, valueNode(key, STRING, holder)], type);
}

function callMethod(holder: Node, name: string, args: unknown[]): unknown {
  const owner = Object.hasOwn(Scalar.prototype, name) ? new Scalar(holder) : new CollectionStandIn(holder);
  const method: unknown = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(owner), name)?.value;
  if (typeof method !== 'function') throw new QueryError(`${describeNode(holder)} has no method ${name}().`);
  return Reflect.apply(method, owner, args);
}

/**
 * Any name is a key of a JSON value, `year` and `count` too. So each path can also be called,
 * and then stands for the method of that name on the path before it.
 */
export function jsonStandIn(node: Node, call?: (args: unknown[]) => unknown): StandIn {
  const state: StandIn = { [NODE]: node, [USED]: false };
  if (call) mustBeUsed(state);
  return new Proxy(() => {}, {
    get(_target, name): unknown {
      if (name === Symbol.toPrimitive) return refusePrimitive;
      if (typeof name === 'symbol') return name === NODE ? node : undefined;
      state[USED] = true;
      const path = jsonStandIn(jsonMember(node, name), args => callMethod(node, name, args));
      if (isConverted(node.type as ValueType) && name !== 'isNull' && name !== 'isNotNull') {
        throw new QueryError(
          `${describeNode(node)} has a converter, so its properties need not be the stored JSON's.`,
        );
      }
      return path;
    },
    set(_target, name): boolean {
      if (name === USED) state[USED] = true;
      return name === USED;
    },
    apply(_target, _this, args: unknown[]): unknown {
      state[USED] = true;
      if (!call) throw new QueryError(`${describeNode(node)} is not a function.`);
      return call(args);
    },
  }) as unknown as StandIn;
}
