import { QueryError } from '../../errors/index.js';
import type { Aggregate, Node, Ranking } from '../../expressions/node.js';
import { direction } from '../../expressions/nodes/sort-keys.js';
import { INT, type ValueType } from '../../model/value-type.js';
import { text } from '../../sql/tree.js';
import { aggregateOf } from './aggregates.js';
import { pushDown } from './derived-table.js';
import { scalar, type Scalar } from './planned.js';
import type { Scope } from './scope.js';
import type { Selection } from './selection.js';
import { enter, sortTerms } from './steps.js';
import { scalarOf } from './values.js';

const RANKINGS: Record<Ranking, string> = { rowNumber: 'ROW_NUMBER', rank: 'RANK', denseRank: 'DENSE_RANK' };

const LONG_KINDS: ReadonlySet<string> = new Set(['string', 'enum', 'bytes', 'json', 'array', 'native']);

function runningOverLongKeys(node: Node): Node[] {
  if (node.op !== 'window') return node.op === 'lambda' ? [] : node.args.flatMap(runningOverLongKeys);
  const isLong = node.args[1].args.some(key => LONG_KINDS.has(key.args[0].type.kind));
  return isLong && !Object.hasOwn(RANKINGS, node.detail as string) ? [node] : [];
}

/** Where a running aggregate cannot be ordered by text, a subquery first turns that order into numbers. */
export function rankLongKeys(selection: Selection, scope: Scope, lambda: Node): Scope['ranks'] {
  const windows = selection.planner.syntax.framesShortKeysOnly ? runningOverLongKeys(lambda.args[0]) : [];
  if (windows.length === 0) return undefined;
  const inner = enter(selection, scope, lambda);
  const ranks = windows.map(({ args: [, keys] }) =>
    scalar(text`DENSE_RANK() ${selection.over([], sortTerms(keys, inner))}`, INT, false),
  );
  const exported = pushDown(selection);
  return new Map(windows.map((window, at) => [window, exported(ranks[at])]));
}

export function planWindow(node: Node, outer: Scope): Scalar {
  const { args, detail, type } = node;
  const { selection } = outer;
  if (!selection || !outer.projecting) {
    throw new QueryError(
      'over() belongs directly in a select(). Select the value first, then filter or sort by it.',
    );
  }
  const scope = { ...outer, projecting: false };
  const [partition, keys, value] = args;
  const rank = outer.ranks?.get(node);
  const order = rank ? [{ key: rank, direction: direction(false) }] : sortTerms(keys, scope);
  const ranking: string | undefined = RANKINGS[detail as Ranking];
  const over = selection.over(
    partition.args.map(key => scalarOf(key, scope)),
    detail === 'rowNumber' ? selection.totalOrder(order) : order,
    ranking !== undefined,
  );
  if (ranking) {
    const call = text`${ranking}() ${over}`;
    return scalar(scope.planner.syntax.ranking?.(call) ?? call, type as ValueType, false);
  }
  const operand = value && scalarOf(value, scope);
  return aggregateOf(
    scope.planner,
    detail as Aggregate,
    operand,
    type as ValueType,
    (name, argument) => text`${name}(${argument}) ${over}`,
  );
}
