import type { EntityType, ManyToManyNavigation } from '../../model/metadata.js';
import type { ChangeTracker } from '../tracking/change-tracker.js';
import { CollectionEdits } from '../tracking/collection-edits.js';
import { assignAt, assignProperty, identityAt, type Entry, type ItemSnapshot } from '../tracking/entry.js';
import type { Journal } from '../tracking/journal.js';
import { valueAt, type Layout } from '../tracking/layout.js';
import { ownedItems } from '../tracking/owned-lists.js';
import type { Plan } from './plan.js';
import type { Write, WriteKind } from './write.js';

/** Brings entities and snapshots up to what was written. An edit made meanwhile stays, for the next save. */
export function acceptWrites(tracker: ChangeTracker, changed: ReadonlySet<Entry>, plan: Plan): void {
  const edits = new CollectionEdits(tracker.journal);
  for (const write of plan.ofEntities) mirrorJoin(tracker, edits, write);

  const gone: Entry[] = [];
  for (const entry of changed) {
    if (entry.isGone) gone.push(entry);
    if (entry.isGone && entry.isStub) {
      // A query may have read the row after it was removed by its key.
      const twin = holderOfKey(tracker, entry, entry.original);
      if (twin) gone.push(twin);
    }
  }
  for (const entry of gone) tracker.release(entry);
  for (const write of plan.ofEntities) if (write.kind !== 'delete') acceptRow(tracker, write);
  for (const entry of changed) settle(tracker, entry);
  if (gone.length > 0) dropFromCollections(tracker, edits, gone);
  edits.apply();
}

/** Lets go of entities whose rows went without a write of their own. */
export function releaseGone(tracker: ChangeTracker, gone: readonly Entry[]): void {
  const edits = new CollectionEdits(tracker.journal);
  for (const entry of gone) tracker.release(entry);
  dropFromCollections(tracker, edits, gone);
  edits.apply();
}

function holderOfKey(tracker: ChangeTracker, { type }: Entry, values: readonly unknown[]): Entry | undefined {
  const map = tracker.mapOf(type);
  const slot = map.slotOf(type.key, identityAt(values, type.key));
  return slot === undefined ? undefined : map.entryAt(slot);
}

function acceptRow(tracker: ChangeTracker, write: Write): void {
  const { journal } = tracker;
  const entry = write.entry!;
  if (entry.type.role === 'join') return tracker.release(entry);
  assignWritten(journal, write, entry.entity);
  if (write.lists) journal.set(entry, 'lists', acceptLists(journal, write, entry.lists));
  journal.record(entry, 'original', entry.original, (entry.original = write.values));
  tracker.setStatus(entry, 'existing');
  if (write.kind !== 'insert') return;

  // The database took the key, so a tracked entity that has it too has lost its row.
  const stale = holderOfKey(tracker, entry, write.values);
  if (stale) tracker.release(stale);
  const map = tracker.mapOf(entry.type);
  map.indexAdded(entry, undefined);
  map.index(entry);
}

/** Gives the object what the row got without it: keys, defaults, versions and the column's own spelling. */
function assignWritten(journal: Journal, write: Write, holder: object): void {
  const { layout, given, values, received } = write;
  for (const column of layout.columns) {
    const { property } = column;
    const value = given[property.index];
    const kept = values[property.index];
    if ((value === kept && column.isSimple) || property.shadow || kept === undefined) continue;
    // The entity's own Date or JSON object stays, also if it was edited while the row was on its way.
    if (value != null && !column.isSimple && !received.includes(property)) continue;
    if (layout.get(holder, property.index) !== value || (!column.isSimple && column.holds(value, kept)))
      continue;
    assignProperty(journal, layout, holder, property, column.valueOf(kept));
  }
  if (write.kind === 'insert') fillAbsent(journal, layout, holder);
}

function fillAbsent(journal: Journal, { ownedObjects, ownedLists }: Layout, holder: object): void {
  for (const { path } of ownedObjects)
    if (valueAt(holder, path) === undefined) assignAt(journal, holder, path, null);
  for (const list of ownedLists)
    if (ownedItems(holder, list) === undefined) assignAt(journal, holder, list.path, []);
}

function acceptLists(journal: Journal, write: Write, before: Entry['lists']): ItemSnapshot['lists'] {
  return write.layout.ownedLists.map(
    (list, position) =>
      write.lists?.get(list)?.map(({ item, row }) => {
        assignWritten(journal, row, item);
        return { values: row.values, lists: acceptLists(journal, row, undefined) };
      }) ?? before?.[position],
  );
}

function settle(tracker: ChangeTracker, entry: Entry): void {
  const { journal } = tracker;
  if (entry.doomed) journal.set(entry, 'doomed', false);
  if (entry.status === 'detached') return;
  const { links } = entry;
  for (let position = 0; links && position < links.length; position++) {
    const link = links[position];
    if (link?.principal?.arrivals) journal.set(link.principal, 'arrivals', undefined);
    else if (link && !link.principal) tracker.linker.revisit(entry, entry.type.foreignKeys[position]);
  }
  if (links) journal.record(entry, 'links', links, (entry.links = undefined));
  if (entry.forced) journal.set(entry, 'forced', undefined);
  if (entry.shadows) journal.set(entry, 'shadows', undefined);
}

/** A join entity that the application added, moved or removed shows in the many-to-many collections too. */
function mirrorJoin(tracker: ChangeTracker, edits: CollectionEdits, { entry, kind, type }: Write): void {
  if (type.role !== 'set' || type.foreignKeys.length < 2) return;
  for (const navigation of navigationsThrough(type)) mirrorLink(tracker, edits, entry!, kind, navigation);
}

function mirrorLink(
  tracker: ChangeTracker,
  edits: CollectionEdits,
  entry: Entry,
  kind: WriteKind,
  navigation: ManyToManyNavigation,
): void {
  const ends = [navigation.foreignKey, navigation.targetForeignKey];
  const [oldOwner, oldItem] = ends.map(end => tracker.originalPrincipal(entry, end));
  const [owner, item] = kind === 'delete' ? [] : ends.map(end => tracker.principalOf(entry, end));
  if (owner === oldOwner && item === oldItem) return;
  if (oldOwner && oldItem) edits.remove(oldOwner, navigation, oldItem.entity);
  if (owner && item) edits.add(owner, navigation, item.entity);
}

const throughByType = new WeakMap<EntityType, ManyToManyNavigation[]>();

function navigationsThrough(join: EntityType): ManyToManyNavigation[] {
  return throughByType.get(join) ?? findNavigationsThrough(join);
}

function findNavigationsThrough(join: EntityType): ManyToManyNavigation[] {
  const all = new Set(join.foreignKeys.flatMap(({ principal }) => principal.navigations));
  const navigations = [...all].filter(
    (n): n is ManyToManyNavigation => n.kind === 'manyToMany' && n.join === join,
  );
  throughByType.set(join, navigations);
  return navigations;
}

function dropFromCollections(tracker: ChangeTracker, edits: CollectionEdits, gone: readonly Entry[]): void {
  const entities = new Set<object>(gone.map(entry => entry.entity));
  const roots = new Set(gone.map(entry => entry.type.root));
  for (const owner of tracker.entries.values()) {
    owner.seen?.forEach((seen, position) => {
      const navigation = owner.layout.relations[position];
      if (!seen || navigation.kind === 'belongsTo' || !roots.has(navigation.target.root)) return;
      for (const item of seen.items) if (entities.has(item)) edits.remove(owner, navigation, item);
    });
  }
}
