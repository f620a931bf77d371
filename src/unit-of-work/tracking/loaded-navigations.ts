import type { KeyedNavigation, Navigation } from '../../model/metadata.js';
import type { ChangeTracker } from './change-tracker.js';
import { relatedOf, setRelated } from './collection-edits.js';
import { identityAt, identityOfKey, type Entry } from './entry.js';
import type { Fields } from './layout.js';
import { ownedListLoaded } from './owned-lists.js';

/** Sets a navigation to what the database has, with the unsaved edits laid over it. */
export function navigationLoaded(
  tracker: ChangeTracker,
  owner: object,
  navigation: Navigation,
  loaded: object[] | object | null,
  complete: boolean,
): void {
  const { declaredBy } = navigation;
  const entry = declaredBy.role === 'ownedItem' ? undefined : tracker.entryOf(owner, declaredBy);
  if (navigation.kind === 'ownedMany') {
    ownedListLoaded(tracker.journal, owner, entry, navigation, loaded as object[]);
  } else if (!entry) {
    (owner as Fields)[navigation.name] = loaded;
  } else if (navigation.kind === 'belongsTo') {
    referenceLoaded(tracker, entry, navigation, loaded, 'stored');
  } else {
    const items = navigation.isCollection ? (loaded as object[]) : loaded ? [loaded] : [];
    dependentsLoaded(tracker, entry, navigation, items, complete);
  }
}

/** A query follows the stored foreign key, and an explicit load the current one. */
export function referenceLoaded(
  tracker: ChangeTracker,
  entry: Entry,
  navigation: KeyedNavigation,
  loaded: object | null,
  followed: 'stored' | 'current',
): void {
  const { journal } = tracker;
  const { foreignKey, name } = navigation;
  const current = entry.entity[name];
  const seen = entry.seenOf(navigation);
  if (current !== undefined && (!seen || current !== (seen.items[0] ?? null))) return;

  const link = entry.linkOf(foreignKey);
  const identity = link ? identityOfKey(link.values) : identityAt(entry.original, foreignKey.properties);
  const expected =
    tracker.principalOf(entry, foreignKey)?.entity ?? (identity === undefined ? null : undefined);
  const hasMoved = link && identity !== identityAt(entry.original, foreignKey.properties);
  const value =
    link?.principal?.entity ??
    (link?.orphaned ? null : hasMoved && followed === 'stored' ? expected : loaded);
  journal.set(entry.entity, name, value);
  // A hidden principal, or one that another writer chose, must not be taken for an edit.
  const isSurprise = value !== undefined && value !== expected && !link?.orphaned;
  entry.setSeen(
    journal,
    navigation,
    isSurprise ? { items: value ? [value] : [], complete: true } : undefined,
  );
}

function dependentsLoaded(
  tracker: ChangeTracker,
  entry: Entry,
  navigation: Navigation,
  loaded: object[],
  complete: boolean,
): void {
  const before = entry.seenOf(navigation)?.items ?? [];
  const current = relatedOf(entry.entity, navigation);
  let items = withReconciledEdits(tracker, entry, navigation, loaded, complete ? undefined : before);
  let seen = items.slice();

  if (current) {
    const [known, held, stored] = [new Set(before), new Set(current), new Set(items)];
    const added = current.filter(item => !known.has(item) && !stored.has(item));
    const removed = new Set(before.filter(item => !held.has(item)));
    seen = [...new Set([...items, ...removed])];
    items = [...items.filter(item => !removed.has(item)), ...added];
  }
  setRelated(tracker.journal, entry.entity, navigation, items);
  entry.setSeen(tracker.journal, navigation, { items: seen, complete, loadedIn: tracker.linker.run });
}

/** In a filtered collection, only newcomers among `shown` are kept: the filter cannot be asked about others. */
function withReconciledEdits(
  tracker: ChangeTracker,
  owner: Entry,
  navigation: Navigation,
  loaded: object[],
  shown: readonly object[] | undefined,
): object[] {
  const edits = new Map<object, boolean>();
  if (navigation.kind === 'manyToMany') {
    for (const change of tracker.pairChanges) {
      if (change.navigation === navigation && change.owner === owner)
        edits.set(change.item.entity, change.linked);
      if (change.navigation === navigation.inverse && change.item === owner)
        edits.set(change.owner.entity, change.linked);
    }
  } else {
    const { foreignKey } = navigation;
    for (const item of loaded) {
      const entry = tracker.entries.get(item);
      if (entry?.linkOf(foreignKey) && tracker.principalOf(entry, foreignKey) !== owner)
        edits.set(item, false);
    }
    for (const arrival of owner.arrivals ?? []) {
      const isHere = arrival.status !== 'detached' && arrival.linkOf(foreignKey)?.principal === owner;
      if (isHere) edits.set(arrival.entity, true);
    }
  }
  if (edits.size === 0) return loaded;
  const allowed = shown && new Set(shown);
  const newcomers = [...edits.keys()].filter(item => edits.get(item) && (allowed?.has(item) ?? true));
  return [...new Set([...loaded.filter(item => edits.get(item) !== false), ...newcomers])];
}
