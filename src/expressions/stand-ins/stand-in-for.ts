import type { Node } from '../node.js';
import { CollectionStandIn } from './collection.js';
import { jsonStandIn } from './json.js';
import { objectStandIn } from './object.js';
import { Scalar } from './scalar.js';
import { mustBeUsed, type StandIn } from './scope.js';

/** What a callback gets for a node. With `guarded`, a boolean that the callback then drops is an error. */
export function standInFor(node: Node, guarded: boolean = true): StandIn {
  switch (node.type.kind) {
    case 'entity':
    case 'owned':
    case 'record':
      return objectStandIn(node);
    case 'sequence':
    case 'group':
    case 'array':
      return new CollectionStandIn(node);
    case 'json':
      return jsonStandIn(node);
    case 'boolean':
      return guarded && node.op !== 'variable' ? mustBeUsed(new Scalar(node)) : new Scalar(node);
    default:
      return new Scalar(node);
  }
}
