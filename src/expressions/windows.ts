import { QueryError } from '../errors/index.js';
import { INT, type ValueType } from '../model/value-type.js';
import type { SortKeys, Summable } from './collection-types.js';
import type { Average, Expression, ExpressionOf, NumberExpression, Sum } from './expression-types.js';
import { expression } from './functions.js';
import { Node, UNTYPED, type Aggregate, type Ranking } from './node.js';
import { operand } from './nodes/operands.js';
import { aggregatedValue, aggregateType, type ValueAggregate } from './nodes/reductions.js';
import { sortKeyNodes } from './nodes/sort-keys.js';

export interface WindowOptions {
  /** Rows with equal values here form a window of their own. */
  readonly partitionBy?: Expression<unknown> | readonly Expression<unknown>[];
  /** With an order, an aggregate runs from the first row to this one and the rows that tie with it. */
  readonly orderBy?: SortKeys;
}

/** The functions of one window. `over` makes it. */
export class WindowFunctions {
  /** @internal */
  constructor(
    private readonly partition: Node,
    private readonly order: Node,
  ) {}

  /** From 1. The key breaks ties. */
  rowNumber(): NumberExpression {
    return this.call('rowNumber');
  }

  /** Rows that tie share a rank, and leave a gap after it. */
  rank(): NumberExpression {
    return this.call('rank');
  }

  /** Rows that tie share a rank, and leave no gap. */
  denseRank(): NumberExpression {
    return this.call('denseRank');
  }

  count(): NumberExpression {
    return this.call('count');
  }

  sum<Value extends Summable>(value: Expression<Value | null>): ExpressionOf<Sum<Value>> {
    return this.aggregate('sum', value);
  }

  avg<Value extends Summable>(value: Expression<Value | null>): ExpressionOf<Average<Value> | null> {
    return this.aggregate('avg', value);
  }

  min<Value>(value: Expression<Value | null>): ExpressionOf<Value | null> {
    return this.aggregate('min', value);
  }

  max<Value>(value: Expression<Value | null>): ExpressionOf<Value | null> {
    return this.aggregate('max', value);
  }

  private aggregate<Declared>(op: ValueAggregate, value: unknown): Declared {
    const node = aggregatedValue(op, operand(value, UNTYPED, `${op}()`));
    return this.call(op, aggregateType(op, node.type as ValueType), node);
  }

  private call<Declared>(name: Ranking | Aggregate, type: ValueType = INT, ...value: Node[]): Declared {
    if ((name === 'rank' || name === 'denseRank') && this.order.args.length === 0) {
      throw new QueryError(`${name}() needs an order: over({ orderBy: ... }).`);
    }
    return expression(new Node('window', name, [this.partition, this.order, ...value], type));
  }
}

/**
 * A window over the rows of the query, for use inside `select`.
 *
 * @example db.invoices.select(i => ({ id: i.id, running: over({ orderBy: i.date }).sum(i.total) }))
 */
export function over({ partitionBy = [], orderBy = [] }: WindowOptions = {}): WindowFunctions {
  const partition = [partitionBy].flat().map(key => operand(key, UNTYPED, 'partitionBy'));
  return new WindowFunctions(
    new Node('partition', undefined, partition, UNTYPED),
    new Node('record', true, sortKeyNodes(orderBy, false, undefined), UNTYPED),
  );
}
