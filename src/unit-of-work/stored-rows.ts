import type { Navigation, Property } from '../model/metadata.js';
import { loadNavigation, readPlainRows } from '../query/keys/by-key.js';
import type { ChangeTracker } from './tracking/change-tracker.js';
import { sameValue, type Snapshot } from './tracking/columns.js';
import { applyValues, itemsOf } from './tracking/differences.js';
import { assignAt, identityOfKey, valuesAt, type Entry, type ItemSnapshot } from './tracking/entry.js';
import { FixUp } from './tracking/fix-up.js';
import { layoutOf } from './tracking/layout.js';
import { listHolds, ownedItems, snapshotOfList } from './tracking/owned-lists.js';
import type { Workspace } from './workspace.js';

/** An entity as the database has it. */
export interface StoredEntity {
  readonly values: Snapshot;
  readonly lists: ItemSnapshot['lists'];
}

export function plainValues(
  { layout }: Entry,
  properties: readonly Property[],
  kept: readonly unknown[],
): unknown[] {
  return properties.map(({ index }, part) => layout.columns[index].plainOf(kept[part]));
}

function storedKey(entry: Entry): unknown[] {
  const { key } = entry.type;
  return plainValues(entry, key, valuesAt(entry.original, key));
}

export async function readStored(workspace: Workspace, entry: Entry): Promise<StoredEntity | undefined> {
  if (entry.isNew) return undefined;
  const [plain] = await readPlainRows(workspace.untrackedContext, entry.type, [storedKey(entry)]);
  const values = plain?.map((value, index) => entry.layout.columns[index].keep(value));
  return values && { values, lists: await readLists(workspace, entry) };
}

export async function readLists(workspace: Workspace, entry: Entry): Promise<StoredEntity['lists']> {
  const lists: StoredEntity['lists'] = [];
  for (const list of entry.layout.ownedLists) {
    const [items] = await loadNavigation(workspace.untrackedContext, list, [storedKey(entry)]);
    lists.push(snapshotOfList(items, list));
  }
  return lists;
}

/**
 * Makes the stored row the entry's snapshot, and gives the entity its values, except for the `kept` members.
 * Without `kept`, a removal is taken back too.
 */
export function takeStoredRow(
  tracker: ChangeTracker,
  entry: Entry,
  stored: StoredEntity | undefined,
  kept?: ReadonlySet<Property | Navigation>,
): void {
  if (!stored || (entry.isStub && !kept)) return tracker.release(entry);
  const { journal } = tracker;
  const { layout, type, entity } = entry;
  const mine = entry.values();
  const fixUp = new FixUp(tracker);
  for (const foreignKey of type.foreignKeys) {
    const values = valuesAt(stored.values, foreignKey.properties);
    if (!kept || !foreignKey.properties.some(property => kept.has(property))) {
      const reference = foreignKey.toPrincipal && entity[foreignKey.toPrincipal.name];
      const isEdited =
        reference !== undefined && reference !== (tracker.principalOf(entry, foreignKey)?.entity ?? null);
      const isSame =
        !entry.linkOf(foreignKey) && sameValue(values, valuesAt(entry.original, foreignKey.properties));
      if (kept ? !isEdited && !isSame && !entry.linkOf(foreignKey)?.orphaned : isEdited || !isSame) {
        fixUp.followKey(
          entry,
          foreignKey,
          values,
          tracker.storedPrincipal(foreignKey, identityOfKey(values)),
        );
        continue;
      }
    }
    // The snapshot is about to change, and must not be taken for where the entity was last seen to point.
    if (!entry.linkOf(foreignKey)) {
      const [principal, old] = [
        tracker.originalPrincipal(entry, foreignKey),
        valuesAt(entry.original, foreignKey.properties),
      ];
      entry.setLink(journal, foreignKey, { principal, values: old, orphaned: false, round: 0 });
    }
  }

  applyValues(journal, entry, stored.values, property => kept?.has(property) ?? false);
  for (const property of type.properties) {
    if (property.shadow && kept?.has(property)) entry.assign(journal, property, mine[property.index]);
  }
  journal.set(entry, 'original', stored.values);
  layout.ownedLists.forEach((list, position) => {
    const snapshots = stored.lists[position]!;
    if (kept?.has(list) || listHolds(ownedItems(entity, list), list, snapshots)) return;
    assignAt(journal, entity, list.path, itemsOf(layoutOf(list.target), snapshots));
  });
  journal.set(entry, 'lists', stored.lists);
  if (!kept) journal.set(entry, 'forced', undefined);
  tracker.setStatus(entry, kept ? entry.status : 'existing');
  fixUp.edits.apply();
}
