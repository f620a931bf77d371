import { QueryError } from '../errors/index.js';
import { mappingOfClass } from '../model/model.js';
import type { EntityClass } from '../model/relation.js';
import { typeOfEntity, UNMAPPED, type NodeType } from './node.js';

/** The type as which an object in memory is read: its class's mapping, if a model has one. */
export function rowTypeOf(ctor: EntityClass | undefined, object: unknown, call: string): NodeType {
  if (typeof object !== 'object' || object === null) throw new QueryError(`${call}() takes an object.`);
  // The object's own class comes second, for a rule about a base class that is not an entity itself.
  const entity = (ctor && mappingOfClass(ctor)) ?? mappingOfClass(object.constructor);
  return entity ? typeOfEntity(entity) : UNMAPPED;
}

/** Refuses a specification or a projection that is about another class than the rows. */
export function checkClass(ctor: EntityClass | undefined, rows: NodeType, what: string): void {
  const mapped = rows.kind === 'entity' ? rows.entity : rows.kind === 'owned' ? rows.owned : undefined;
  if (ctor && mapped && mapped.ctor !== ctor && !(mapped.ctor.prototype instanceof ctor)) {
    throw new QueryError(`The ${what} is about another class than that of ${mapped.name}.`);
  }
}
