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
  type ExecuteDeleteOptions,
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
  /** @internal Long names, and no private methods, leave the short ones to users' subclasses of `Repository`. */
  declare readonly queryContext: QueryContext;
  /** @internal */
  declare readonly queryNode: Node;

  /** @internal */
  constructor(context: QueryContext, node: Node) {
    this.queryContext = context;
    this.queryNode = node;
  }

  /** @internal Lets a query be a subquery of another. */
  get [NODE](): Node {
    return this.queryNode;
  }

  toArray(options?: RunOptions): Promise<Result[]> {
    return invoke(this.queryContext, options, () => allRows(this.queryNode));
  }

  /** The first row in the query's order, or else by key. Throws a `NotFoundError` if there is none. */
  first(...args: Narrowing<T>): Promise<Result> {
    return narrowed(this, args, node => firstRow(node, 'first'));
  }

  firstOrNull(...args: Narrowing<T>): Promise<Result | null> {
    return narrowed(this, args, node => firstRow(node));
  }

  /** The one row. Throws if there is none, or more than one. */
  single(...args: Narrowing<T>): Promise<Result> {
    return narrowed(this, args, node => singleRow(node, true));
  }

  /** Null if there is no row, and still an error if there are several. */
  singleOrNull(...args: Narrowing<T>): Promise<Result | null> {
    return narrowed(this, args, node => singleRow(node, false));
  }

  /** The last row of an ordered query. */
  last(...args: Narrowing<T>): Promise<Result> {
    return narrowed(this, args, node => firstRow(reverseStep(node, 'last'), 'last'));
  }

  lastOrNull(...args: Narrowing<T>): Promise<Result | null> {
    return narrowed(this, args, node => firstRow(reverseStep(node, 'lastOrNull')));
  }

  /** The entity with this key, or null. A composite key is an object: `find({ orderId, productId })`. */
  find(key: KeyArgument<Key>, options?: RunOptions): Promise<Result | null> {
    return invoke(this.queryContext, options, () => rowByKey(this.queryNode, key, 'find'));
  }

  /** The entity with this key. Throws a `NotFoundError` if there is none. */
  get(key: KeyArgument<Key>, options?: RunOptions): Promise<Result> {
    return invoke(this.queryContext, options, () => rowByKey(this.queryNode, key, 'get'));
  }

  count(...args: Narrowing<T>): Promise<number> {
    return narrowed(this, args, node => aggregateValue(countNode(node)));
  }

  some(...args: Narrowing<T>): Promise<boolean> {
    return narrowed(this, args, node => rowExists(node, true));
  }

  /** True when there are no rows. */
  every(predicate: Predicate<T>, options?: RunOptions): Promise<boolean> {
    return invoke(this.queryContext, options, () => rowExists(failingRows(this.queryNode, predicate), false));
  }

  /** Zero when there is nothing to add. */
  sum<Value extends Summable = T & Summable>(...args: Selecting<T, Value>): Promise<Sum<Value>> {
    return aggregated(this, 'sum', args);
  }

  avg<Value extends Summable = T & Summable>(...args: Selecting<T, Value>): Promise<Average<Value> | null> {
    return aggregated(this, 'avg', args);
  }

  min<Value = T>(...args: Selecting<T, Value>): Promise<Value | null> {
    return aggregated(this, 'min', args);
  }

  max<Value = T>(...args: Selecting<T, Value>): Promise<Value | null> {
    return aggregated(this, 'max', args);
  }

  /** One numbered page and the total: `page({ page: 1, size: 20 })`. */
  page(request: WithParameters<PageRequest>, options?: RunOptions): Promise<Page<Result>> {
    return invoke(this.queryContext, options, () => numberedPage(this.queryNode, request as PageRequest));
  }

  /** The page after or before a cursor. It stays right while rows come and go, and fast at any depth. */
  cursorPage(request: WithParameters<CursorRequest>, options?: RunOptions): Promise<CursorPage<Result>> {
    return invoke(this.queryContext, options, () => keysetPage(this.queryNode, request as CursorRequest));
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
    return invoke(this.queryContext, options, () => {
      const { specification, page, size } = readSearch(request, rules);
      return numberedPage(whereStep(this.queryNode, specification), { page, size });
    });
  }

  /** The rows one at a time, in constant memory unless a unit of work tracks them. Leaving the loop ends the query. */
  stream(options?: RunOptions): AsyncIterableIterator<Result> {
    const { queryContext: context, queryNode: node } = this;
    const invocation = { context, parameters: undefined, options };
    const rows = context.replicas?.stream(routed => streamRows(node, routed), invocation);
    return (rows ?? streamRows(node, invocation)) as AsyncIterableIterator<Result>;
  }

  /** The database's plan for the statement that `toSql` gives, as text. It may show the query's values. */
  explain(options?: ExplainOptions): Promise<string> {
    return invoke(this.queryContext, options, () => planOf(this.queryNode, options));
  }

  /** The statement that `toArray` would send first. Each nested collection adds one more. */
  toSql(): string {
    return prepare(this.queryContext, this.queryNode, undefined, planRead).plan.sql;
  }

  /**
   * Changes the rows in the database, without loading them, and gives their number.
   *
   * @example await db.tracks.where(t => t.genreId.eq(1)).executeUpdate(t => ({ price: t.price.times(2) }))
   */
  executeUpdate(
    changes: NewValues<T> | ((row: Row<T>) => NewValues<T>),
    options?: SetWriteOptions,
  ): Promise<number> {
    return invoke(this.queryContext, options, () => writing(updateRows(this.queryNode, changes, options)));
  }

  /** Deletes the rows in the database, without loading them, and gives their number. With `softDelete` it marks them. */
  executeDelete(options?: ExecuteDeleteOptions): Promise<number> {
    return invoke(this.queryContext, options, () => writing(deleteRows(this.queryNode, options)));
  }

  /** Restores the soft-deleted rows that match, with the dependents that went with them, and gives their number. */
  executeRestore(options?: SetWriteOptions): Promise<number> {
    return invoke(this.queryContext, options, () => restoreRows(this.queryNode, options));
  }
}

interface Source {
  readonly queryContext: QueryContext;
  readonly queryNode: Node;
}

function narrowed<Value>(
  query: Source,
  args: readonly unknown[],
  build: (node: Node) => Runner<Value>,
): Promise<Value> {
  const hasPredicate = startsWithCallback(args);
  const options = args[hasPredicate ? 1 : 0];
  return invoke(query.queryContext, options as RunOptions | undefined, () => {
    refuseStrayArgument(options);
    return build(hasPredicate ? whereStep(query.queryNode, args[0]) : query.queryNode);
  });
}

function aggregated<Value>(query: Source, op: ValueAggregate, args: readonly unknown[]): Promise<Value> {
  const hasSelector = typeof args[0] === 'function';
  const options = args[hasSelector ? 1 : 0];
  return invoke(query.queryContext, options as RunOptions | undefined, () => {
    refuseStrayArgument(options);
    return aggregateValue(aggregateNode(op, query.queryNode, hasSelector ? args[0] : undefined));
  });
}

/** `first({ name: 'x' })` or `count(true)` must not pass for a call without a condition. */
function refuseStrayArgument(options: unknown): void {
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
