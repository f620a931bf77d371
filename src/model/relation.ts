import type { TemporalNames, TemporalOptions } from './temporal.js';

/** A class, also an abstract one or one with a private constructor. Generic code should take its classes as this. */
export type EntityClass<T = object> = Function & { readonly prototype: T };

/** A class given by its constructor's type alone, whose `prototype` tells the compiler nothing. */
export type Constructor<T> = abstract new (...args: never) => T;

export type PropertyNames = string | readonly string[];

/**
 * What happens to dependents when their principal is deleted. The `client` forms act on tracked
 * dependents only, and leave the database's own rule at "no action".
 */
export type DeleteBehavior =
  'cascade' | 'clientCascade' | 'setNull' | 'clientSetNull' | 'restrict' | 'noAction';

export interface RelationOptions {
  /** Defaults to `cascade` for a required foreign key and to `clientSetNull` for a nullable one. */
  readonly onDelete?: DeleteBehavior;
  /** The database's own rule when the principal's key changes outside Mortise. */
  readonly onUpdate?: 'cascade' | 'setNull' | 'restrict' | 'noAction';
  /** The principal's properties that the foreign key points at, when they are not its key. */
  readonly references?: PropertyNames;
  /** The constraint's name, or `false` to leave the relation out of the schema. */
  readonly constraint?: string | false;
  /** The name of the foreign key's index, or `false` for none. */
  readonly index?: string | false;
  /** Makes a foreign key that has no property of its own required. */
  readonly required?: boolean;
}

/** Without `through`, Mortise keeps a join table of its own, which the other options describe. */
export interface ManyToManyOptions {
  /** An entity that joins the two sides, and may carry more columns. */
  readonly through?: () => EntityClass;
  /** The properties of the `through` entity that point at this side. */
  readonly sourceKey?: PropertyNames;
  /** The properties of the `through` entity that point at the far side. */
  readonly targetKey?: PropertyNames;
  /** The navigation on the far side, when there are several between the two entities. */
  readonly inverse?: string;
  readonly table?: string;
  readonly schema?: string;
  /** The join table's columns that point at this side. They come first in its key. */
  readonly sourceColumn?: PropertyNames;
  readonly targetColumn?: PropertyNames;
  /** The constraint and index from the join table to this side. */
  readonly source?: JoinSideOptions;
  readonly target?: JoinSideOptions;
  /** Whether the join table keeps history. By default it does when both sides do. */
  readonly temporal?: TemporalOptions;
  readonly renamedFrom?: string;
}

export type JoinSideOptions = Pick<RelationOptions, 'onDelete' | 'onUpdate' | 'constraint' | 'index'>;

export interface OwnedOptions {
  /** Put before each column's name. Defaults to the property's name; `''` gives none. */
  readonly prefix?: string;
  /** Makes instances, for a class that needs its constructor run. */
  readonly create?: () => object;
}

export interface OwnedManyOptions {
  readonly table?: string;
  readonly schema?: string;
  readonly create?: () => object;
  readonly renamedFrom?: string;
  /** The names of its history, which it has when its owner is temporal. */
  readonly temporal?: TemporalNames;
}

export interface KeyedRelationDefinition {
  readonly kind: 'belongsTo' | 'hasOne' | 'hasMany';
  readonly target: () => EntityClass;
  readonly foreignKey: PropertyNames | undefined;
  readonly options: RelationOptions;
}

export interface ManyToManyDefinition {
  readonly kind: 'manyToMany';
  readonly target: () => EntityClass;
  readonly options: ManyToManyOptions;
}

export interface OwnedDefinition {
  readonly kind: 'owned';
  readonly ctor: EntityClass;
  readonly mapping: object;
  readonly nullable: boolean;
  readonly options: OwnedOptions;
}

export interface OwnedManyDefinition {
  readonly kind: 'ownedMany';
  readonly ctor: EntityClass;
  readonly mapping: object;
  readonly options: OwnedManyOptions;
}

export type MemberDefinition =
  | KeyedRelationDefinition
  | ManyToManyDefinition
  | OwnedDefinition
  | OwnedManyDefinition
  | { readonly kind: 'ignored' };

/** The mapping of a property that is not a single column. */
export class MemberMapping<Kind extends string, Value> {
  /** Only for the compiler: it ties the mapping to the property's type. */
  declare readonly types?: { readonly kind: Kind; readonly value: Value };

  /** @internal */
  readonly definition: MemberDefinition;

  /** @internal */
  constructor(definition: MemberDefinition) {
    this.definition = definition;
  }
}

/** The mapping of a value object, whose properties are columns of its owner's table. */
export class OwnedMapping<in out Value> extends MemberMapping<'owned', (value: Value) => Value> {
  /** The object may be null, which is stored as null in all of its columns. */
  nullable(): OwnedMapping<Value | null> {
    return new OwnedMapping({ ...(this.definition as OwnedDefinition), nullable: true });
  }
}

export function toList(names: PropertyNames): readonly string[] {
  return typeof names === 'string' ? [names] : names;
}
