import { ModelError, QueryError } from '../errors/index.js';
import type { DataKey } from '../model/mapping.js';
import {
  isNavigation,
  type EntityMember,
  type EntityType,
  type ForeignKey,
  type Navigation,
  type ObjectClass,
  type Property,
} from '../model/metadata.js';
import type { Dialect } from '../sql/dialect.js';
import { sampleValue, type Random } from './sample-values.js';

type Loose<Value> = Value extends Date | Uint8Array
  ? Value
  : Value extends readonly (infer Item)[]
    ? readonly Loose<Item>[]
    : Value extends string | number | bigint | boolean | null | undefined
      ? Value
      : Value extends object
        ? FactoryValues<Value>
        : Value;

/** Some of an entity's values. A related or owned object can be an instance, or some of its own values. */
export type FactoryValues<T> = { readonly [K in DataKey<T>]?: Loose<T[K]> };

export type Values = Record<string, unknown>;

/** Gives the default values of the entity's next row. */
export type DefaultsOf = (type: EntityType, row: number) => Values;

/** What must be done with a built object when it is saved. */
export interface Unsaved {
  /** The entities that it leads to, new or not. */
  readonly related: object[];
  /** Parents that no reference leads to. They are saved first, and their keys copied. */
  readonly keyedParents: [ForeignKey, object][];
  readonly shadows: [name: string, value: unknown][];
}

/** An object that is being built. */
interface Draft extends Unsaved {
  readonly type: EntityType;
  readonly row: number;
  /** The properties that will get their values from a principal. */
  readonly linked: Set<Property>;
}

/** Makes objects whose required columns and required parents are all there. */
export class ObjectBuilder {
  readonly unsaved = new WeakMap<object, Unsaved>();
  private readonly rows = new Map<EntityType, number>();

  constructor(
    private readonly dialect: Dialect,
    private readonly random: Random,
    private readonly defaultsOf: DefaultsOf,
  ) {}

  /** `via` is the foreign key that the parent's own navigation sets. `path` holds the keys that asked for this parent. */
  build(type: EntityType, given: Values, via?: ForeignKey, path: readonly ForeignKey[] = []): object {
    const row = (this.rows.get(type.root) ?? 0) + 1;
    this.rows.set(type.root, row);
    const values = withDefaults(type, given, this.defaultsOf(type, row), via);
    const draft: Draft = {
      type,
      row,
      related: [],
      keyedParents: [],
      shadows: [],
      linked: new Set(via?.properties),
    };
    for (const key of type.foreignKeys) if (key !== via) this.addParent(key, values, draft, path);

    const entity = this.fill(type, values, draft);
    this.unsaved.set(entity, draft);
    return entity;
  }

  private addParent(
    key: ForeignKey,
    values: Values,
    { linked, keyedParents }: Draft,
    path: readonly ForeignKey[],
  ): void {
    const navigation = key.toPrincipal;
    const isGiven = (property: Property): boolean => values[property.name] !== undefined;
    if (navigation && values[navigation.name] !== undefined)
      return key.properties.forEach(property => linked.add(property));
    if (!key.required || key.properties.every(isGiven)) return;
    const label = navigation?.label ?? key.properties[0].label;
    if (path.includes(key))
      throw new ModelError(
        `${label} is required and leads back to itself, so a factory cannot make its parent. Pass its value.`,
      );

    // A column that two foreign keys share must have one value in both parents.
    const known = key.properties.flatMap((property, at) =>
      isGiven(property) ? [[key.principalKey[at].name, values[property.name]]] : [],
    );
    const parent = this.build(key.principal, Object.fromEntries(known), undefined, [...path, key]) as Values;
    key.properties.forEach((property, at) => {
      values[property.name] ??= parent[key.principalKey[at].name];
      linked.add(property);
    });
    if (navigation) values[navigation.name] = parent;
    else keyedParents.push([key, parent]);
  }

  private fill(holder: ObjectClass, values: Values, draft: Draft): object {
    const instance = (holder.create?.() ?? Object.create(holder.ctor.prototype)) as Values;
    const unknown = Object.keys(values).find(name => !holder.members.has(name));
    if (unknown !== undefined)
      throw new QueryError(
        `A factory was given ${unknown}, which is not a mapped property of ${draft.type.name}.`,
      );
    for (const [name, member] of holder.members) {
      const value = this.valueOf(member, values[name] === undefined ? instance[name] : values[name], draft);
      if (value === undefined) continue;
      if (member.kind === 'property' && member.shadow) draft.shadows.push([name, value]);
      else instance[name] = value;
    }
    return instance;
  }

  private valueOf(member: EntityMember, given: unknown, draft: Draft): unknown {
    if (given === null) return null;
    if (isNavigation(member)) return this.navigationValue(member, given, draft);
    if (member.kind === 'owned') {
      if (given instanceof member.ctor) return given;
      return given === undefined && member.nullable
        ? null
        : this.fill(member, (given ?? {}) as Values, draft);
    }
    const { type, row, linked } = draft;
    if (given !== undefined || linked.has(member) || hasOwnSource(member, type)) return given;
    if (member.nullable) return null;
    if ([type.tenant, type.stamps?.createdAt, type.stamps?.updatedAt].includes(member)) return undefined;
    if (member === type.softDelete?.flag) return false;
    return sampleValue(member, this.dialect, {
      row,
      random: this.random,
      isUnique: mustDiffer(member, type),
    });
  }

  private navigationValue(navigation: Navigation, given: unknown, draft: Draft): unknown {
    const { kind, target, foreignKey } = navigation;
    if (given === undefined) return kind === 'ownedMany' ? [] : undefined;
    const complete = (item: unknown): object => {
      const via = kind === 'belongsTo' || kind === 'manyToMany' ? undefined : foreignKey;
      const entity = item instanceof target.ctor ? (item as object) : this.build(target, item as Values, via);
      if (kind !== 'ownedMany') draft.related.push(entity);
      return entity;
    };
    return navigation.isCollection ? (given as unknown[]).map(complete) : complete(given);
  }
}

/** A foreign key that is given, in either form, replaces the default in both. */
function withDefaults(
  type: EntityType,
  given: Values,
  defaults: Values,
  via: ForeignKey | undefined,
): Values {
  const values: Values = Object.assign(Object.create(null), defaults);
  for (const key of type.foreignKeys) {
    const names = [...key.properties, ...(key.toPrincipal ? [key.toPrincipal] : [])].map(({ name }) => name);
    if (key === via || names.some(name => given[name] !== undefined))
      for (const name of names) delete values[name];
  }
  for (const [name, value] of Object.entries(given)) if (value !== undefined) values[name] = value;
  return values;
}

function hasOwnSource(property: Property, type: EntityType): boolean {
  const isPosition = type.role === 'ownedItem' && property.isKey;
  const { generated, computed, rowVersion } = property;
  return (
    isPosition ||
    property === type.discriminator?.property ||
    (generated ?? property.default ?? computed ?? rowVersion) !== undefined
  );
}

function mustDiffer(property: Property, type: EntityType): boolean {
  const { indexes, alternateKeys } = property.declaredBy;
  return (
    property.isKey ||
    [...alternateKeys, ...type.alternateKeys].some(key => key.includes(property)) ||
    [...indexes, ...type.indexes].some(index => index.unique && index.parts.some(({ on }) => on === property))
  );
}
