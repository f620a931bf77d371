import { ModelError } from '../../errors/index.js';
import type { EntityOptions } from '../entity.js';
import {
  findProperty,
  type EntityMember,
  type EntityType,
  type OwnedObject,
  type Property,
} from '../metadata.js';
import type { Naming } from '../naming.js';
import { toList, type EntityClass, type MemberDefinition, type PropertyNames } from '../relation.js';

/** A relation that waits until every entity has its columns and its key. */
export interface PendingRelation<Definition extends MemberDefinition = MemberDefinition> {
  readonly type: EntityType;
  readonly owner: OwnedObject | undefined;
  readonly name: string;
  readonly label: string;
  readonly definition: Definition;
}

export interface BuildContext {
  readonly naming: Naming;
  readonly schema: string | undefined;
  readonly entities: EntityType[];
  readonly byClass: Map<EntityClass, EntityType>;
  readonly pending: PendingRelation[];
}

type Identity = Pick<EntityType, 'name' | 'role' | 'ctor' | 'table'> &
  Partial<Pick<EntityType, 'options' | 'view' | 'query' | 'base' | 'inheritance'>>;

export function addEntityType(context: BuildContext, identity: Identity): EntityType {
  const options: EntityOptions<object> = identity.options ?? {};
  const { base } = identity;
  const type = {
    name: identity.name,
    role: identity.role,
    ctor: identity.ctor,
    create: options.create,
    options,
    table: identity.table,
    view: identity.view,
    query: identity.query,
    history: undefined,
    members: new Map(base?.members),
    properties: base?.properties.slice() ?? [],
    key: base?.key ?? [],
    alternateKeys: [],
    rowVersion: base?.rowVersion,
    navigations: [],
    foreignKeys: [],
    referencedBy: [],
    indexes: [],
    checks: [],
    base,
    derived: [],
    root: base?.root,
    inheritance: identity.inheritance,
    discriminator: undefined,
    softDelete: undefined,
    stamps: undefined,
    tenant: undefined,
    hasPolicy: false,
    aggregate: [],
  } as EntityType;
  type.root ??= type;
  base?.derived.push(type);
  context.entities.push(type);
  return type;
}

/** Adds a member to its holder, and to the classes that already derive from the entity. */
export function addMember(type: EntityType, owner: OwnedObject | undefined, member: EntityMember): void {
  const name = member.path.at(-1)!;
  const { members } = owner ?? type;
  if (members.has(name)) {
    throw new ModelError(`${member.label} is mapped twice. A derived entity maps only its own properties.`);
  }
  members.set(name, member);
  if (owner || type.derived.length === 0) return;
  for (const derived of type.derived) addMember(derived, undefined, member);
}

export function requireProperty(type: EntityType, name: string, place: string): Property {
  const property = findProperty(type, name);
  if (!property) throw new ModelError(`${place} names "${name}", which is not a column of ${type.name}.`);
  return property;
}

export function requireProperties(type: EntityType, names: PropertyNames, place: string): Property[] {
  const properties = toList(names).map(name => requireProperty(type, name, place));
  if (properties.length === 0 || (properties.length > 1 && new Set(properties).size < properties.length)) {
    throw new ModelError(`${place} must name at least one property of ${type.name}, and each only once.`);
  }
  return properties;
}

export function requireEntity(context: BuildContext, target: () => EntityClass, place: string): EntityType {
  const isThunk = typeof target === 'function' && !context.byClass.has(target);
  if (!isThunk) throw new ModelError(`${place}: give the class through a function, as in () => Album.`);
  const type = context.byClass.get(target());
  if (!type)
    throw new ModelError(`${place} points at a class that is not in the model. Add an entity for it.`);
  return type;
}

export function sameProperties(a: readonly Property[], b: readonly Property[]): boolean {
  if (a === b) return true;
  return a.length === b.length && a.every((property, index) => property === b[index]);
}
