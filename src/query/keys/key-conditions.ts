import { QueryError } from '../../errors/index.js';
import { NO_ARGS, Node, stable, typeOfEntity } from '../../expressions/node.js';
import { comparison, logical } from '../../expressions/nodes/conditions.js';
import { includedRows, includeStep } from '../../expressions/nodes/includes.js';
import { memberNode } from '../../expressions/nodes/members.js';
import { plainNode } from '../../expressions/nodes/operands.js';
import { entityOfItems } from '../../expressions/nodes/steps.js';
import { withInclude } from '../../expressions/stand-ins/collection.js';
import { isStandIn } from '../../expressions/stand-ins/scope.js';
import type { EntityType, Navigation, Property } from '../../model/metadata.js';
import { BOOLEAN } from '../../model/value-type.js';
import { columnNormalizer, operandNormalizer, ValueProblem } from '../../model/values.js';
import { requireKey } from '../plan/entities.js';
import { after } from '../read/fetch.js';
import { runQuery, type Runner } from '../run/execution.js';
import { notFound } from '../run/runners.js';
import { hasNamedFilters } from '../scoping/filters.js';
import type { Identities } from '../tracker.js';
import { identityOf } from './identity.js';

/** No callback has this variable, so the condition can join a query at any depth. */
const KEY_VARIABLE = -1;

const keyNodes = new WeakMap<readonly Property[], Map<EntityType, readonly Node[]>>();

function columnNodes(type: EntityType, properties: readonly Property[]): readonly Node[] {
  let byType = keyNodes.get(properties);
  if (!byType) keyNodes.set(properties, (byType = new Map()));
  let nodes = byType.get(type);
  if (!nodes) {
    const row = stable(new Node('variable', KEY_VARIABLE, NO_ARGS, typeOfEntity(type)));
    byType.set(type, (nodes = properties.map(property => stable(memberNode(row, property)))));
  }
  return nodes;
}

/** Keeps the rows that meet a condition on their `properties`. */
export function whereColumns(
  source: Node,
  type: EntityType,
  properties: readonly Property[],
  condition: (columns: readonly Node[]) => Node,
): Node {
  const body = condition(columnNodes(type, properties));
  return new Node(
    'where',
    undefined,
    [source, new Node('lambda', KEY_VARIABLE, [body], BOOLEAN)],
    source.type,
  );
}

/** Compares a column with a plain value. */
export function plainComparison(op: 'eq' | 'gt', column: Node, plain: unknown): Node {
  return new Node(op, undefined, [column, plainNode(plain, (column.detail as Property).type)], BOOLEAN);
}

function isPlainRecord(value: unknown, { name, type }: Property): value is Record<string, unknown> {
  const isValue = value instanceof Date || value instanceof Uint8Array || isStandIn(value);
  return typeof value === 'object' && value !== null && !isValue && (!type.converter || name in value);
}

/** The value for each part of the key, as the user gave it. */
function keyValues(type: EntityType, key: unknown): unknown[] {
  const parts = type.key;
  if (key !== undefined && parts.length === 1 && !isPlainRecord(key, parts[0])) return [key];
  const values = parts.map(part =>
    typeof key === 'object' ? (key as Record<string, unknown> | null)?.[part.name] : undefined,
  );
  if (!values.includes(undefined)) return values;
  const form = parts.length === 1 ? `its ${parts[0].name}` : `{ ${parts.map(part => part.name).join(', ')} }`;
  throw new QueryError(`The key of ${type.name} is undefined or incomplete. Pass ${form}.`);
}

function plainPart(value: unknown, { type, label }: Property): unknown {
  try {
    if (value === null) throw new ValueProblem('must not be null');
    // A decimal must be spelled at its column's scale, as the identity map has it.
    return (type.kind === 'decimal' ? columnNormalizer : operandNormalizer)(type)(value);
  } catch (error) {
    throw error instanceof ValueProblem ? new QueryError(`The key ${label} ${error.message}.`) : error;
  }
}

/** A user's key as plain values. */
export function plainKey(type: EntityType, key: unknown): unknown[] {
  requireKey(type, 'A lookup by key');
  return keyValues(type, key).map((value, index) => plainPart(value, type.key[index]));
}

function includePath(source: Node, [navigation, ...rest]: readonly Navigation[]): Node {
  if (rest.length === 0) return withInclude(source, navigation.name, undefined);
  return includeStep(source, navigation, includePath(includedRows(navigation), rest));
}

export function rowByKey<Result>(source: Node, key: unknown, call: 'find' | 'get'): Runner<Result> {
  const type = entityOfItems(source, call);
  requireKey(type, `${call}()`);
  const missing = (): Result => {
    if (call === 'get') throw notFound(source, call, 'find');
    return null as Result;
  };
  const values = key === null ? [null] : keyValues(type, key);
  if (values.includes(null)) return missing;

  const matching = whereColumns(source, type, type.key, columns =>
    logical(
      'and',
      columns.map((column, index) => comparison('eq', column, values[index])),
    ),
  );
  const node = type.aggregate.reduce(includePath, matching);
  // Any other step may change the answer or load more, and then only the database knows.
  const asksTracker = source.op === 'set' && node === matching && !values.some(isStandIn);
  return invocation => {
    const { tracker } = invocation.context;
    const tracked =
      tracker && asksTracker
        ? visibleEntity(tracker.identities(type.root), type, trackedIdentity(type, values))
        : undefined;
    if (tracked instanceof type.ctor) return tracked as Result;
    return after(runQuery(node, invocation), results => (results[0] as Result) ?? missing());
  };
}

/** A tracked entity may have been read past a filter, and only the database knows whether a named one hides it. */
function visibleEntity(identities: Identities, type: EntityType, identity: unknown): object | undefined {
  const tracked = identities.find(identity);
  const isFiltered = tracked !== undefined && hasNamedFilters(type);
  if (!tracked || !(isFiltered || type.softDelete)) return tracked;
  const standing = identities.standing?.(identity);
  return standing === 'added' || (standing === 'live' && !isFiltered) ? tracked : undefined;
}

function trackedIdentity(type: EntityType, values: readonly unknown[]): unknown {
  try {
    return identityOf(values.map((value, index) => plainPart(value, type.key[index])));
  } catch {
    // A value that can be compared with the column but not stored in it, such as 1.5, is no row's key.
    return undefined;
  }
}
