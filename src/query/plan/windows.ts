import { QueryError } from '../../errors/index.js';
import type { Aggregate, Node, Ranking } from '../../expressions/node.js';
import type { ValueType } from '../../model/value-type.js';
import { text } from '../../sql/tree.js';
import { aggregateOf } from './aggregates.js';
import { scalar, type Scalar } from './planned.js';
import type { Scope } from './scope.js';
import { sortTerms } from './steps.js';
import { scalarOf } from './values.js';

const RANKINGS: Record<Ranking, string> = { rowNumber: 'ROW_NUMBER', rank: 'RANK', denseRank: 'DENSE_RANK' };

export function planWindow({ args, detail, type }: Node, outer: Scope): Scalar {
  const { selection } = outer;
  if (!selection || !outer.projecting) {
    throw new QueryError(
      'over() belongs directly in a select(). Select the value first, then filter or sort by it.',
    );
  }
  const scope = { ...outer, projecting: false };
  const [partition, keys, value] = args;
  const order = sortTerms(keys, scope);
  const ranking: string | undefined = RANKINGS[detail as Ranking];
  const over = selection.over(
    partition.args.map(key => scalarOf(key, scope)),
    detail === 'rowNumber' ? selection.totalOrder(order) : order,
    ranking !== undefined,
  );
  if (ranking) return scalar(text`${ranking}() ${over}`, type as ValueType, false);
  const operand = value && scalarOf(value, scope);
  return aggregateOf(
    scope.planner,
    detail as Aggregate,
    operand,
    type as ValueType,
    (name, argument) => text`${name}(${argument}) ${over}`,
  );
}
