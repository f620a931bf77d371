import { QueryError } from '../../errors/index.js';
import type { ObjectClass } from '../../model/metadata.js';
import { describeNode, stable, type Node, type RecordType } from '../node.js';
import { fieldNode, memberNode } from '../nodes/members.js';
import { Scalar } from './scalar.js';
import { NODE, refusePrimitive, USED, type StandIn } from './scope.js';
import { standInFor } from './stand-in-for.js';

/** An object can be compared as a whole, unless it has a property of the same name as the method. */
const OBJECT_METHODS = ['eq', 'ne', 'isNull', 'isNotNull'] as const;
/** What promises, loggers and test frameworks look up on any object. */
const PROBED_NAMES: ReadonlySet<string> = new Set([
  'then',
  'toJSON',
  'asymmetricMatch',
  '$$typeof',
  'nodeType',
]);

let base: object | undefined;
const prototypes = new WeakMap<ObjectClass, object>();

/** The end of every prototype chain: a lookup that gets here names nothing that is mapped. */
function basePrototype(): object {
  if (base) return base;
  const unknownNames = new Proxy(
    {},
    {
      get(target, name, standIn: StandIn): unknown {
        if (typeof name === 'symbol' || name in target || PROBED_NAMES.has(name))
          return Reflect.get(target, name);
        throw new QueryError(
          `${describeNode(standIn[NODE])} has no mapped property "${name}", so a query cannot use it.`,
        );
      },
    },
  );
  base = Object.create(unknownNames, { [Symbol.toPrimitive]: { value: refusePrimitive } }) as object;
  for (const name of OBJECT_METHODS) Object.defineProperty(base, name, { value: Scalar.prototype[name] });
  return base;
}

function prototypeOf(mapped: ObjectClass): object {
  let prototype = prototypes.get(mapped);
  if (prototype) return prototype;
  prototypes.set(mapped, (prototype = Object.create(basePrototype()) as object));
  for (const [name, member] of mapped.members) {
    Object.defineProperty(prototype, name, {
      get(this: StandIn): unknown {
        const node = memberNode(this[NODE], member);
        return this[NODE].stable ? remember(this, name, stable(node)) : standInFor(node);
      },
    });
  }
  return prototype;
}

/** The next query finds the member as an own property. A boolean is made anew, to see each use of it. */
function remember(holder: StandIn, name: string, node: Node): unknown {
  const isGuarded = node.type.kind === 'boolean';
  Object.defineProperty(
    holder,
    name,
    isGuarded ? { get: () => standInFor(node) } : { value: standInFor(node) },
  );
  return (holder as unknown as Record<string, unknown>)[name];
}

function refuseSpread(): never {
  throw new QueryError(
    'A row cannot be spread. Select it whole, as in { album, count }, or name its properties.',
  );
}

function withNode(prototype: object, node: Node): StandIn {
  return Object.create(prototype, {
    [NODE]: { value: node },
    [USED]: { value: false, writable: true },
  }) as StandIn;
}

function recordStandIn(node: Node, { fields, isArray }: RecordType): StandIn {
  const standIn = withNode(basePrototype(), node);
  const field = (name: string): StandIn => standInFor(fieldNode(node, name, fields.get(name)!));
  for (const name of fields.keys())
    Object.defineProperty(standIn, name, { get: () => field(name), enumerable: true });
  if (isArray) {
    Object.defineProperty(standIn, Symbol.iterator, { value: () => [...fields.keys()].map(field).values() });
  }
  return standIn;
}

/** The stand-in for an entity, an owned object or a projected object. */
export function objectStandIn(node: Node): StandIn {
  const { type } = node;
  if (type.kind === 'record') return recordStandIn(node, type);
  const mapped = type.kind === 'entity' ? type.entity : (type as { owned: ObjectClass }).owned;
  return Object.defineProperty(withNode(prototypeOf(mapped), node), '...', {
    get: refuseSpread,
    enumerable: true,
  });
}
