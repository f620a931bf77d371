import { NO_ARGS, Node, sequenceOf, stable, typeOfEntity } from '../expressions/node.js';
import type { EntityType } from '../model/metadata.js';

const setNodes = new WeakMap<EntityType, Node>();

/** The node of all the rows of an entity. */
export function setNode(type: EntityType): Node {
  let node = setNodes.get(type);
  if (!node)
    setNodes.set(type, (node = stable(new Node('set', type, NO_ARGS, sequenceOf(typeOfEntity(type))))));
  return node;
}
