import { QueryError } from '../errors/index.js';
import type { Expression } from '../expressions/expression-types.js';
import {
  isStep,
  itemType,
  NO_ARGS,
  Node,
  sequenceOf,
  type Comparison,
  type NodeType,
} from '../expressions/node.js';
import { logical } from '../expressions/nodes/conditions.js';
import { fieldNode } from '../expressions/nodes/members.js';
import { operand } from '../expressions/nodes/operands.js';
import { isStandIn } from '../expressions/stand-ins/scope.js';
import type { EntityType } from '../model/metadata.js';
import { BOOLEAN, TIMESTAMP } from '../model/value-type.js';
import { temporalStep } from './plan/history-steps.js';

/** An entity as it was during a period, which holds `validFrom` and ends just before `validTo`. */
export interface Version<T> {
  entity: T;
  validFrom: Date;
  /** The last millisecond of the year 9999 for a version that is still current. */
  validTo: Date;
}

export interface HistoryOptions {
  /** What to do on reaching an entity that is not temporal: throw (the default), or read its present rows. */
  readonly withoutHistory?: 'error' | 'current';
}

/** A date, or a parameter of a compiled query. */
export type Instant = Date | Expression<Date>;

/** Steps that mean the same for the versions of rows as for the rows. */
const BEFORE_HISTORY: ReadonlySet<string> = new Set([
  'where',
  'include',
  'ignoreFilters',
  'tag',
  'untracked',
  'orderBy',
  'thenBy',
]);
/** No callback gets this number. */
const VERSION_VARIABLE = -3;

function instantNode(instant: unknown, call: string): Node {
  const isDate = instant instanceof Date && !Number.isNaN(instant.getTime());
  const node = isDate || isStandIn(instant) ? operand(instant, TIMESTAMP, `${call}()`) : undefined;
  if (node?.op === 'value' || node?.op === 'parameter') return node;
  throw new QueryError(`${call}() takes a valid Date, or a parameter of a compiled query.`);
}

function allowsCurrent(options: HistoryOptions | undefined, call: string): boolean {
  const { withoutHistory = 'error', ...rest } = options ?? {};
  if (!['error', 'current'].includes(withoutHistory) || Object.keys(rest).length > 0) {
    throw new QueryError(`${call}() has one option, withoutHistory, which is 'error' or 'current'.`);
  }
  return withoutHistory === 'current';
}

/** The entity that a chain starts from, which must be a temporal set. */
export function temporalRoot(chain: Node, call: string): EntityType {
  if (isStep(chain)) return temporalRoot(chain.args[0], call);
  if (chain.op !== 'set') {
    throw new QueryError(
      `${call}() needs a query that starts from a set. Raw SQL and functions have no history.`,
      {
        code: 'NO_HISTORY',
      },
    );
  }
  const type = chain.detail as EntityType;
  if (type.history) return type;
  throw new QueryError(`${call}() needs history, and ${type.name} has none. Give it { temporal: true }.`, {
    code: 'NO_HISTORY',
  });
}

function checkSource(source: Node, call: string): void {
  temporalRoot(source, call);
  const earlier = temporalStep(source);
  if (earlier)
    throw new QueryError(`${call}() cannot follow ${earlier.op}(): a query looks at the past in one way.`);
}

export function asOfStep(source: Node, instant: unknown, options?: HistoryOptions): Node {
  checkSource(source, 'asOf');
  return new Node(
    'asOf',
    allowsCurrent(options, 'asOf'),
    [source, instantNode(instant, 'asOf')],
    source.type,
  );
}

export function historyStep(source: Node, options?: HistoryOptions): Node {
  checkSource(source, 'history');
  for (let node = source; isStep(node); node = node.args[0])
    if (!BEFORE_HISTORY.has(node.op))
      throw new QueryError(`Call history() before ${node.op}(), not after it.`);
  const fields = new Map<string, NodeType>([
    ['entity', itemType(source)],
    ['validFrom', TIMESTAMP],
    ['validTo', TIMESTAMP],
  ]);
  const version: NodeType = { kind: 'record', fields, isArray: false };
  return new Node('history', allowsCurrent(options, 'history'), [source], sequenceOf(version));
}

type Bound = readonly [field: 'validFrom' | 'validTo', op: Comparison, instant: Node];

export function wherePeriod(versions: Node, ...bounds: readonly Bound[]): Node {
  const version = new Node('variable', VERSION_VARIABLE, NO_ARGS, itemType(versions));
  const tests = bounds.map(
    ([field, op, instant]) =>
      new Node(op, undefined, [fieldNode(version, field, TIMESTAMP), instant], BOOLEAN),
  );
  const condition = new Node('lambda', VERSION_VARIABLE, [logical('and', tests)], BOOLEAN);
  return new Node('where', undefined, [versions, condition], versions.type);
}

export function rangeStep(
  versions: Node,
  call: 'between' | 'fromTo' | 'containedIn',
  from: unknown,
  to: unknown,
): Node {
  const [start, end] = [instantNode(from, call), instantNode(to, call)];
  return call === 'containedIn'
    ? wherePeriod(versions, ['validFrom', 'gte', start], ['validTo', 'lte', end])
    : wherePeriod(versions, ['validFrom', call === 'between' ? 'lte' : 'lt', end], ['validTo', 'gt', start]);
}

export function refusePast(source: Node, call: string): void {
  const step = temporalStep(source);
  if (step)
    throw new QueryError(`${call}() cannot change the past rows of ${step.op}(). Query the set itself.`);
}
