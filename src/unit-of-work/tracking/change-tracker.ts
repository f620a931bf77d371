import { QueryError } from '../../errors/index.js';
import {
  entityTypeOf,
  isOfType,
  type EntityType,
  type ForeignKey,
  type ManyToManyNavigation,
  type ModelMetadata,
} from '../../model/metadata.js';
import { tenantOf, wrongTenantError, type View } from '../../query/scoping/view.js';
import { type Entry, identityAt, identityOfKey, type Status } from './entry.js';
import { IdentityMap, type IdentityMapOwner } from './identity-map.js';
import { Journal } from './journal.js';
import { layoutOf, valueAt } from './layout.js';
import { ReadLinker } from './read-linker.js';

/** An entity was put into a many-to-many collection, or taken out of it. */
export interface PairChange {
  readonly navigation: ManyToManyNavigation;
  readonly owner: Entry;
  readonly item: Entry;
  readonly linked: boolean;
  /** Whether the pair is known to have been the other way before. */
  readonly certain: boolean;
}

/** Hears of entries whose state may have changed. */
export interface TrackerObserver {
  rowRead(entry: Entry): void;
  notice(entry: Entry): void;
}

/** Everything that a unit of work tracks. */
export class ChangeTracker implements IdentityMapOwner {
  readonly journal = new Journal();
  readonly maps = new Map<EntityType, IdentityMap>();
  readonly linker: ReadLinker = new ReadLinker(this);
  entries = new Map<object, Entry>();
  /** In the order they were found, since the last save. */
  pairChanges: PairChange[] = [];
  observer: TrackerObserver | undefined;
  /** Entities that were let go. A reference that still holds one does not bring it back. */
  private released: WeakSet<object> | undefined;

  constructor(
    readonly metadata: ModelMetadata,
    readonly view?: View,
  ) {}

  mapOf({ root }: EntityType): IdentityMap {
    let map = this.maps.get(root);
    if (!map) this.maps.set(root, (map = new IdentityMap(root, this)));
    return map;
  }

  rowRead(map: IdentityMap, slot: number): void {
    this.linker.isBehind = true;
    this.observer?.rowRead(map.entryAt(slot));
  }

  /** Finds an entity that was only read by its key. `findEntry` also finds one whose key was edited. */
  entryOf(entity: object, type?: EntityType): Entry | undefined {
    const known = this.entries.get(entity);
    if (known) return known;
    const root = (type ?? entityTypeOf(this.metadata, entity))?.root;
    const map = root && this.maps.get(root);
    if (!root || !map?.hasRows) return undefined;
    const { columns } = layoutOf(root);
    const key = root.key.map(({ index, path }) => columns[index].tryKeep(valueAt(entity, path)));
    const slot = map.slotOf(root.key, identityOfKey(key));
    return slot !== undefined && map.entities[slot] === entity ? map.entryAt(slot) : undefined;
  }

  findEntry(entity: object): Entry | undefined {
    const found = this.entryOf(entity);
    const type = found ? undefined : entityTypeOf(this.metadata, entity);
    const map = type && this.maps.get(type.root);
    const slot = map?.entities.indexOf(entity as Entry['entity']) ?? -1;
    return slot < 0 ? found : map!.entryAt(slot);
  }

  /** The entity whose row a foreign key with this identity points at. */
  storedPrincipal({ principal, principalKey }: ForeignKey, identity: unknown): Entry | undefined {
    const map = identity === undefined ? undefined : this.maps.get(principal.root);
    const slot = map?.slotOf(principalKey, identity);
    return slot !== undefined && isOfType(map!.layoutAt(slot).type, principal)
      ? map!.entryAt(slot)
      : undefined;
  }

  originalPrincipal(entry: Entry, foreignKey: ForeignKey): Entry | undefined {
    return this.storedPrincipal(foreignKey, identityAt(entry.original, foreignKey.properties));
  }

  /** Where a dependent pointed when it was last reconciled. */
  principalOf(entry: Entry, foreignKey: ForeignKey): Entry | undefined {
    const link = entry.linkOf(foreignKey);
    if (!link) return this.originalPrincipal(entry, foreignKey);
    if (link.principal && link.principal.status !== 'detached') return link.principal;
    return link.orphaned ? undefined : this.storedPrincipal(foreignKey, identityOfKey(link.values));
  }

  /** Starts to track a new entry, whose key must be free. */
  admit(entry: Entry): void {
    const { type } = entry;
    if (!type.table || type.key.length === 0) throw readOnlyError(type);
    if (type.tenant || this.view?.lacksTables) this.claim(entry);
    const map = this.mapOf(type);
    map.admit(entry);
    this.notice(entry);
    if (entry.isNew) return this.indexAdded(entry);
    const identity = identityAt(entry.original, type.key);
    if (map.addedWith(identity) || map.slotOf(type.key, identity) !== undefined)
      throw duplicateKeyError(type);
    map.index(entry);
    this.linker.isBehind = true;
  }

  /** Gives a new entity the tenant, and refuses one that names another. */
  private claim(entry: Entry): void {
    const tenant = tenantOf(this.view, entry.type);
    if (tenant === undefined) return;
    const property = entry.type.tenant!;
    const value = entry.value(property);
    // A field initializer may have left '' or 0 there.
    if (entry.isNew && !value)
      entry.assign(this.journal, property, entry.layout.columns[property.index].valueOf(tenant));
    else if (value !== undefined && entry.kept(property) !== tenant) throw wrongTenantError(property);
  }

  /** The key of an added entity can change until it is saved. */
  indexAdded(entry: Entry): void {
    const { type } = entry;
    const identity = entry.status === 'added' ? entry.currentIdentity() : undefined;
    if (identity === entry.identity) return;
    const map = this.mapOf(type);
    const rival = map.addedWith(identity);
    // A clash with a tracked row is left to the database, since that row may yet be deleted in this save.
    if (rival && !rival.doomed && rival.currentIdentity() === identity) {
      throw duplicateKeyError(type);
    }
    map.indexAdded(entry, identity);
  }

  recordPair(change: PairChange): void {
    const { pairChanges } = this;
    pairChanges.push(change);
    this.journal.onUndo(() => pairChanges.pop());
  }

  setStatus(entry: Entry, status: Status): void {
    if (entry.status !== status) this.journal.record(entry, 'status', entry.status, (entry.status = status));
    this.notice(entry);
  }

  remove(entry: Entry, hard = false): void {
    if (hard) this.journal.set(entry, 'erases', true);
    this.setStatus(entry, entry.isNew ? 'discarded' : 'deleted');
    if (entry.isNew) this.indexAdded(entry);
  }

  notice(entry: Entry): void {
    if (!this.observer) return;
    this.observer.notice(entry);
    this.journal.onUndo(() => this.observer?.notice(entry));
  }

  release(entry: Entry): void {
    if (entry.status === 'detached') return;
    this.mapOf(entry.type).release(entry);
    this.setStatus(entry, 'detached');
    (this.released ??= new WeakSet()).add(entry.entity);
  }

  wasReleased(entity: object): boolean {
    return this.released?.has(entity) ?? false;
  }

  clear(): void {
    for (const entry of this.observer ? this.allEntries() : this.entries.values())
      this.setStatus(entry, 'detached');
    for (const map of this.maps.values()) map.clear();
    this.journal.set(this as ChangeTracker, 'entries', new Map());
    this.journal.set(this as ChangeTracker, 'pairChanges', []);
    this.linker.reset();
  }

  allEntries(): Entry[] {
    return [...this.maps.values()].flatMap(map =>
      map.records.flatMap((record, slot) => (record ? [map.entryAt(slot)] : [])),
    );
  }

  undo(mark: number): void {
    this.journal.undo(mark);
    this.linker.reset();
  }

  /** Runs synchronous work completely or not at all. */
  atomically<Result>(work: () => Result): Result {
    const mark = this.journal.begin();
    try {
      return work();
    } catch (error) {
      this.undo(mark);
      throw error;
    } finally {
      this.journal.end();
    }
  }

  /** Frees the slots of released entities, unless a rollback may still need them. */
  tidy(): void {
    if (this.journal.isOpen) return;
    for (const map of this.maps.values()) if (map.compact()) this.linker.reset();
  }
}

export function readOnlyError(type: EntityType): QueryError {
  return new QueryError(
    type.table
      ? `${type.name} has no key, so it cannot be tracked or saved. Use bulkInsert to add rows to it.`
      : `${type.name} is read-only: it has a view or a query, and no table to write to.`,
    { code: 'READ_ONLY' },
  );
}

export function duplicateKeyError({ name }: EntityType): QueryError {
  return new QueryError(
    `Another object with this key of ${name} is already tracked. Change that one, or detach it first.`,
    { code: 'KEY_ALREADY_TRACKED' },
  );
}
