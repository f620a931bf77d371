import type { EntityMember, Navigation } from '../../model/metadata.js';
import type { ChangeTracker } from './change-tracker.js';
import { refill, sameItems } from './collection-edits.js';
import { applyValues } from './differences.js';
import type { IdentityMap } from './identity-map.js';
import { Journal } from './journal.js';
import { layoutOf, type Fields, type Layout } from './layout.js';
import { isObject } from './owned-lists.js';

type Restore = (journal: Journal) => void;

/** What one entity held. Without `columns`, they were as in its snapshot. */
interface Captured {
  readonly columns: boolean;
  readonly restores: Restore[];
}

/**
 * Gives a function that returns every tracked entity to the values it has now, so that a transaction's
 * edits go when its writes do. It is called after the journal is undone. A clean entity costs nothing here.
 */
export function checkpoint(tracker: ChangeTracker): () => void {
  const captured = new Map<object, Captured>();
  forEachTracked(tracker, (map, slot, entity, layout) => {
    const hasOwned = layout.ownedObjects.length + layout.ownedLists.length > 0;
    const columns = hasOwned || !layout.isClean(entity, map.snapshotAt(slot)!);
    if (!columns && !layout.hasRelated(entity)) return;
    const restores: Restore[] = [];
    capture(entity, columns ? layout.type.members.values() : layout.relations, layout, restores);
    captured.set(entity, { columns, restores });
  });

  return () => {
    const closed = new Journal();
    forEachTracked(tracker, (map, slot, entity, layout) => {
      const known = captured.get(entity);
      const snapshot = map.snapshotAt(slot)!;
      if (!known?.columns && !layout.isClean(entity, snapshot))
        applyValues(closed, map.entryAt(slot), snapshot, property => property.shadow);
      if (known) for (const restore of known.restores) restore(closed);
      else for (const { name } of layout.relations) closed.set(entity, name, undefined);
    });
  };
}

function forEachTracked(
  tracker: ChangeTracker,
  visit: (map: IdentityMap, slot: number, entity: Fields, layout: Layout) => void,
): void {
  for (const map of tracker.maps.values()) {
    map.entities.forEach((entity, slot) => entity && visit(map, slot, entity, map.layoutAt(slot)));
  }
}

function capture(holder: Fields, members: Iterable<EntityMember>, layout: Layout, restores: Restore[]): void {
  for (const member of members) {
    const name = member.path.at(-1)!;
    const value = holder[name];
    if (member.kind === 'property') {
      if (member.shadow) continue;
      const column = layout.columns[member.index];
      const kept = column.isSimple ? undefined : column.tryKeep(value);
      // A value that was edited in place is made again from its copy.
      restores.push(journal =>
        journal.set(holder, name, kept == null || column.holds(value, kept) ? value : column.valueOf(kept)),
      );
      continue;
    }
    restores.push(journal => journal.set(holder, name, value));
    if (member.kind === 'owned') {
      if (isObject(value)) capture(value as Fields, member.members.values(), layout, restores);
    } else if (Array.isArray(value)) {
      captureItems(value, member, restores);
    }
  }
}

function captureItems(array: unknown[], { kind, target }: Navigation, restores: Restore[]): void {
  const items = array.slice();
  restores.push(() => {
    if (!sameItems(array, items)) refill(array, items);
  });
  if (kind !== 'ownedMany') return;
  for (const item of items)
    if (isObject(item)) capture(item as Fields, target.members.values(), layoutOf(target), restores);
}
