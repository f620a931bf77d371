import { checkOptionNames, QueryError } from '../errors/index.js';
import { findProperty, type EntityType } from '../model/metadata.js';
import { isMarkedDeleted } from '../model/scoping.js';
import { liveMarks } from '../query/scoping/stamper.js';
import type { ChangeTracker } from './tracking/change-tracker.js';
import {
  AS_ADDED,
  AS_MODIFIED,
  AS_UNCHANGED,
  classNamedBy,
  trackGraph,
  typeOfObject,
  writableMembers,
  type StateChooser,
} from './tracking/graphs.js';
import { instantiate, type Fields } from './tracking/layout.js';
import { isObject } from './tracking/owned-lists.js';
import { force, membersNamed, revive } from './tracking/states.js';
import type { Workspace } from './workspace.js';

/** One way to change what is tracked. Repositories and the unit of work offer the same ones. */
export type Command = (tracker: ChangeTracker, entity: object, type: EntityType) => void;

/** Applies a command to one entity or a list, and to none of them if one is refused. */
export function runCommand<Given>(
  workspace: Workspace,
  name: string,
  command: Command,
  given: Given,
  expected?: EntityType,
): Given {
  const { tracker } = workspace;
  workspace.edit(`${name} an entity`, () => {
    for (const entity of listOf(given)) {
      const known = tracker.entries.get(entity)?.type;
      const isKnown = known && (!expected || known.root === expected.root);
      command(tracker, entity, isKnown ? known : typeOfObject(tracker, entity, expected, name));
    }
  });
  return given;
}

export function listOf(given: unknown): readonly object[] {
  // A copy, since the list may be a collection that fix-up edits.
  return Array.isArray(given) || given instanceof Set ? [...(given as Iterable<object>)] : [given as object];
}

/** A key that nothing will generate is missing by mistake. */
function tracking(choose: StateChooser): Command {
  return (tracker, entity, type) => {
    const isGenerated = type.key.some(part => part.generated ?? part.default);
    const entry = trackGraph(tracker, entity, type, node =>
      choose(node.parent || isGenerated ? node : { ...node, hasKey: true }),
    )!;
    revive(tracker, entry);
  };
}

export const add: Command = (tracker, entity, type) =>
  revive(tracker, trackGraph(tracker, entity, type, AS_ADDED)!);
export const attach: Command = tracking(AS_UNCHANGED);

export function update(properties: readonly string[] | undefined): Command {
  if (properties !== undefined && !Array.isArray(properties)) {
    throw new QueryError("update takes a list of property names, as in update(album, ['title']).");
  }
  return (tracker, entity, type) => {
    const members = properties ? membersNamed(type, properties) : writableMembers(type);
    // Named properties are those of a row that exists, and of that row alone.
    const alone: StateChooser = node => (node.parent ? 'detached' : 'unchanged');
    if (!properties) tracking(AS_MODIFIED)(tracker, entity, type);
    else revive(tracker, tracker.entryOf(entity, type) ?? trackGraph(tracker, entity, type, alone)!);
    force(tracker, tracker.entries.get(entity)!, members);
  };
}

export interface RemoveOptions {
  /** Deletes the row for good, though the entity has `softDelete`. */
  readonly hard?: boolean;
}

export function isHard(options: RemoveOptions | undefined): boolean {
  checkOptionNames(options, ['hard'], 'A removal');
  return options?.hard === true;
}

export function remove(options: RemoveOptions | undefined): Command {
  const hard = isHard(options);
  return (tracker, entity, type) => {
    if (!tracker.findEntry(entity)) attach(tracker, entity, type);
    tracker.remove(tracker.entries.get(entity)!, hard);
  };
}

/** Takes back a removal that is not saved yet, and else clears the marks of a soft delete. */
export const restore: Command = (tracker, entity, type) => {
  const known = tracker.findEntry(entity);
  const wasRemoved = known?.status === 'deleted' || known?.status === 'discarded';
  if (!wasRemoved && !type.softDelete) {
    throw new QueryError(
      `restore needs the softDelete option, which ${type.name} lacks, or a removal that is not saved yet.`,
    );
  }
  if (known) revive(tracker, known);
  else attach(tracker, entity, type);
  const entry = tracker.entries.get(entity)!;
  if (wasRemoved && !isMarkedDeleted(type, entry.original)) return;
  if (!known && entry.isNew) throw new QueryError(`restore needs the key of the entity of ${type.name}.`);
  const marks = liveMarks(type);
  for (const [property, value] of marks) entry.assign(tracker.journal, property, value);
  force(
    tracker,
    entry,
    marks.map(([property]) => property),
  );
};

export const detach: Command = (tracker, entity) => {
  const entry = tracker.findEntry(entity);
  if (entry) tracker.release(entry);
};

/** A constructor that takes no arguments is run, so that the class's field initializers apply. */
export function create(workspace: Workspace, expected: EntityType, values: unknown): object {
  if (!isObject(values)) throw new QueryError(`${expected.name}.create takes an object of property values.`);
  const type = classNamedBy(values, expected);
  const entity =
    type.create || type.ctor.length > 0 ? instantiate(type) : (Reflect.construct(type.ctor, []) as Fields);
  const given = Object.entries(values).filter(
    ([name, value]) => value !== undefined && name !== '__proto__' && name !== 'constructor',
  );
  const isShadow = (name: string): boolean =>
    (type.members.get(name) as { shadow?: boolean } | undefined)?.shadow === true;
  for (const [name, value] of given) if (!isShadow(name)) entity[name] = value;

  const { tracker } = workspace;
  workspace.edit('create an entity', () => {
    const entry = trackGraph(tracker, entity, type, AS_ADDED)!;
    for (const [name, value] of given)
      if (isShadow(name)) entry.assign(tracker.journal, findProperty(type, name)!, value);
  });
  return entity;
}
