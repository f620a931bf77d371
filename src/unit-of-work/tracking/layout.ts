import { canGenerateCode, FunctionSource, memberAccess } from '../../model/code-generation.js';
import {
  optionalOwnerOf,
  type EntityType,
  type KeyedNavigation,
  type Navigation,
  type ObjectClass,
  type OwnedObject,
  type Property,
} from '../../model/metadata.js';
import { ColumnValues, type Snapshot } from './columns.js';
import { ABSENT, type Journal } from './journal.js';
import { PropertyList } from './property-lists.js';

export type Fields = Record<string, unknown>;

/** What the tracker needs to know about a class, worked out once. */
export class Layout {
  /** By property index. */
  readonly columns: readonly ColumnValues[];
  readonly mutableColumns: readonly ColumnValues[];
  readonly shadows: readonly Property[];
  /** The concurrency tokens, the row version among them. */
  readonly tokens: readonly Property[];
  /** At any depth, holders first. */
  readonly ownedObjects: readonly OwnedObject[];
  readonly ownedLists: readonly KeyedNavigation[];
  /** The navigations to other entities. */
  readonly relations: readonly Navigation[];
  readonly noProperties: PropertyList = new PropertyList();

  /** The properties' values by index, with `undefined` for shadow ones. */
  readonly read: (entity: object) => unknown[];
  /** The value of one property that is not a shadow one. */
  readonly get: (entity: object, index: number) => unknown;
  /** What `journal.set` does, and several times faster for the class's own members. */
  readonly set: (journal: Journal, entity: Fields, name: string, value: unknown) => void;
  /** True only if no column changed. False asks for a closer look. */
  readonly isClean: (entity: object, snapshot: Snapshot) => boolean;
  readonly hasRelated: (entity: object) => boolean;

  constructor(readonly type: EntityType) {
    this.columns = type.properties.map(property => new ColumnValues(property));
    this.mutableColumns = this.columns.filter(column => column.isMutable);
    this.shadows = type.properties.filter(property => property.shadow);
    this.tokens = type.properties.filter(property => property.concurrencyToken);
    this.ownedObjects = ownedObjectsOf(type);
    this.ownedLists = type.navigations.filter((n): n is KeyedNavigation => n.kind === 'ownedMany');
    this.relations = type.navigations.filter(navigation => navigation.kind !== 'ownedMany');
    const access = canGenerateCode() ? generatedAccess(this) : closureAccess(this);
    this.read = access.read;
    this.get = access.get;
    this.set = access.set;
    this.isClean = access.isClean;
    this.hasRelated = access.hasRelated;
  }
}

const layouts = new WeakMap<EntityType, Layout>();

export function layoutOf(type: EntityType): Layout {
  let layout = layouts.get(type);
  if (!layout) layouts.set(type, (layout = new Layout(type)));
  return layout;
}

/** Inside an owned object that is null or undefined, every value is that too. */
export function valueAt(entity: object, path: readonly string[], length = path.length): unknown {
  let value: unknown = entity;
  for (let depth = 0; depth < length && value != null; depth++) value = (value as Fields)[path[depth]];
  return value;
}

export function instantiate({ create, ctor }: ObjectClass): Fields {
  return (create ? create() : Object.create(ctor.prototype)) as Fields;
}

function ownedObjectsOf(holder: ObjectClass): OwnedObject[] {
  return [...holder.members.values()].flatMap(m => (m.kind === 'owned' ? [m, ...ownedObjectsOf(m)] : []));
}

/** An optional object that is there although all of its columns are null would read back as null. */
export function isHollow(owned: OwnedObject, entity: object, values: readonly unknown[]): boolean {
  return (
    owned.nullable &&
    owned.properties.every(property => values[property.index] === null) &&
    valueAt(entity, owned.path) != null
  );
}

/** A required property that a row would lack if it got only `written`, and its optional object was absent before. */
export function partLeftOut(
  type: EntityType,
  written: readonly (Property | Navigation)[],
  isUnknown: (property: Property) => boolean,
): Property | undefined {
  return type.properties.find(property => {
    const owner = optionalOwnerOf(property);
    if (!owner || property.nullable || property.computed || written.includes(property)) return false;
    return isUnknown(property) && owner.properties.some(other => written.includes(other));
  });
}

type Access = Pick<Layout, 'read' | 'get' | 'set' | 'isClean' | 'hasRelated'>;

function closureAccess({ type, columns, ownedObjects, relations }: Layout): Access {
  const visible = columns.filter(column => !column.property.shadow);
  return {
    read: entity => type.properties.map(({ shadow, path }) => (shadow ? undefined : valueAt(entity, path))),
    get: (entity, index) => valueAt(entity, type.properties[index].path),
    set: (journal, entity, name, value) => journal.set(entity, name, value),
    isClean(entity, snapshot) {
      for (const column of visible) {
        if (!column.holds(valueAt(entity, column.property.path), snapshot[column.property.index]))
          return false;
      }
      return !ownedObjects.some(owned => isHollow(owned, entity, snapshot));
    },
    hasRelated: entity => relations.some(({ name }) => (entity as Fields)[name] !== undefined),
  };
}

function generatedAccess({ type, columns, ownedObjects, relations }: Layout): Access {
  const source = new FunctionSource();
  const holderName = (owned: OwnedObject): string => `o${ownedObjects.indexOf(owned)}`;
  const valueOf = ({ owner, path }: Property | OwnedObject): string => {
    if (!owner) return memberAccess('e', path[0]);
    const holder = holderName(owner);
    return `(${holder} == null ? ${holder} : ${memberAccess(holder, path.at(-1)!)})`;
  };
  const holders = ownedObjects.map(owned => `const ${holderName(owned)} = ${valueOf(owned)};`).join('');
  const values = type.properties.map(property => (property.shadow ? 'undefined' : valueOf(property)));

  const checks = columns.flatMap(column => {
    const { index, shadow, type: valueType } = column.property;
    if (shadow) return [];
    if (column.isSimple) return [`${values[index]} === s[${index}]`];
    return column.isTimestamp && !valueType.converter
      ? [
          `((v = ${values[index]}) instanceof Date ? v.getTime() === s[${index}] : v == null && v === s[${index}])`,
        ]
      : [`${source.capture(column)}.holds(${values[index]}, s[${index}])`];
  });
  for (const owned of ownedObjects.filter(({ nullable }) => nullable)) {
    const filled = owned.properties.map(property => `s[${property.index}] !== null`);
    checks.push(`(${holderName(owned)} == null || ${filled.join(' || ')})`);
  }
  const related = relations.map(({ name }) => `${memberAccess('e', name)} !== undefined`);
  const getters = values.map((value, index) => `case ${index}: return ${value};`);
  const setters = [...type.members.keys()].map(name => {
    const [key, member] = [JSON.stringify(name), memberAccess('e', name)];
    return `case ${key}: if ((old = ${member}) === v) return;
      if (old === undefined && !(${key} in e)) old = ${source.capture(ABSENT)};
      ${member} = v; break;`;
  });

  return source.compile<() => Access>(`return () => ({
    read(e) { ${holders} return [${values.join(', ')}]; },
    get(e, index) { ${holders} switch (index) { ${getters.join(' ')} } },
    set(journal, e, name, v) {
      let old;
      switch (name) { ${setters.join(' ')} default: return journal.set(e, name, v); }
      journal.record(e, name, old, v);
    },
    isClean(e, s) { let v; ${holders} return ${checks.join(' && ') || 'true'}; },
    hasRelated(e) { return ${related.join(' || ') || 'false'}; },
  });`)();
}
