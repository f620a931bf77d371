import type { ForeignKey, ObjectClass, OwnedObject, Property } from '../../model/metadata.js';
import type { Snapshot } from './columns.js';
import { assignAt, type EntityState, type Entry, type ItemSnapshot } from './entry.js';
import type { Journal } from './journal.js';
import { instantiate, isHollow, layoutOf, valueAt, type Fields, type Layout } from './layout.js';
import { changedLists } from './owned-lists.js';

/** An owned object is replaced as a whole, so what the new one leaves out is null. */
export function effectiveValue(entry: Entry, property: Property, value: unknown): unknown {
  const isLeftOut = value === undefined && property.owner && property.nullable;
  return isLeftOut &&
    entry.original[property.index] !== undefined &&
    valueAt(entry.entity, property.owner.path)
    ? null
    : value;
}

/** The properties that an update would write. `values` are the entry's current ones. */
export function changedProperties(
  entry: Entry,
  values: readonly unknown[] = entry.values(),
): readonly Property[] {
  const { original, forced, links, layout } = entry;
  let changed = layout.noProperties;
  for (const column of layout.columns) {
    const { property } = column;
    if (property.computed || property.rowVersion) continue;
    if (!forced && !links && column.isSimple && values[property.index] === original[property.index]) continue;
    const value = effectiveValue(entry, property, values[property.index]);
    const isChanged =
      !column.holds(value, original[property.index]) ||
      (value !== undefined && forced?.has(property)) ||
      (links && !property.isKey && awaitsKey(entry, property));
    if (isChanged) changed = changed.with(property);
  }
  return changed.properties;
}

function awaitsKey({ type, links }: Entry, property: Property): boolean {
  return type.foreignKeys.some(
    (foreignKey: ForeignKey, position) =>
      links![position]?.principal?.isNew && foreignKey.properties.includes(property),
  );
}

export function isModified(entry: Entry): boolean {
  const { layout, entity, original } = entry;
  return (
    changedProperties(entry).length > 0 ||
    changedLists(entry).length > 0 ||
    layout.ownedObjects.some(owned => isHollow(owned, entity, original))
  );
}

export function stateOf(entry: Entry): EntityState {
  if (entry.status === 'detached' || (entry.isNew && entry.isGone)) return 'detached';
  if (entry.isGone) return 'deleted';
  if (entry.isNew) return 'added';
  return isModified(entry) ? 'modified' : 'unchanged';
}

/** A plain object in the entity's shape, with shadow properties and without relations. */
export function valuesObject(
  layout: Layout,
  values: Snapshot,
  lists?: readonly (readonly ItemSnapshot[] | undefined)[],
): Fields {
  return fill({}, layout.type, { layout, values, lists, shadows: true });
}

export function itemsOf(layout: Layout, snapshots: readonly ItemSnapshot[]): object[] {
  return snapshots.map(({ values, lists }) =>
    fill(instantiate(layout.type), layout.type, { layout, values, lists }),
  );
}

interface Source {
  readonly layout: Layout;
  readonly values: Snapshot;
  readonly lists?: readonly (readonly ItemSnapshot[] | undefined)[] | undefined;
  readonly shadows?: boolean;
}

function fill(target: Fields, holder: ObjectClass, source: Source): Fields {
  const { layout, values, lists } = source;
  for (const [name, member] of holder.members) {
    let value: unknown;
    if (member.kind === 'owned') {
      value = ownedObjectOf(member, source);
    } else if (member.kind === 'property') {
      if (source.shadows || !member.shadow)
        value = layout.columns[member.index].valueOf(values[member.index]);
    } else if (member.kind === 'ownedMany') {
      const snapshots = lists?.[layout.ownedLists.indexOf(member)];
      value = snapshots && itemsOf(layoutOf(member.target), snapshots);
    }
    if (value !== undefined) target[name] = value;
  }
  return target;
}

function ownedObjectOf(owned: OwnedObject, source: Source): Fields | null | undefined {
  const all = (value: unknown): boolean =>
    owned.properties.every(({ index }) => source.values[index] === value);
  if (all(undefined)) return undefined;
  return owned.nullable && all(null) ? null : fill(instantiate(owned), owned, source);
}

/** Gives the entity these values, but for those `spared`. An owned object is replaced, since it may be shared. */
export function applyValues(
  journal: Journal,
  entry: Entry,
  values: Snapshot,
  spared: (property: Property) => boolean,
): void {
  const { layout, entity } = entry;
  const differs = (property: Property): boolean =>
    !spared(property) && !layout.columns[property.index].holds(entry.value(property), values[property.index]);
  for (const member of entry.type.members.values()) {
    if (member.kind === 'property' && differs(member)) {
      entry.assign(journal, member, layout.columns[member.index].valueOf(values[member.index]));
    } else if (
      member.kind === 'owned' &&
      (member.properties.some(differs) || isHollow(member, entity, values))
    ) {
      const lists = layout.ownedLists.filter(list => list.path[0] === member.name);
      const items = lists.map(list => valueAt(entity, list.path));
      const mixed = entry.type.properties.map(p => (spared(p) ? entry.kept(p) : values[p.index]));
      journal.set(entity, member.name, ownedObjectOf(member, { layout, values: mixed }));
      lists.forEach((list, at) => assignAt(journal, entity, list.path, items[at] === null ? [] : items[at]));
    }
  }
}
