import type { EntityType, ForeignKey, Navigation, Property } from '../../model/metadata.js';
import { identityOf, identityOfValue } from '../../query/keys/identity.js';
import type { Snapshot } from './columns.js';
import type { Journal } from './journal.js';
import { valueAt, type Fields, type Layout } from './layout.js';

/** What the next save will do with an entity: insert, nothing, update or delete. It ignores a detached one. */
export type EntityState = 'added' | 'unchanged' | 'modified' | 'deleted' | 'detached';

/** `discarded` was added and removed again. It stays known so that a collection cannot bring it back. */
export type Status = 'added' | 'existing' | 'deleted' | 'discarded' | 'detached';

/** Where a foreign key points since it was last reconciled, if that may differ from the snapshot. */
export interface Link {
  /** Absent when the key is null or the principal is not tracked. */
  readonly principal: Entry | undefined;
  /** What the foreign key's properties held then. */
  readonly values: readonly unknown[];
  /** A required dependent was taken from its principal. */
  readonly orphaned: boolean;
  /** The run of fix-up that made it. */
  readonly round: number;
}

/** What a navigation held when it was last reconciled. A reference is a list of one or none. */
export interface Seen {
  readonly items: readonly object[];
  /** Whether it holds every related entity. Only then does fix-up add to it. */
  readonly complete: boolean;
  /** The run of reading that loaded it, if one did. */
  readonly loadedIn?: number;
}

/** An owned item's snapshot, and those of its own lists. */
export interface ItemSnapshot {
  readonly values: Snapshot;
  lists: (readonly ItemSnapshot[] | undefined)[];
}

const NOTHING_KNOWN: Snapshot = [];

/** A tracked entity's bookkeeping. An entity that was only read has none until something needs it. */
export class Entry {
  slot = -1;
  /** The identity under which an added entity can be found, if its key is known. */
  identity: unknown = undefined;
  /** To be deleted as an orphan or by a cascade. Each detection decides it afresh. */
  doomed = false;
  /** It was removed with `hard`. */
  erases = false;
  /** A principal that loses its row takes this one's with it. Each detection decides it afresh. */
  isDragged = false;
  /** Made from a key alone, so its other values say nothing. */
  isStub = false;
  /** It was not read, so only the application says that its row is of this class. */
  isPresumed = false;
  /** Written even if they equal the snapshot. */
  forced: ReadonlySet<Property | Navigation> | undefined = undefined;
  /** Shadow values that were set, by property index. */
  shadows: unknown[] | undefined = undefined;
  /** By position in `type.foreignKeys`. */
  links: (Link | undefined)[] | undefined = undefined;
  /** By position in `layout.relations`. */
  seen: (Seen | undefined)[] | undefined = undefined;
  /** By position in `layout.ownedLists`. */
  lists: (readonly ItemSnapshot[] | undefined)[] | undefined = undefined;
  /** Dependents that were linked here since the last save. Some may have moved on. */
  arrivals: Entry[] | undefined = undefined;
  /** The state that listeners last heard of. */
  announced: EntityState = 'detached';

  constructor(
    readonly entity: Fields,
    readonly layout: Layout,
    public status: Status,
    public original: Snapshot = NOTHING_KNOWN,
  ) {}

  get type(): EntityType {
    return this.layout.type;
  }

  /** Whether the database has no row for it. */
  get isNew(): boolean {
    return this.status === 'added' || this.status === 'discarded';
  }

  /** Whether it will have no row after the next save. */
  get isGone(): boolean {
    return this.doomed || this.status === 'deleted' || this.status === 'discarded';
  }

  /** Whether deleting it only marks its row. */
  get keepsRow(): boolean {
    return this.type.softDelete !== undefined && !this.isNew && !this.erases && !this.isDragged;
  }

  value(property: Property): unknown {
    if (!property.shadow) return this.layout.get(this.entity, property.index);
    const set = this.shadows?.[property.index];
    return set !== undefined
      ? set
      : this.layout.columns[property.index].valueOf(this.original[property.index]);
  }

  /** Every property's value, by index. */
  values(): unknown[] {
    const values = this.layout.read(this.entity);
    for (const property of this.layout.shadows) values[property.index] = this.value(property);
    return values;
  }

  /** The current value as a snapshot would hold it. */
  kept(property: Property): unknown {
    const column = this.layout.columns[property.index];
    const value = this.value(property);
    const original = this.original[property.index];
    return column.holds(value, original) ? original : column.tryKeep(value);
  }

  keptValues(properties: readonly Property[]): unknown[] {
    if (properties.length === 1) return [this.kept(properties[0])];
    const values: unknown[] = [];
    for (const property of properties) values.push(this.kept(property));
    return values;
  }

  /** The identity that the key has now, or `undefined` if a part of it is missing. */
  currentIdentity(): unknown {
    const { key } = this.layout.type;
    return key.length === 1
      ? (identityOfValue(this.kept(key[0])) ?? undefined)
      : identityOfKey(this.keptValues(key));
  }

  /** Whether these properties surely are as the snapshot has them. */
  hasOriginal(properties: readonly Property[]): boolean {
    for (const property of properties) {
      const isSame = this.value(property) === this.original[property.index];
      if (!isSame || !this.layout.columns[property.index].isSimple) return false;
    }
    return true;
  }

  assign(journal: Journal, property: Property, value: unknown): void {
    if (property.shadow)
      journal.record(
        this as Entry,
        'shadows',
        this.shadows,
        (this.shadows = withItem(this.shadows, property.index, value)),
      );
    else assignProperty(journal, this.layout, this.entity, property, value);
  }

  linkOf(foreignKey: ForeignKey): Link | undefined {
    return this.links?.[this.type.foreignKeys.indexOf(foreignKey)];
  }

  setLink(journal: Journal, foreignKey: ForeignKey, link: Link | undefined): void {
    const links = withItem(this.links, this.type.foreignKeys.indexOf(foreignKey), link);
    journal.record(this as Entry, 'links', this.links, (this.links = links));
  }

  seenOf(navigation: Navigation): Seen | undefined {
    return this.seen?.[this.layout.relations.indexOf(navigation)];
  }

  setSeen(journal: Journal, navigation: Navigation, seen: Seen | undefined): void {
    if (seen === this.seenOf(navigation)) return;
    const all = withItem(this.seen, this.layout.relations.indexOf(navigation), seen);
    journal.record(this as Entry, 'seen', this.seen, (this.seen = all));
  }
}

/** A copy with one item replaced, and no larger than it must be. */
export function withItem<Item>(
  list: readonly (Item | undefined)[] | undefined,
  position: number,
  item: Item,
): (Item | undefined)[] {
  if (!list && position === 0) return [item];
  const copy = new Array<Item | undefined>(Math.max(list?.length ?? 0, position + 1));
  if (list) for (let at = 0; at < list.length; at++) copy[at] = list[at];
  copy[position] = item;
  return copy;
}

export function assignProperty(
  journal: Journal,
  layout: Layout,
  entity: object,
  { path }: Property,
  value: unknown,
): void {
  if (path.length === 1) layout.set(journal, entity as Fields, path[0], value);
  else assignAt(journal, entity, path, value);
}

/** Does nothing inside an owned object that is absent, and replaces one that is frozen by a copy. */
export function assignAt(journal: Journal, entity: object, path: readonly string[], value: unknown): void {
  const last = path.length - 1;
  const holder = valueAt(entity, path, last) as Fields | null | undefined;
  if (holder == null) return;
  if (last === 0 || !Object.isFrozen(holder)) return journal.set(holder, path[last], value);
  const copy: object = Object.setPrototypeOf(
    { ...holder, [path[last]]: value },
    Object.getPrototypeOf(holder),
  );
  assignAt(journal, entity, path.slice(0, last), Object.freeze(copy));
}

export function valuesAt(snapshot: readonly unknown[], properties: readonly Property[]): unknown[] {
  return properties.map(property => snapshot[property.index]);
}

/** Gives `undefined` if a part is null or not known: such a key points at nothing. */
export function identityOfKey(key: readonly unknown[]): unknown {
  for (const part of key) if (part == null) return undefined;
  return identityOf(key);
}

export function identityAt(snapshot: readonly unknown[], properties: readonly Property[]): unknown {
  return properties.length === 1
    ? (identityOfValue(snapshot[properties[0].index]) ?? undefined)
    : identityOfKey(valuesAt(snapshot, properties));
}

export function hasProperties(type: EntityType, properties: readonly Property[]): boolean {
  return properties.every(property => type.properties[property.index] === property);
}
