import type { EntityOptions } from './entity.js';
import type { PerDatabase } from './per-database.js';
import type { DeleteBehavior, EntityClass, RelationOptions } from './relation.js';
import type { SoftDelete, Stamps } from './scoping.js';
import type { ValueType } from './value-type.js';

export interface TableName {
  readonly name: string;
  readonly schema: string | undefined;
}

/** Where the versions of a table's rows are kept, and the columns of their period. */
export interface History {
  readonly table: TableName;
  readonly validFrom: string;
  readonly validTo: string;
}

export type ColumnDefault =
  /** `plain` is the constant in its plain form, or null. */
  | { readonly kind: 'value'; readonly plain: unknown }
  | { readonly kind: 'sql'; readonly sql: PerDatabase }
  | { readonly kind: 'now' }
  /** Known to Mortise only; `make` gives the property's value. */
  | { readonly kind: 'function'; readonly make: () => unknown };

/** One column of an entity. A derived entity shares its base's `Property` objects. */
export interface Property {
  readonly kind: 'property';
  /** The path from the entity, with dots: `title` or `address.city`. */
  readonly name: string;
  readonly path: readonly string[];
  /** `albums.title`, for messages. */
  readonly label: string;
  readonly declaredBy: EntityType;
  /** The position in `properties` of the declaring entity and of all that derive from it. */
  index: number;
  readonly column: string;
  readonly type: ValueType;
  /** Whether the property may be null. */
  readonly nullable: boolean;
  /** Also true for a required property of an optional owned object, or of a class that shares its table. */
  readonly columnNullable: boolean;
  /** The owned object that holds the property. */
  readonly owner: OwnedObject | undefined;
  /** The class has no such property; the unit of work holds the value. */
  readonly shadow: boolean;
  isKey: boolean;
  generated: 'identity' | 'uuid' | undefined;
  readonly default: ColumnDefault | undefined;
  readonly computed: { readonly sql: PerDatabase; readonly stored: boolean } | undefined;
  /** Who advances the row version, if this is one. */
  readonly rowVersion: 'mortise' | 'database' | undefined;
  /** True for a row version too. */
  readonly concurrencyToken: boolean;
  readonly renamedFrom: string | undefined;
  readonly comment: string | undefined;
}

/** How to make an object of a class: `create` if there is one, or else from the prototype alone. */
export interface ObjectClass {
  readonly ctor: EntityClass;
  readonly create: (() => object) | undefined;
  /** What the object holds directly, inherited and shadow members included, in mapping order. */
  readonly members: Map<string, EntityMember>;
}

/** A value object whose properties are columns of its owner's table. */
export interface OwnedObject extends ObjectClass {
  readonly kind: 'owned';
  readonly name: string;
  readonly path: readonly string[];
  readonly label: string;
  /** An optional object is null when all of its columns are. */
  readonly nullable: boolean;
  readonly owner: OwnedObject | undefined;
  /** Its columns, at any depth. */
  readonly properties: Property[];
}

export interface ForeignKey {
  readonly dependent: EntityType;
  readonly properties: readonly Property[];
  readonly principal: EntityType;
  /** The principal's key, or one of its alternate keys. */
  readonly principalKey: readonly Property[];
  readonly required: boolean;
  /** One to one. */
  unique: boolean;
  onDelete: DeleteBehavior;
  /** What both sides' mappings said, merged. */
  options: RelationOptions;
  toPrincipal: Navigation | undefined;
  toDependents: Navigation | undefined;
}

interface NavigationBase {
  readonly name: string;
  /** Longer than one name only for an owned collection inside an owned object. */
  readonly path: readonly string[];
  readonly label: string;
  readonly declaredBy: EntityType;
  readonly target: EntityType;
  readonly isCollection: boolean;
  inverse: Navigation | undefined;
}

export interface KeyedNavigation extends NavigationBase {
  /** `ownedMany` leads to a hidden entity whose key is the owner's key and the item's position. */
  readonly kind: 'belongsTo' | 'hasOne' | 'hasMany' | 'ownedMany';
  readonly foreignKey: ForeignKey;
}

export interface ManyToManyNavigation extends NavigationBase {
  readonly kind: 'manyToMany';
  readonly join: EntityType;
  /** From the join entity to the declaring one. */
  readonly foreignKey: ForeignKey;
  /** From the join entity to the target. */
  readonly targetForeignKey: ForeignKey;
}

export type Navigation = KeyedNavigation | ManyToManyNavigation;
export type EntityMember = Property | OwnedObject | Navigation;

export interface Index {
  /** Absent when the schema's own pattern should name it. */
  readonly name: string | undefined;
  readonly parts: readonly {
    readonly on: Property | { readonly sql: PerDatabase };
    readonly descending: boolean;
  }[];
  readonly unique: boolean;
  readonly where: PerDatabase | undefined;
  /** `where` is the condition that the row is not soft-deleted. */
  readonly ignoresDeleted?: boolean;
  readonly fullText: { readonly language: string | undefined } | undefined;
}

/** A validated entity. Only the model's builder writes to it. */
export interface EntityType extends ObjectClass {
  /** The set's name. A hidden entity is named after the navigation it serves: `posts.tags`. */
  readonly name: string;
  /** `join` and `ownedItem` entities have no set; a join entity has only shadow properties. */
  readonly role: 'set' | 'join' | 'ownedItem';
  /** The entity's options with the database's overrides applied. */
  readonly options: EntityOptions<object>;
  /** Where this class's own columns are written; absent on a read-only entity. */
  readonly table: TableName | undefined;
  /** Where rows are read instead of the table. */
  readonly view: TableName | undefined;
  readonly query: PerDatabase | undefined;
  /** The history of `table`, on a temporal entity. */
  history: History | undefined;

  /** Every column: inherited ones first, owned objects flattened, shadow ones included. */
  readonly properties: Property[];
  /** Empty on a keyless entity. */
  key: readonly Property[];
  readonly alternateKeys: (readonly Property[])[];
  rowVersion: Property | undefined;

  /** These three include what is inherited. */
  readonly navigations: Navigation[];
  readonly foreignKeys: ForeignKey[];
  readonly referencedBy: ForeignKey[];

  /** These two hold what this class declares; indexes for foreign keys are the schema's to add. */
  readonly indexes: Index[];
  readonly checks: { readonly name: string; readonly sql: PerDatabase }[];

  readonly base: EntityType | undefined;
  /** The classes that inherit directly from this one. */
  readonly derived: EntityType[];
  /** The top of the hierarchy: the entity itself when it has no base. */
  root: EntityType;
  /** Set on every class of a hierarchy. */
  inheritance: 'singleTable' | 'tablePerType' | undefined;
  /** Set on every class of a single-table hierarchy. `value` is plain, and undefined for an abstract base. */
  discriminator: { readonly property: Property; readonly value: unknown } | undefined;

  /** These three are the same on every class of a hierarchy. */
  softDelete: SoftDelete | undefined;
  stamps: Stamps | undefined;
  tenant: Property | undefined;
  /** Whether row-level security guards its table. */
  hasPolicy: boolean;

  /** The paths of navigations that belong to this aggregate root, prefixes first. */
  aggregate: readonly (readonly Navigation[])[];
}

export interface RoutineParameter {
  readonly name: string;
  readonly type: ValueType;
  readonly mode: 'in' | 'out' | 'inOut';
}

/** A function or a procedure, under its name in the database. */
export type Routine = TableName & {
  readonly label: string;
  readonly parameters: readonly RoutineParameter[];
} & (
    | { readonly kind: 'scalar'; readonly returns: ValueType }
    | { readonly kind: 'table'; readonly returns: EntityType }
    | { readonly kind: 'procedure'; readonly results: readonly EntityType[] }
  );

export interface ModelMetadata {
  /** What it was built from. It is the same for every database and schema that one model is used on. */
  readonly definitions: object;
  /** Bases come before the classes that derive from them. Hidden entities come last. */
  readonly entities: readonly EntityType[];
  readonly sets: ReadonlyMap<string, EntityType>;
  readonly byClass: ReadonlyMap<EntityClass, EntityType>;
  readonly functions: ReadonlyMap<string, Routine>;
  readonly procedures: ReadonlyMap<string, Routine>;
}

/** The entity and everything that derives from it, bases first. */
export function withDerived(type: EntityType): EntityType[] {
  return type.derived.length === 0 ? [type] : [type, ...type.derived.flatMap(withDerived)];
}

export function isOfType(type: EntityType, base: EntityType): boolean {
  let current: EntityType | undefined = type;
  while (current && current !== base) current = current.base;
  return current !== undefined;
}

/** The hierarchy from its root down to the entity. */
export function lineage(type: EntityType): EntityType[] {
  return type.base ? [...lineage(type.base), type] : [type];
}

export function findProperty(type: EntityType, name: string): Property | undefined {
  return type.properties.find(property => property.name === name);
}

export function isNavigation(member: EntityMember): member is Navigation {
  return member.kind !== 'property' && member.kind !== 'owned';
}

/** The entity of an object's class, or of the nearest mapped class that it extends. */
export function entityTypeOf(metadata: ModelMetadata, instance: object): EntityType | undefined {
  for (
    let prototype = Object.getPrototypeOf(instance);
    prototype;
    prototype = Object.getPrototypeOf(prototype)
  ) {
    const type = metadata.byClass.get(prototype.constructor);
    if (type) return type;
  }
  return undefined;
}

/** The innermost owned object around the member that can be absent. */
export function optionalOwnerOf({ owner }: Partial<Pick<Property, 'owner'>>): OwnedObject | undefined {
  return owner && (owner.nullable ? owner : optionalOwnerOf(owner));
}
