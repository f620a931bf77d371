import { QueryError } from '../../errors/index.js';
import { isOfType, type EntityType, type Navigation, type Property } from '../../model/metadata.js';
import { identityOf } from '../../query/keys/identity.js';
import { duplicateKeyError, type ChangeTracker } from './change-tracker.js';
import { Entry, identityAt, type EntityState } from './entry.js';
import { AS_ADDED, AS_UNCHANGED, isFixed, trackGraph, unknownStateError, writableMembers } from './graphs.js';
import { instantiate, layoutOf, partLeftOut } from './layout.js';
import { snapshotsOfLists } from './owned-lists.js';

/** Takes back a removal. */
export function revive(tracker: ChangeTracker, entry: Entry): void {
  if (entry.isStub) {
    throw new QueryError(
      `This entity of ${entry.type.name} was removed by its key, and has no other values. Detach it instead.`,
    );
  }
  if (entry.erases) tracker.journal.set(entry, 'erases', false);
  if (entry.status === 'deleted') tracker.setStatus(entry, 'existing');
  if (entry.status !== 'discarded') return;
  tracker.setStatus(entry, 'added');
  tracker.indexAdded(entry);
}

export function force(tracker: ChangeTracker, entry: Entry, members: Iterable<Property | Navigation>): void {
  if (entry.isNew) return;
  tracker.journal.set(entry, 'forced', new Set([...(entry.forced ?? []), ...members]));
  tracker.notice(entry);
}

/** The columns and owned lists that these names, or the owned objects of these names, stand for. */
export function membersNamed(type: EntityType, names: readonly string[]): (Property | Navigation)[] {
  const writable = type.properties.filter(p => !isFixed(type, p) && !p.computed && !p.rowVersion);
  const members = [...writable, ...layoutOf(type).ownedLists];
  const all = names.flatMap(name => {
    const named = members.filter(member => member.name === name || member.name.startsWith(`${name}.`));
    if (named.length === 0)
      throw new QueryError(`${type.name} has no property "${name}" that an update can write.`);
    return named;
  });
  const missing = partLeftOut(type, all, property => writable.includes(property));
  if (!missing) return all;
  throw new QueryError(
    `${missing.label} is required in an object that may be absent in a row, so an update must name it with the others.`,
  );
}

/** Makes a tracked entity one whose row is yet to be inserted. */
export function markAdded(tracker: ChangeTracker, entry: Entry): void {
  const { journal } = tracker;
  revive(tracker, entry);
  if (entry.isNew) return;
  const shadows = entry.type.properties.map(property =>
    property.shadow ? entry.value(property) : undefined,
  );
  tracker.mapOf(entry.type).unindex(entry);
  journal.set(entry, 'shadows', shadows);
  journal.set(entry, 'original', []);
  journal.set(entry, 'lists', undefined);
  journal.set(entry, 'forced', undefined);
  tracker.setStatus(entry, 'added');
  tracker.indexAdded(entry);
}

/** Takes the entity's values to be its row's. */
function markUnchanged(tracker: ChangeTracker, entry: Entry): void {
  const { journal } = tracker;
  const { type } = entry;
  const map = tracker.mapOf(type);
  const values = entry.keptValues(type.properties);
  if (type.discriminator) values[type.discriminator.property.index] ??= type.discriminator.value;
  const identity = identityAt(values, type.key);
  if (identity === undefined)
    throw new QueryError(`An entity of ${type.name} needs its whole key to be unchanged.`);
  if ((map.slotOf(type.key, identity) ?? entry.slot) !== entry.slot) throw duplicateKeyError(type);
  map.unindex(entry);
  map.indexAdded(entry, undefined);
  journal.set(entry, 'isPresumed', true);
  journal.set(entry, 'original', values);
  journal.set(entry, 'lists', snapshotsOfLists(entry.entity, entry.layout));
  journal.set(entry, 'forced', undefined);
  tracker.setStatus(entry, 'existing');
  map.index(entry);
}

export function setState(tracker: ChangeTracker, entity: object, type: EntityType, state: EntityState): void {
  const entry = tracker.findEntry(entity);
  if (!entry) {
    trackGraph(tracker, entity, type, node =>
      !node.parent ? state : (state === 'added' ? AS_ADDED : AS_UNCHANGED)(node),
    );
  } else if (state === 'detached') {
    tracker.release(entry);
  } else if (state === 'deleted') {
    tracker.remove(entry);
  } else if (state === 'added') {
    markAdded(tracker, entry);
  } else if (state === 'unchanged' || state === 'modified') {
    revive(tracker, entry);
    if (state === 'unchanged' || entry.isNew) markUnchanged(tracker, entry);
    if (state === 'modified') force(tracker, entry, writableMembers(entry.type));
  } else {
    throw unknownStateError();
  }
}

/** Marks a row for deletion without reading it. `key` holds plain values. */
export function removeByKey(
  tracker: ChangeTracker,
  type: EntityType,
  key: unknown[],
  version: number | undefined,
  hard = false,
): void {
  const { rowVersion } = type;
  if (version !== undefined && !(rowVersion && Number.isSafeInteger(version))) {
    throw new QueryError(
      rowVersion
        ? `${rowVersion.label} must be an integer.`
        : `${type.name} has no row version. Pass the key alone.`,
    );
  }
  const map = tracker.mapOf(type);
  const identity = identityOf(key);
  const slot = map.slotOf(type.key, identity);
  const known = map.addedWith(identity) ?? (slot === undefined ? undefined : map.entryAt(slot));
  if (known && !isOfType(known.type, type)) {
    throw new QueryError(`This key belongs to an entity of ${known.type.name}, not of ${type.name}.`);
  }
  const entry = known ?? new Entry(instantiate(type), layoutOf(type), 'deleted', []);
  if (!known) {
    entry.isStub = entry.isPresumed = true;
    type.key.forEach((property, part) => {
      const column = entry.layout.columns[property.index];
      entry.original[property.index] = column.keep(key[part]);
      entry.assign(tracker.journal, property, column.valueOf(entry.original[property.index]));
    });
    tracker.admit(entry);
  }
  if (rowVersion && (version !== undefined || !known)) entry.assign(tracker.journal, rowVersion, version);
  tracker.remove(entry, hard);
}
