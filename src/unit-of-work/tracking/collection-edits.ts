import { QueryError } from '../../errors/index.js';
import type { Navigation } from '../../model/metadata.js';
import { lazily, newMap } from '../maps.js';
import type { Entry } from './entry.js';
import type { Journal } from './journal.js';
import type { Fields } from './layout.js';
import { isObject } from './owned-lists.js';

/** What a navigation holds, as a list. Gives `undefined` if it is not loaded. */
export function relatedOf(entity: object, navigation: Navigation): readonly object[] | undefined {
  const value = (entity as Fields)[navigation.name];
  if (value == null) return value === null && !navigation.isCollection ? [] : undefined;
  if (navigation.isCollection ? Array.isArray(value) : isObject(value)) {
    return navigation.isCollection ? (value as object[]) : [value];
  }
  throw new QueryError(
    `${navigation.label} must hold ${navigation.isCollection ? 'an array of entities' : 'an entity or null'}.`,
  );
}

export function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

/** A collection is edited in place, since the application may hold the array. */
export function setRelated(journal: Journal, entity: Fields, navigation: Navigation, items: object[]): void {
  const current = entity[navigation.name];
  if (!navigation.isCollection) return journal.set(entity, navigation.name, items.at(-1) ?? null);
  if (!Array.isArray(current) || Object.isFrozen(current)) return journal.set(entity, navigation.name, items);
  if (sameItems(current, items)) return;
  const old = current.slice();
  refill(current, items);
  journal.onUndo(() => {
    if (sameItems(current, items)) refill(current, old);
  });
}

export function refill(array: unknown[], items: readonly unknown[]): void {
  array.length = 0;
  for (const item of items) array.push(item);
}

/** Gathers fix-up's edits to the principals' side, so that each collection is rewritten once. */
export class CollectionEdits {
  private edits: Map<Navigation, Map<Entry, Map<object, boolean>>> | undefined;

  constructor(private readonly journal: Journal) {}

  /** A collection that is not loaded, or only in part, stays as it is. */
  add(owner: Entry, navigation: Navigation, item: object): void {
    if (!navigation.isCollection || owner.seenOf(navigation)?.complete)
      this.of(owner, navigation).set(item, true);
  }

  remove(owner: Entry, navigation: Navigation, item: object): void {
    if (owner.seenOf(navigation)) this.of(owner, navigation).set(item, false);
  }

  /** What was seen gets the same edits, so that the application's own can still be told from them. */
  apply(): void {
    for (const [navigation, owners] of this.edits ?? []) {
      for (const [owner, edits] of owners) {
        const seen = owner.seenOf(navigation);
        const before = seen?.items ?? [];
        const current = relatedOf(owner.entity, navigation);
        const known = new Set(before);
        const arriving = [...edits.keys()].filter(item => edits.get(item) && !known.has(item));
        const stays = (item: object): boolean => edits.get(item) !== false;
        if (arriving.length === 0 && before.every(stays)) continue;

        const items = [...before.filter(stays), ...arriving];
        if (navigation.isCollection) {
          const held = new Set(current);
          const edited = current && [...current.filter(stays), ...arriving.filter(item => !held.has(item))];
          if (edited) setRelated(this.journal, owner.entity, navigation, edited);
        } else if (!current || sameItems(current, before)) {
          setRelated(this.journal, owner.entity, navigation, items);
        }
        const complete = seen?.complete ?? true;
        owner.setSeen(this.journal, navigation, {
          items: navigation.isCollection ? items : items.slice(-1),
          complete,
        });
      }
    }
    this.edits = undefined;
  }

  private of(owner: Entry, navigation: Navigation): Map<object, boolean> {
    return lazily(lazily((this.edits ??= new Map()), navigation, newMap), owner, newMap);
  }
}
