import { checkOptionNames, NotFoundError, QueryError } from '../errors/index.js';
import { NO_ARGS, Node, sequenceOf, typeOfEntity, type NodeType } from '../expressions/node.js';
import { logical } from '../expressions/nodes/conditions.js';
import { memberNode } from '../expressions/nodes/members.js';
import { plainStep } from '../expressions/nodes/steps.js';
import {
  entityTypeOf,
  findProperty,
  type EntityType,
  type ObjectClass,
  type Property,
} from '../model/metadata.js';
import { asOfStep, type HistoryOptions } from '../query/history.js';
import { plainKey } from '../query/keys/by-key.js';
import { plainComparison, whereColumns } from '../query/keys/key-conditions.js';
import { Query } from '../query/query.js';
import { RUN_OPTIONS } from '../query/run/execution.js';
import { setNode } from '../query/set-node.js';
import type { RunOptions } from '../sql/session.js';
import { create } from './commands.js';
import type { Fields } from './tracking/layout.js';
import type { Workspace } from './workspace.js';

export interface RestoreAsOfOptions extends HistoryOptions, RunOptions {
  /** Also restores a version that a filter hides. The tenant still applies. */
  readonly ignoreFilters?: boolean;
}

/** The database and the save set these, so a past value has no place in them. */
function isRestorable(property: Property): boolean {
  const { stamps } = property.declaredBy;
  if (property === stamps?.updatedAt || property === stamps?.updatedBy) return false;
  return (
    !property.computed && !property.rowVersion && property !== property.declaredBy.discriminator?.property
  );
}

function rowOf(type: EntityType, key: readonly unknown[], ignoresFilters: boolean | undefined): Node {
  const rows = ignoresFilters ? plainStep('ignoreFilters', setNode(type)) : setNode(type);
  return whereColumns(rows, type, type.key, columns =>
    logical(
      'and',
      columns.map((column, index) => plainComparison('eq', column, key[index])),
    ),
  );
}

/** Selects an object of the properties, by their names. */
function selectProperties(rows: Node, type: EntityType, properties: readonly Property[]): Node {
  const row = new Node('variable', 0, NO_ARGS, typeOfEntity(type));
  const fields = properties.map(p => new Node('field', p.name, [memberNode(row, p)], p.type));
  const shape: NodeType = {
    kind: 'record',
    isArray: false,
    fields: new Map(properties.map(p => [p.name, p.type])),
  };
  const body = new Node('record', false, fields, shape);
  return new Node('select', undefined, [rows, new Node('lambda', 0, [body], shape)], sequenceOf(shape));
}

/** Owned objects that are on both sides are edited in place, so that their computed properties stay as they are. */
function copyState(holder: ObjectClass, past: Fields, present: Fields): void {
  for (const [name, member] of holder.members) {
    if (member.kind === 'owned' && past[name] && present[name])
      copyState(member, past[name] as Fields, present[name] as Fields);
    else if (member.kind === 'owned' || member.kind === 'ownedMany') present[name] = past[name];
    else if (member.kind === 'property' && !member.shadow && !member.isKey && isRestorable(member))
      present[name] = past[name];
  }
}

/** Gives the entity the state it had at the instant, and adds it again if it has been deleted since. */
export async function restoreAsOf(
  workspace: Workspace,
  set: EntityType,
  given: unknown,
  instant: unknown,
  options: RestoreAsOfOptions = {},
): Promise<object> {
  checkOptionNames(options, ['ignoreFilters', 'withoutHistory', ...RUN_OPTIONS], 'restoreAsOf()');
  const { ignoreFilters, withoutHistory, signal, timeout } = options;
  const key = plainKey(set, given);
  const first = (rows: Node): Promise<Fields | null> =>
    new Query<Fields>(workspace.context, rows).firstOrNull({ signal, timeout });
  const then = (type: EntityType): Node =>
    asOfStep(rowOf(type, key, ignoreFilters), instant, { withoutHistory });
  const past = await first(then(set));
  if (!past) {
    throw new NotFoundError(
      `restoreAsOf() found no version of that row of ${set.name} at that instant. history() lists the versions there are.`,
    );
  }
  const type = entityTypeOf(workspace.metadata, past)!;
  const shadows = type.properties.filter(property => property.shadow && isRestorable(property));
  const hidden = shadows.length > 0 ? await first(selectProperties(then(type), type, shadows)) : {};

  // A row that a filter hides now is still there, and must not be inserted a second time.
  const present = await first(rowOf(type.root, key, true));
  if (!present) {
    const values = Object.entries(past).filter(([name]) => {
      const property = findProperty(type, name);
      return !property || isRestorable(property);
    });
    return create(workspace, type, { ...Object.fromEntries(values), ...hidden });
  }
  const { tracker } = workspace;
  const entry = tracker.findEntry(present)!;
  if (entry.type !== type) {
    throw new QueryError(
      `That row was one of ${type.name} then and is one of ${entry.type.name} now. Remove it and save before restoreAsOf().`,
    );
  }
  workspace.edit('restore an entity', () => {
    copyState(type, past, present);
    for (const property of shadows)
      if (!property.isKey) entry.assign(tracker.journal, property, hidden?.[property.name]);
  });
  return present;
}
