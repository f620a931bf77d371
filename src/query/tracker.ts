import type { EntityType, Navigation } from '../model/metadata.js';

/** What a tracking query needs from a unit of work. */
export interface Tracker {
  /** The identity map of a hierarchy. Asked once for each statement, not for each row. */
  identities(root: EntityType): Identities;
  /**
   * An included or loaded navigation has arrived: entities in the query's order, or a reference or null.
   * The tracker sets the property, keeping unsaved edits. `complete` is false when an include filtered or paged it.
   * Owned collections come this way too, with items that are not tracked themselves.
   */
  navigationLoaded(
    owner: object,
    navigation: Navigation,
    loaded: object[] | object | null,
    complete: boolean,
  ): void;
  /** Runs one query's reading, which may span statements, so that the tracker can keep it apart from a save. */
  reading<T>(work: () => T | Promise<T>): T | Promise<T>;
}

export interface Identities {
  /** `identity` is what `identityOf` gives for the key's plain values. */
  find(identity: unknown): object | undefined;
  /** Of an entity that `find` gives: whether it has a row, and whether that was soft-deleted when it was read. */
  standing?(identity: unknown): 'added' | 'live' | 'deleted';
  /** Says that up to this many entities are about to be added. */
  expect?(count: number): void;
  /**
   * Starts to track an entity that was just read. `plain` holds the plain value of each of `type.properties`,
   * shadow ones included, and now belongs to the tracker. A Date, bytes, JSON or array value in it may be
   * the very object that the entity holds.
   */
  add(identity: unknown, entity: object, type: EntityType, plain: unknown[]): void;
}
