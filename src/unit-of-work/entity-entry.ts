import { QueryError } from '../errors/index.js';
import type { NavigationName, Target } from '../expressions/collection-types.js';
import { findProperty, type EntityType, type Property } from '../model/metadata.js';
import { navigationQuery } from '../query/keys/by-key.js';
import type { Query } from '../query/query.js';
import { keyToFollow, relationNamed } from './loading.js';
import { readStored, takeStoredRow } from './stored-rows.js';
import { changedProperties, itemsOf, stateOf, valuesObject } from './tracking/differences.js';
import type { EntityState, Entry } from './tracking/entry.js';
import { layoutOf, valueAt } from './tracking/layout.js';
import { changedLists } from './tracking/owned-lists.js';
import { setState } from './tracking/states.js';
import type { Workspace } from './workspace.js';

export interface Change<Value = unknown> {
  readonly original: Value | undefined;
  readonly current: Value;
}

/** What an update would write, by property. One inside an owned object has dots: `address.city`. */
export type Changes<T> = { readonly [K in keyof T]?: Change<T[K]> } & {
  readonly [path: string]: Change | undefined;
};

/** One column of a tracked entity. A shadow property can be read and set only through this. */
export interface PropertyEntry<Value = unknown> {
  value: Value;
  readonly original: Value | undefined;
  readonly isModified: boolean;
}

/** What a unit of work knows about one entity. */
export class EntityEntry<T extends object = object> {
  readonly #workspace: Workspace;
  readonly #type: EntityType;
  readonly #detects: boolean;

  /** @internal */
  constructor(
    workspace: Workspace,
    readonly entity: T,
    type: EntityType,
    detects: boolean,
  ) {
    this.#workspace = workspace;
    this.#type = type;
    this.#detects = detects;
  }

  /** The name of the entity's set. */
  get set(): string {
    return this.#type.name;
  }

  /** Setting it to `unchanged` takes the entity's values for the row's, and `modified` writes them all. */
  get state(): EntityState {
    const entry = this.#detected();
    return entry ? stateOf(entry) : 'detached';
  }

  set state(state: EntityState) {
    const workspace = this.#workspace;
    workspace.edit('set a state', () => setState(workspace.tracker, this.entity, this.#type, state));
  }

  /** A copy of the values as they were read or last saved. Undefined for an entity that has no row. */
  get original(): Partial<T> | undefined {
    const entry = this.#workspace.tracker.findEntry(this.entity);
    return entry && !entry.isNew
      ? (valuesObject(entry.layout, entry.original, entry.lists) as Partial<T>)
      : undefined;
  }

  /**
   * What an update would write, by property.
   *
   * @example uow.entry(album).changes.title?.original
   */
  get changes(): Changes<T> {
    const entry = this.#detected();
    return (entry ? changesOf(entry) : {}) as Changes<T>;
  }

  /**
   * One column, which may be a shadow property.
   *
   * @example uow.entry(post).property('editedBy').value = user.name;
   */
  property<K extends keyof T & string>(name: K): PropertyEntry<T[K]>;
  property<Value = unknown>(name: string): PropertyEntry<Value>;
  property(name: string): PropertyEntry {
    const property = findProperty(this.#type, name);
    if (!property) throw new QueryError(`${this.#type.name} has no column property "${name}".`);
    return propertyEntry(this.#workspace, () => this.#tracked(), property);
  }

  /**
   * A query for what a navigation leads to, which does not load it.
   *
   * @example await uow.entry(artist).query('albums').count();
   */
  query<K extends NavigationName<T>>(name: K): Query<Target<T[K]>> {
    const navigation = relationNamed(this.#type, name);
    const key = keyToFollow(this.#workspace, this.#tracked(), navigation);
    return navigationQuery(this.#workspace.context, navigation, key) as never;
  }

  /** A copy of the values that the database has now, or null if it has no such row. */
  async databaseValues(): Promise<Partial<T> | null> {
    const workspace = this.#workspace;
    const entry = this.#tracked();
    const stored = await workspace.reading(() => readStored(workspace, entry));
    return stored ? (valuesObject(entry.layout, stored.values, stored.lists) as Partial<T>) : null;
  }

  /** Drops the entity's edits and gives it the database's values. If its row is gone, it is detached. */
  async reload(): Promise<void> {
    const workspace = this.#workspace;
    const { tracker } = workspace;
    const entry = this.#tracked();
    await workspace.reading(async () => {
      if (entry.isNew)
        throw new QueryError(`This entity of ${this.set} is not saved yet, so it has no row to reload.`);
      const stored = await readStored(workspace, entry);
      if (entry.status !== 'detached') tracker.atomically(() => takeStoredRow(tracker, entry, stored));
    });
  }

  #detected(): Entry | undefined {
    const workspace = this.#workspace;
    // A hook runs for each entity of a save, right after that save's own detection.
    if (this.#detects && workspace.gate.current?.kind !== 'save') workspace.detect();
    return workspace.tracker.findEntry(this.entity);
  }

  #tracked(): Entry {
    const entry = this.#workspace.tracker.findEntry(this.entity) ?? this.#detected();
    if (!entry) throw notTrackedError(this.#type);
    return entry;
  }
}

export function notTrackedError({ name }: EntityType): QueryError {
  return new QueryError(
    `This entity of ${name} is not tracked. Read it through this unit of work, or attach it.`,
    {
      code: 'NOT_TRACKED',
    },
  );
}

function propertyEntry(workspace: Workspace, tracked: () => Entry, property: Property): PropertyEntry {
  const { tracker } = workspace;
  return {
    get value() {
      return tracked().value(property);
    },
    set value(value) {
      const entry = tracked();
      workspace.edit('set a property', () => entry.assign(tracker.journal, property, value));
    },
    get original() {
      const { layout, original } = tracked();
      return layout.columns[property.index].valueOf(original[property.index]);
    },
    get isModified() {
      const entry = tracked();
      return !entry.isNew && changedProperties(entry).includes(property);
    },
  };
}

export function changesOf(entry: Entry): Changes<object> {
  if (entry.isNew || entry.isGone) return {};
  const { layout, original, entity } = entry;
  const columns = changedProperties(entry).map((property): [string, Change] => [
    property.name,
    {
      original: layout.columns[property.index].valueOf(original[property.index]),
      current: entry.value(property),
    },
  ]);
  const lists = changedLists(entry).map((list): [string, Change] => {
    const snapshots = entry.lists?.[layout.ownedLists.indexOf(list)];
    return [
      list.name,
      {
        original: snapshots && itemsOf(layoutOf(list.target), snapshots),
        current: valueAt(entity, list.path),
      },
    ];
  });
  return Object.fromEntries([...columns, ...lists]);
}
