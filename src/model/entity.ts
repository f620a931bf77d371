import type { AnyColumn } from './column.js';
import type { DataKey, Mapping, OnlyPropertiesOf } from './mapping.js';
import type { DatabaseKind } from './per-database.js';
import type { SchemaSql } from './raw-sql.js';
import type { EntityClass } from './relation.js';
import type { SoftDeleteOptions, StampOptions, TenantColumn } from './scoping.js';
import type { TemporalOptions } from './temporal.js';

/** A property of `T`, a shadow property, or a path into an owned object such as `address.city`. */
export type PropertyPath<T> = DataKey<T> | (string & {});

export type IndexPart<T> =
  | PropertyPath<T>
  | { readonly property: PropertyPath<T>; readonly descending?: boolean }
  | { readonly expression: SchemaSql; readonly descending?: boolean };

export interface IndexOptions<T> {
  readonly on: readonly IndexPart<T>[];
  readonly name?: string;
  readonly unique?: boolean;
  /** Indexes only the rows that meet this SQL condition. */
  readonly where?: SchemaSql;
  /** Indexes only the rows that are not soft-deleted, so that a unique value is free again after a delete. */
  readonly ignoreDeleted?: boolean;
  /** Makes a full-text index, which `matches` needs. `language` is PostgreSQL's search configuration. */
  readonly fullText?: boolean | { readonly language: string };
}

/** The options that one database can have its own values for. */
export interface StorageOptions<T> {
  /** Defaults to the set's name, through the model's `naming`. */
  readonly table?: string;
  readonly schema?: string;
  /** Reads from this view (`true`: the one named as the set). Without `table` the entity is read-only. */
  readonly view?: string | true;
  readonly indexes?: readonly IndexOptions<T>[];
  /** SQL conditions that every row must meet, by constraint name. */
  readonly checks?: Readonly<Record<string, SchemaSql>>;
}

export interface EntityOverride<T> extends StorageOptions<T> {
  /** Replaces the mappings of these properties. */
  readonly columns?: Partial<Mapping<T>>;
}

/** The third argument of `entity`. */
export interface EntityOptions<T> extends StorageOptions<T> {
  /** The key's properties in order, in place of `.key()`; `false` for rows that have no key. */
  readonly key?: PropertyPath<T> | readonly PropertyPath<T>[] | false;
  /** The name of the primary key constraint. */
  readonly keyName?: string;
  /** More unique keys, which relations can point at with `references`. */
  readonly alternateKeys?: readonly (PropertyPath<T> | readonly PropertyPath<T>[])[];
  /** Columns that the class has no property for. The unit of work holds their values. */
  readonly shadow?: Readonly<Record<string, AnyColumn>>;
  /** Reads the rows from this SELECT. The entity is then read-only. */
  readonly query?: SchemaSql;
  /** The base entity, whose key and mapping this one takes over. */
  readonly inherits?: EntityClass;
  /** On the root of a hierarchy: one table for all classes (the default), or one for each. */
  readonly inheritance?: 'singleTable' | 'tablePerType';
  /** On the root of a single-table hierarchy: the property that holds the class, by default a shadow one. */
  readonly discriminator?: PropertyPath<T>;
  /** What the discriminator holds for this class. Defaults to the set's name. */
  readonly discriminatorValue?: string | number;
  /** The navigations that belong to this root, such as `['lines', 'lines.discounts']`. */
  readonly aggregate?: readonly PropertyPath<T>[];
  /** The database keeps every version of every row, for `asOf` and `history`. */
  readonly temporal?: TemporalOptions;
  /** A delete then marks the row with this timestamp or flag, and queries leave it out. */
  readonly softDelete?: SoftDeleteOptions<T>;
  /** Every insert and update fills these in. */
  readonly stamps?: StampOptions<T>;
  /** The property that says whose row it is. The set can then be used only through `db.forTenant(id)`. */
  readonly tenant?: TenantColumn<T>;
  /** Makes instances, for a class that needs its constructor run (`#private` fields). */
  readonly create?: () => T;
  /** Tells the next migration that this is the table that was called by this name. */
  readonly renamedFrom?: string;
  /** Someone else manages the table: `ensureCreated` and migrations leave it alone. */
  readonly excludeFromMigrations?: boolean;
  readonly comment?: string;
  /** What differs on one database. */
  readonly overrides?: { readonly [Name in DatabaseKind]?: EntityOverride<T> };
}

/** A class with its mapping. `Key` is what `find` and `get` take. */
export class EntityDefinition<T extends object = object, Key = unknown> {
  /** Only for the compiler. */
  declare readonly types?: { readonly entity: T; readonly key: Key };

  /** @internal */
  readonly ctor: EntityClass;
  /** @internal */
  readonly mapping: object;
  /** @internal */
  readonly options: EntityOptions<object>;

  /** @internal */
  constructor(ctor: EntityClass, mapping: object, options: EntityOptions<object>) {
    this.ctor = ctor;
    this.mapping = mapping;
    this.options = options;
  }
}

type MarkedKeys<M> = {
  [K in keyof M]: M[K] extends { readonly types?: { readonly isKey: true } } ? K : never;
}[keyof M];

type IsUnion<A, B = A> = A extends B ? ([B] extends [A] ? false : true) : never;

/** The key of an entity whose mapping is not at hand: its `id`, or else any value. */
export type DefaultKey<T> = T extends { readonly id: infer Id } ? Id | Partial<T> : {};

/** Gives the type of the key also where `T` is a type parameter, for which `DefaultKey` stays unresolved. */
export type ClassWithId<T, Id> = (new () => T) & (new () => { readonly id: Id });

type KeyFrom<T, Names> = [Names] extends [never]
  ? DefaultKey<T>
  : [Names] extends [keyof T]
    ? true extends IsUnion<Names>
      ? Pick<T, Names>
      : Exclude<T[Names], undefined>
    : {};

// Without strictNullChecks, undefined extends everything, so it is asked about first.
type KeyOf<T, M, Option> = Option extends undefined
  ? KeyFrom<T, MarkedKeys<M>>
  : Option extends false
    ? never
    : KeyFrom<
        T,
        Option extends readonly (infer Name)[] ? Name : Option extends string ? Option : MarkedKeys<M>
      >;

/**
 * Maps a class to a table. A mapping whose type or nullability differs from the class does not compile.
 *
 * @example entity(Artist, { id: t.int().key().generated(), name: t.string(120) })
 */
export function entity<
  T extends object,
  M extends Mapping<T, keyof Base>,
  const KeyOption extends EntityOptions<T>['key'] = undefined,
  Base extends object = {},
>(
  ctor: EntityClass<T>,
  mapping: M & OnlyPropertiesOf<NoInfer<T>, M>,
  options?: Omit<EntityOptions<NoInfer<T>>, 'key' | 'inherits'> & {
    readonly key?: KeyOption;
    readonly inherits?: EntityClass<Base>;
  },
): EntityDefinition<T, KeyOf<T, M, KeyOption>> {
  return new EntityDefinition(ctor, mapping, (options ?? {}) as EntityOptions<object>);
}
