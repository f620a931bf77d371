import { uuidv7 } from 'uuidv7';
import { QueryError } from '../../errors/index.js';
import { managedProperties } from '../../model/build/scoping.js';
import {
  entityTypeOf,
  isOfType,
  withDerived,
  type EntityType,
  type Navigation,
  type Property,
} from '../../model/metadata.js';
import { acceptRelations } from './attached-relations.js';
import { duplicateKeyError, type ChangeTracker } from './change-tracker.js';
import { relatedOf } from './collection-edits.js';
import { Entry, type EntityState } from './entry.js';
import { layoutOf, valueAt, type Fields } from './layout.js';
import { isObject, snapshotsOfLists } from './owned-lists.js';

/** An untracked entity that a walk through a graph has come to. */
export interface GraphNode {
  readonly entity: object;
  readonly set: string;
  /** The entity that holds this one. Absent at the start. */
  readonly parent: object | undefined;
  /** The property of `parent` that holds it. */
  readonly navigation: string | undefined;
  /** Whether every part of its key has a value. */
  readonly hasKey: boolean;
}

/** `detached` leaves the entity, and what only it leads to, untracked. */
export type StateChooser = (node: GraphNode) => EntityState;

export const AS_ADDED: StateChooser = () => 'added';
export const AS_UNCHANGED: StateChooser = node => (node.hasKey ? 'unchanged' : 'added');
export const AS_MODIFIED: StateChooser = node => (node.hasKey ? 'modified' : 'added');

/** The mapping of an instance. A plain object, such as a parsed request body, is taken to be `expected`. */
export function typeOfObject(
  tracker: Pick<ChangeTracker, 'metadata'>,
  entity: unknown,
  expected: EntityType | undefined,
  place: string,
): EntityType {
  if (!isObject(entity))
    throw new QueryError(`${place} needs an entity, and got ${entity === null ? 'null' : typeof entity}.`);
  const type = entityTypeOf(tracker.metadata, entity) ?? (expected && classNamedBy(entity, expected));
  if (!type) {
    throw new QueryError(
      `${place} got an object whose class is not in the model. Pass an instance, or give a plain object to its set.`,
    );
  }
  if (expected && !isOfType(type, expected)) {
    throw new QueryError(`${place} needs an entity of ${expected.name}, and got one of ${type.name}.`);
  }
  return type;
}

export function classNamedBy(values: object, expected: EntityType): EntityType {
  const property = expected.discriminator?.property;
  const given =
    property && layoutOf(expected).columns[property.index].tryKeep(valueAt(values, property.path));
  return (
    (given != null && withDerived(expected).find(type => type.discriminator!.value === given)) || expected
  );
}

/** Tracks an entity that change detection found in a navigation. */
export function trackReached(tracker: ChangeTracker, entity: object, navigation: Navigation): Entry {
  const known = tracker.entries.get(entity);
  if (known && isOfType(known.type, navigation.target)) return known;
  const type = typeOfObject(tracker, entity, navigation.target, navigation.label);
  const read = tracker.entryOf(entity, type);
  if (read) return read;
  // A key that only a save could have given shows that the entity has a row.
  const isStored = (node: GraphNode): boolean =>
    node.hasKey && tracker.metadata.sets.get(node.set)!.key.some(part => part.generated === 'identity');
  const isDependent = navigation.kind === 'hasMany' || navigation.kind === 'hasOne';
  const choose: StateChooser = node =>
    !isStored(node) ? 'added' : isDependent && !node.parent ? 'modified' : 'unchanged';
  return trackGraph(tracker, entity, type, choose)!;
}

interface Step {
  readonly entity: object;
  readonly type: EntityType;
  readonly parent: object | undefined;
  readonly navigation: Navigation | undefined;
}

function nodeOf({ entity, type, parent, navigation }: Step): GraphNode {
  const hasKey = type.key.every(part => !part.shadow && valueAt(entity, part.path) != null);
  return { entity, set: type.name, parent, navigation: navigation?.name, hasKey };
}

/** Tracks what can be reached from `start` without passing another tracked entity. Gives the entry of `start`. */
export function trackGraph(
  tracker: ChangeTracker,
  start: object,
  startType: EntityType,
  choose: StateChooser,
): Entry | undefined {
  const steps: Step[] = [{ entity: start, type: startType, parent: undefined, navigation: undefined }];
  const attached: [Entry, EntityState][] = [];
  let declined: Set<object> | undefined;
  for (const step of steps) {
    const { entity, type, parent } = step;
    let entry = tracker.entryOf(entity, type);
    if (entry ? parent : declined?.has(entity)) continue;
    if (!entry) {
      const state = choose === AS_ADDED ? 'added' : choose(nodeOf(step));
      if (state === 'detached') {
        (declined ??= new Set()).add(entity);
        continue;
      }
      if (state === 'added') entry = trackAdded(tracker, entity as Fields, type);
      else attached.push([(entry = trackStored(tracker, entity as Fields, type, state)), state]);
    }
    if (!entry.layout.hasRelated(entity)) continue;
    for (const navigation of entry.layout.relations) {
      for (const item of relatedOf(entity, navigation) ?? []) {
        const itemType =
          tracker.entries.get(item)?.type ?? typeOfObject(tracker, item, navigation.target, navigation.label);
        steps.push({ entity: item, type: itemType, parent: entity, navigation });
      }
    }
  }
  if (declined) ignoreDeclined(tracker, steps, declined);
  for (const [entry, state] of attached) acceptRelations(tracker, entry, state === 'modified');
  return tracker.entries.get(start);
}

function trackAdded(tracker: ChangeTracker, entity: Fields, type: EntityType): Entry {
  const entry = new Entry(entity, layoutOf(type), 'added');
  generateKeys(tracker, entry);
  tracker.admit(entry);
  if (entry.identity !== undefined) checkKeyIsFree(tracker, entry);
  return entry;
}

function checkKeyIsFree(tracker: ChangeTracker, { type, identity }: Entry): void {
  const slot = tracker.mapOf(type).slotOf(type.root.key, identity);
  const rival = slot === undefined ? undefined : tracker.mapOf(type).entryAt(slot);
  // A dependent's row may be on its way out as an orphan, which only the next detection can tell.
  if (rival && !rival.isGone && !type.foreignKeys.some(({ properties }) => properties.some(p => p.isKey))) {
    throw duplicateKeyError(type);
  }
}

function trackStored(tracker: ChangeTracker, entity: Fields, type: EntityType, state: EntityState): Entry {
  const layout = layoutOf(type);
  if (state !== 'unchanged' && state !== 'modified' && state !== 'deleted') throw unknownStateError();

  const original = layout.read(entity).map((value, index) => layout.columns[index].tryKeep(value));
  if (type.discriminator) original[type.discriminator.property.index] ??= type.discriminator.value;
  const missing = type.key.find(part => original[part.index] == null);
  if (missing) {
    throw new QueryError(
      `${missing.label} needs a valid value for the entity to be ${state}. Set it, or add the entity.`,
    );
  }
  const entry = new Entry(entity, layout, state === 'deleted' ? 'deleted' : 'existing', original);
  entry.isPresumed = true;
  if (layout.ownedLists.length > 0) entry.lists = snapshotsOfLists(entity, layout);
  if (state === 'modified') entry.forced = writableMembers(type);
  tracker.admit(entry);
  return entry;
}

export function unknownStateError(): QueryError {
  return new QueryError('A state must be one of added, unchanged, modified, deleted and detached.');
}

/** A key that Mortise makes is there from the start, so that the application can use it before the save. */
export function generateKeys(tracker: ChangeTracker, entry: Entry): void {
  for (const property of entry.type.key) generateKey(tracker, entry, property);
}

function generateKey(tracker: ChangeTracker, entry: Entry, property: Property): void {
  const make =
    property.generated === 'uuid' ? uuidv7 : property.default?.kind === 'function' && property.default.make;
  if (!make || entry.value(property) != null) return;
  if (isForeignKey(entry.type, property)) return;
  const column = entry.layout.columns[property.index];
  entry.assign(tracker.journal, property, property.generated ? column.valueOf(make()) : make());
}

export function isForeignKey({ foreignKeys }: EntityType, property: Property): boolean {
  return foreignKeys.some(({ properties }) => properties.includes(property));
}

export function writableMembers(type: EntityType): Set<Property | Navigation> {
  // A copy that was read long ago must not undo a delete or rewrite who made the row.
  const managed = managedProperties(type);
  const columns = type.properties.filter(
    property => !isFixed(type, property) && !property.shadow && !managed.includes(property),
  );
  return new Set([...columns, ...layoutOf(type).ownedLists]);
}

/** Whether other rows, or the row's class or tenant, depend on the value. */
export function isFixed(type: EntityType, property: Property): boolean {
  if (property.isKey || property === type.discriminator?.property || property === type.tenant) return true;
  for (const { principalKey } of type.referencedBy) if (principalKey.includes(property)) return true;
  return false;
}

/** Marks them as seen where they are, so that change detection does not track them after all. */
function ignoreDeclined(tracker: ChangeTracker, steps: readonly Step[], declined: ReadonlySet<object>): void {
  for (const parent of new Set(steps.map(step => declined.has(step.entity) && step.parent))) {
    const owner = parent && tracker.entries.get(parent);
    if (!owner) continue;
    for (const navigation of owner.layout.relations) {
      const ignored = relatedOf(parent, navigation)?.filter(item => declined.has(item)) ?? [];
      if (ignored.length === 0) continue;
      const items = [...(owner.seenOf(navigation)?.items ?? []), ...ignored];
      owner.setSeen(tracker.journal, navigation, { items, complete: false });
    }
  }
}
