import { QueryError } from '../errors/index.js';
import type { Predicate, Summable, ValueSelector } from '../expressions/collection-types.js';
import type { Average, Row, Sum } from '../expressions/expression-types.js';
import type { Node } from '../expressions/node.js';
import {
  aggregateNode,
  countNode,
  failingRows,
  type ValueAggregate,
} from '../expressions/nodes/reductions.js';
import { isStandIn, NODE } from '../expressions/stand-ins/scope.js';
import { readSearch, type SearchOptions, type SearchRequest } from '../expressions/search/search.js';
import { isSpecification } from '../expressions/specification.js';
import { reverseStep, whereStep } from '../expressions/nodes/steps.js';
import type { RunOptions } from '../sql/session.js';
import type { QueryContext } from './context.js';
import { invoke, writing, type Runner } from './run/execution.js';
import { planOf, type ExplainOptions } from './run/explain.js';
import { rowByKey } from './keys/key-conditions.js';
import {
  keysetPage,
  numberedPage,
  type CursorPage,
  type CursorRequest,
  type Page,
  type PageRequest,
} from './run/paging.js';
import { planRead } from './plan/statements.js';
import { prepare } from './cache/prepare.js';
import type { NewValues, KeyArgument, WithParameters } from './query-types.js';
import { aggregateValue, allRows, firstRow, rowExists, singleRow } from './run/runners.js';
import {
  deleteRows,
  restoreRows,
  updateRows,
  type DeleteOptions,
  type SetWriteOptions,
} from './write/set-writes.js';
import { streamRows } from './run/streaming.js';

/** An optional condition, then optional limits on the run. */
type Narrowing<T> = [options?: RunOptions] | [predicate: Predicate<T>, options?: RunOptions];
type Selecting<T, Value> = [options?: RunOptions] | [selector: ValueSelector<T, Value>, options?: RunOptions];

function startsWithCallback(args: readonly unknown[]): boolean {
  return typeof args[0] === 'function' || isSpecification(args[0]);
}

/** The ways to run a query. `T` is what callbacks see, `Result` what comes back, and `Key` what `find` takes. */
export abstract class Runnable<T, Result, Key> {
  /** @internal */
  declare readonly context: QueryContext;
  /** @internal */
  declare readonly node: Node;

  /** @internal */
  constructor(context: QueryContext, node: Node) {
    this.context = context;
    this.node = node;
  }

  /** @internal Lets a query be a subquery of another. */
  get [NODE](): Node {
    return this.node;
  }

  toArray(options?: RunOptions): Promise<Result[]> {
    return invoke(this.context, options, () => allRows(this.node));
  }

  /** The first row in the query's order, or else by key. Throws a `NotFoundError` if there is none. */
  first(...args: Narrowing<T>): Promise<Result> {
    return this.narrowed(args, node => firstRow(node, 'first'));
  }

  firstOrNull(...args: Narrowing<T>): Promise<Result | null> {
    return this.narrowed(args, node => firstRow(node));
  }

  /** The one row. Throws if there is none, or more than one. */
  single(...args: Narrowing<T>): Promise<Result> {
    return this.narrowed(args, node => singleRow(node, true));
  }

  /** Null if there is no row, and still an error if there are several. */
  singleOrNull(...args: Narrowing<T>): Promise<Result | null> {
    return this.narrowed(args, node => singleRow(node, false));
  }

  /** The last row of an ordered query. */
  last(...args: Narrowing<T>): Promise<Result> {
    return this.narrowed(args, node => firstRow(reverseStep(node, 'last'), 'last'));
  }

  lastOrNull(...args: Narrowing<T>): Promise<Result | null> {
    return this.narrowed(args, node => firstRow(reverseStep(node, 'lastOrNull')));
  }

  /** The entity with this key, or null. A composite key is an object: `find({ orderId, productId })`. */
  find(key: KeyArgument<Key>, options?: RunOptions): Promise<Result | null> {
    return invoke(this.context, options, () => rowByKey(this.node, key, 'find'));
  }

  /** The entity with this key. Throws a `NotFoundError` if there is none. */
  get(key: KeyArgument<Key>, options?: RunOptions): Promise<Result> {
    return invoke(this.context, options, () => rowByKey(this.node, key, 'get'));
  }

  count(...args: Narrowing<T>): Promise<number> {
    return this.narrowed(args, node => aggregateValue(countNode(node)));
  }

  some(...args: Narrowing<T>): Promise<boolean> {
    return this.narrowed(args, node => rowExists(node, true));
  }

  /** True when there are no rows. */
  every(predicate: Predicate<T>, options?: RunOptions): Promise<boolean> {
    return invoke(this.context, options, () => rowExists(failingRows(this.node, predicate), false));
  }

  /** Zero when there is nothing to add. */
  sum<Value extends Summable = T & Summable>(...args: Selecting<T, Value>): Promise<Sum<Value>> {
    return this.aggregated('sum', args);
  }

  avg<Value extends Summable = T & Summable>(...args: Selecting<T, Value>): Promise<Average<Value> | null> {
    return this.aggregated('avg', args);
  }

  min<Value = T>(...args: Selecting<T, Value>): Promise<Value | null> {
    return this.aggregated('min', args);
  }

  max<Value = T>(...args: Selecting<T, Value>): Promise<Value | null> {
    return this.aggregated('max', args);
  }

  /** One numbered page and the total: `page({ page: 1, size: 20 })`. */
  page(request: WithParameters<PageRequest>, options?: RunOptions): Promise<Page<Result>> {
    return invoke(this.context, options, () => numberedPage(this.node, request as PageRequest));
  }

  /** The page after or before a cursor. It stays right while rows come and go, and fast at any depth. */
  cursorPage(request: WithParameters<CursorRequest>, options?: RunOptions): Promise<CursorPage<Result>> {
    return invoke(this.context, options, () => keysetPage(this.node, request as CursorRequest));
  }

  /**
   * Runs a request that came from outside as JSON. A bad one gives a `ValidationError` that names the field.
   *
   * @example await db.tracks.search(body, { allow: ['name', 'album.title'], textIn: ['name'] })
   */
  search(
    request: SearchRequest | null | undefined,
    rules: SearchOptions<T>,
    options?: RunOptions,
  ): Promise<Page<Result>> {
    return invoke(this.context, options, () => {
      const { specification, page, size } = readSearch(request, rules);
      return numberedPage(whereStep(this.node, specification), { page, size });
    });
  }

  /** The rows one at a time, in constant memory unless a unit of work tracks them. Leaving the loop ends the query. */
  stream(options?: RunOptions): AsyncIterableIterator<Result> {
    const { context, node } = this;
    const invocation = { context, parameters: undefined, options };
    const rows = context.replicas?.stream(routed => streamRows(node, routed), invocation);
    return (rows ?? streamRows(node, invocation)) as AsyncIterableIterator<Result>;
  }

  /** The database's plan for the statement that `toSql` gives, as text. It may show the query's values. */
  explain(options?: ExplainOptions): Promise<string> {
    return invoke(this.context, options, () => planOf(this.node, options));
  }

  /** The statement that `toArray` would send first. Each nested collection adds one more. */
  toSql(): string {
    return prepare(this.context, this.node, undefined, planRead).plan.sql;
  }

  /**
   * NewValues the rows in the database, without loading them, and gives their number.
   *
   * @example await db.tracks.where(t => t.genreId.eq(1)).executeUpdate(t => ({ price: t.price.times(2) }))
   */
  executeUpdate(
    changes: NewValues<T> | ((row: Row<T>) => NewValues<T>),
    options?: SetWriteOptions,
  ): Promise<number> {
    return invoke(this.context, options, () => writing(updateRows(this.node, changes, options)));
  }

  /** Deletes the rows in the database, without loading them, and gives their number. With `softDelete` it marks them. */
  executeDelete(options?: DeleteOptions): Promise<number> {
    return invoke(this.context, options, () => writing(deleteRows(this.node, options)));
  }

  /** Restores the soft-deleted rows that match, with the dependents that went with them, and gives their number. */
  executeRestore(options?: SetWriteOptions): Promise<number> {
    return invoke(this.context, options, () => restoreRows(this.node, options));
  }

  private narrowed<Value>(args: readonly unknown[], build: (node: Node) => Runner<Value>): Promise<Value> {
    const hasPredicate = startsWithCallback(args);
    const options = args[hasPredicate ? 1 : 0];
    return invoke(this.context, options as RunOptions | undefined, () => {
      checkRunOptions(options);
      return build(hasPredicate ? whereStep(this.node, args[0]) : this.node);
    });
  }

  private aggregated<Value>(op: ValueAggregate, args: readonly unknown[]): Promise<Value> {
    const hasSelector = typeof args[0] === 'function';
    const options = args[hasSelector ? 1 : 0];
    return invoke(this.context, options as RunOptions | undefined, () => {
      checkRunOptions(options);
      return aggregateValue(aggregateNode(op, this.node, hasSelector ? args[0] : undefined));
    });
  }
}

/** `first({ name: 'x' })` or `count(true)` must not pass for a call without a condition. */
function checkRunOptions(options: unknown): void {
  if (options === undefined) return;
  const isOptions =
    typeof options === 'object' &&
    options !== null &&
    Object.keys(options).every(key => key === 'signal' || key === 'timeout');
  if (!isOptions || isStandIn(options)) {
    throw new QueryError(
      'Expected a callback such as row => row.name.eq(x), a specification, or { signal, timeout }.',
    );
  }
}
