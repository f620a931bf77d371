import type { KeyedNavigation } from '../../model/metadata.js';
import { assignAt, withItem, type Entry, type ItemSnapshot } from './entry.js';
import type { Journal } from './journal.js';
import { layoutOf, valueAt, type Layout } from './layout.js';

const EMPTY: readonly object[] = [];

/** Items that have lists of their own, which a query may deliver after the items themselves. */
const itemSnapshots = new WeakMap<object, ItemSnapshot>();

/** Gives `undefined` for a list that is not known. An owned object that is null has empty lists. */
export function ownedItems(holder: object, list: KeyedNavigation): unknown {
  const items = valueAt(holder, list.path);
  return items === null ? EMPTY : items;
}

export function snapshotOfList(items: unknown, list: KeyedNavigation): ItemSnapshot[] | undefined {
  if (!Array.isArray(items) || !items.every(isObject)) return undefined;
  const layout = layoutOf(list.target);
  return items.map(item => {
    const snapshot = {
      values: layout.read(item).map((value, index) => layout.columns[index].tryKeep(value)),
      lists: snapshotsOfLists(item, layout),
    };
    if (layout.ownedLists.length > 0) itemSnapshots.set(item, snapshot);
    return snapshot;
  });
}

export function snapshotsOfLists(holder: object, layout: Layout): (ItemSnapshot[] | undefined)[] {
  return layout.ownedLists.map(list => snapshotOfList(ownedItems(holder, list), list));
}

/** `entry` is absent when the holder is itself an owned item. A list that is known keeps its edits. */
export function ownedListLoaded(
  journal: Journal,
  holder: object,
  entry: Entry | undefined,
  list: KeyedNavigation,
  items: readonly object[],
): void {
  const position = (entry?.layout ?? layoutOf(list.declaredBy)).ownedLists.indexOf(list);
  if (entry && (entry.isNew || entry.lists?.[position])) return;
  if (!entry || ownedItems(holder, list) === undefined) assignAt(journal, holder, list.path, items);
  const known = entry ?? itemSnapshots.get(holder);
  if (known) journal.set(known, 'lists', withItem(known.lists, position, snapshotOfList(items, list)));
}

export function changedLists(entry: Entry): readonly KeyedNavigation[] {
  const { ownedLists } = entry.layout;
  return ownedLists.length === 0 ? ownedLists : editedLists(entry);
}

function editedLists(entry: Entry): KeyedNavigation[] {
  return entry.layout.ownedLists.filter((list, position) => {
    const items = ownedItems(entry.entity, list);
    return (
      (entry.forced?.has(list) && items !== undefined) || !listHolds(items, list, entry.lists?.[position])
    );
  });
}

export function listHolds(
  items: unknown,
  list: KeyedNavigation,
  snapshots: readonly ItemSnapshot[] | undefined,
): boolean {
  if (items === undefined || !snapshots) return items === undefined && !snapshots?.length;
  if (!Array.isArray(items) || items.length !== snapshots.length) return false;
  const layout = layoutOf(list.target);
  return snapshots.every(({ values, lists }, index) => {
    const item: unknown = items[index];
    if (!isObject(item)) return false;
    const isSame =
      layout.isClean(item, values) ||
      layout.read(item).every((value, at) => layout.columns[at].holds(value, values[at]));
    return (
      isSame && layout.ownedLists.every((inner, at) => listHolds(ownedItems(item, inner), inner, lists[at]))
    );
  });
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
