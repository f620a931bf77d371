import type { EntityType, Property } from '../../model/metadata.js';
import { isMarkedDeleted } from '../../model/scoping.js';
import type { Identities } from '../../query/tracker.js';
import type { Snapshot } from './columns.js';
import { Entry, hasProperties, identityAt } from './entry.js';
import type { Journal } from './journal.js';
import { layoutOf, type Fields, type Layout } from './layout.js';
import { SlotIndex } from './slot-index.js';

/** Slots by the values of an alternate key, for the slots before `indexed`. */
interface AlternateIndex {
  readonly slots: Map<unknown, number>;
  indexed: number;
}

export interface IdentityMapOwner {
  readonly journal: Journal;
  /** Every entry there is, by its entity. */
  readonly entries: Map<object, Entry>;
  rowRead(map: IdentityMap, slot: number): void;
}

/**
 * The tracked entities of one hierarchy. Each has a slot in parallel arrays, where one that was only read
 * costs no more than its snapshot. Slots are only appended, so a rollback cuts the arrays short.
 */
export class IdentityMap implements Identities {
  entities: (Fields | undefined)[] = [];
  records: (Snapshot | Entry | undefined)[] = [];
  /** Entities that have a row, by its key. */
  private slots = new SlotIndex();
  /** Added entities whose key is known. One may replace a deleted row that has the same key. */
  private added = new Map<unknown, Entry>();
  /** By slot, and only in a hierarchy of several classes. */
  private layouts: Layout[] | undefined;
  private alternates: Map<readonly Property[], AlternateIndex> | undefined;
  private readonly rootLayout: Layout;
  private readonly hasShadowKey: boolean;
  private vacant = 0;
  private journaledIn = -1;

  constructor(
    readonly root: EntityType,
    private readonly owner: IdentityMapOwner,
  ) {
    this.rootLayout = layoutOf(root);
    this.layouts = root.derived.length > 0 ? [] : undefined;
    this.hasShadowKey = root.key.some(property => property.shadow);
  }

  /** Whether any of its entities has a row. */
  get hasRows(): boolean {
    return this.slots.size > 0;
  }

  find(identity: unknown): object | undefined {
    const slot = this.slots.get(identity);
    const added = this.added.size > 0 ? this.added.get(identity) : undefined;
    if (added || slot === undefined) return added?.entity;
    // A query must not give an object that has nothing but a key.
    return this.isStubAt(slot) ? undefined : this.entities[slot];
  }

  standing(identity: unknown): 'added' | 'live' | 'deleted' {
    if (this.added.has(identity)) return 'added';
    return isMarkedDeleted(this.root, this.snapshotAt(this.slots.get(identity)!)!) ? 'deleted' : 'live';
  }

  expect(count: number): void {
    this.slots.expectedSize = this.slots.size + count;
  }

  add(identity: unknown, entity: object, type: EntityType, plain: unknown[]): void {
    const layout = type === this.root ? this.rootLayout : layoutOf(type);
    const { mutableColumns } = layout;
    for (let n = 0; n < mutableColumns.length; n++) {
      const { index } = mutableColumns[n].property;
      plain[index] = mutableColumns[n].keep(plain[index]);
    }
    const slot = this.append(entity as Fields, layout, plain);
    this.slots.set(identity, slot);
    // Nothing on such an entity leads back to its slot.
    if (this.hasShadowKey) this.entryAt(slot);
    this.owner.rowRead(this, slot);
  }

  isStubAt(slot: number): boolean {
    const record = this.records[slot];
    return record instanceof Entry && record.isStub;
  }

  layoutAt(slot: number): Layout {
    return this.layouts ? this.layouts[slot] : this.rootLayout;
  }

  snapshotAt(slot: number): Snapshot | undefined {
    const record = this.records[slot];
    return record instanceof Entry ? record.original : record;
  }

  entryAt(slot: number): Entry {
    const record = this.records[slot];
    if (record instanceof Entry) return record;
    const entry = new Entry(this.entities[slot]!, this.layoutAt(slot), 'existing', record);
    entry.slot = slot;
    entry.announced = 'unchanged';
    this.records[slot] = entry;
    this.owner.entries.set(entry.entity, entry);
    return entry;
  }

  /** The slot of the entity whose row has these values for `key`. */
  slotOf(key: readonly Property[], identity: unknown): number | undefined {
    if (key === this.root.key) return this.slots.get(identity);
    let index = (this.alternates ??= new Map()).get(key) as AlternateIndex | undefined;
    if (!index) this.alternates.set(key, (index = { slots: new Map(), indexed: 0 }));
    for (; index.indexed < this.records.length; index.indexed++) {
      const snapshot = this.snapshotAt(index.indexed);
      if (snapshot && hasProperties(this.layoutAt(index.indexed).type, key)) {
        index.slots.set(identityAt(snapshot, key), index.indexed);
      }
    }
    const slot = identity === undefined ? undefined : index.slots.get(identity);
    return slot !== undefined && this.records[slot] ? slot : undefined;
  }

  addedWith(identity: unknown): Entry | undefined {
    return this.added.get(identity);
  }

  /** Gives an entry a slot. `index` then makes it findable. */
  admit(entry: Entry): void {
    entry.slot = this.append(entry.entity, entry.layout, entry);
    this.owner.entries.set(entry.entity, entry);
  }

  /** Files an entry that has a row under its snapshot's key. */
  index(entry: Entry): void {
    this.putSlot(identityAt(entry.original, this.root.key), entry.slot);
    if (!this.alternates) return;
    for (const [key, { slots }] of this.alternates) {
      if (hasProperties(entry.type, key)) slots.set(identityAt(entry.original, key), entry.slot);
    }
  }

  /** Files an added entry under another key, or under none. */
  indexAdded(entry: Entry, identity: unknown): void {
    if (identity === entry.identity) return;
    if (this.added.get(entry.identity) === entry) this.putAdded(entry.identity, undefined);
    if (identity !== undefined) this.putAdded(identity, entry);
    this.owner.journal.set(entry, 'identity', identity);
  }

  /** Takes an entry that has a row out of the index, as when the row turns out to be gone. */
  unindex(entry: Entry): void {
    const identity = identityAt(entry.original, this.root.key);
    if (this.slots.get(identity) === entry.slot) this.putSlot(identity, undefined);
  }

  release(entry: Entry): void {
    const { slot, entity } = entry;
    this.indexAdded(entry, undefined);
    this.unindex(entry);
    this.entities[slot] = this.records[slot] = undefined;
    this.owner.entries.delete(entity);
    this.vacant++;
    this.owner.journal.onUndo(() => {
      this.entities[slot] = entity;
      this.records[slot] = entry;
      this.owner.entries.set(entity, entry);
      this.vacant--;
    });
  }

  clear(): void {
    const { entities, records, layouts, slots, added, vacant } = this;
    this.owner.journal.onUndo(() => {
      Object.assign(this, { entities, records, layouts, slots, added, vacant, alternates: undefined });
    });
    this.entities = [];
    this.records = [];
    this.layouts &&= [];
    this.slots = new SlotIndex();
    this.added = new Map();
    this.alternates = undefined;
    this.vacant = 0;
    this.journaledIn = -1;
  }

  /** Renumbers the slots if most are vacant, and says whether it did. The journal must be closed. */
  compact(): boolean {
    if (this.vacant * 2 <= this.records.length) return false;
    const { records } = this;
    const isTaken = (_: unknown, slot: number): boolean => records[slot] !== undefined;
    let next = 0;
    const renumbered = records.map(record => (record ? next++ : -1));
    this.slots.renumber(renumbered);
    for (const record of records) if (record instanceof Entry) record.slot = renumbered[record.slot];
    this.entities = this.entities.filter(isTaken);
    this.layouts = this.layouts?.filter(isTaken);
    this.records = records.filter(isTaken);
    this.alternates = undefined;
    this.vacant = 0;
    return true;
  }

  private append(entity: Fields, layout: Layout, record: Snapshot | Entry): number {
    const { journal } = this.owner;
    const slot = this.records.length;
    if (this.journaledIn !== journal.epoch && journal.isOpen) this.journalAppends(slot);
    this.entities.push(entity);
    this.records.push(record);
    this.layouts?.push(layout);
    return slot;
  }

  private journalAppends(length: number): void {
    const { journal, entries } = this.owner;
    this.journaledIn = journal.epoch;
    journal.onUndo(() => {
      for (let slot = length; slot < this.records.length; slot++) {
        const record = this.records[slot];
        const identity = record && identityAt(this.snapshotAt(slot)!, this.root.key);
        if (this.slots.get(identity) === slot) this.slots.delete(identity);
        if (!(record instanceof Entry)) continue;
        record.status = 'detached';
        entries.delete(record.entity);
      }
      this.entities.length = this.records.length = length;
      if (this.layouts) this.layouts.length = length;
      this.alternates = undefined;
    });
  }

  private putSlot(identity: unknown, slot: number | undefined): void {
    this.owner.journal.onUndoWith(IdentityMap.restoreSlot, this, identity, this.slots.get(identity));
    setOrDelete(this.slots, identity, slot);
  }

  private static restoreSlot(
    this: void,
    map: IdentityMap,
    identity: unknown,
    slot: number | undefined,
  ): void {
    setOrDelete(map.slots, identity, slot);
    map.alternates = undefined;
  }

  private putAdded(identity: unknown, entry: Entry | undefined): void {
    this.owner.journal.onUndoWith(setOrDelete, this.added, identity, this.added.get(identity));
    setOrDelete(this.added, identity, entry);
  }
}

function setOrDelete<Value>(
  index: { set(identity: unknown, value: Value): unknown; delete(identity: unknown): unknown },
  identity: unknown,
  value: Value | undefined,
): void {
  if (value === undefined) index.delete(identity);
  else index.set(identity, value);
}
