import { checkOptionNames, QueryError } from '../errors/index.js';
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
import type { UncheckedRequest } from '../expressions/search/request.js';
import { readSearch, type SearchOptions } from '../expressions/search/search.js';
import { isSpecification } from '../expressions/specification.js';
import { reverseStep, whereStep } from '../expressions/nodes/steps.js';
import type { RunOptions } from '../sql/session.js';
import type { QueryContext } from './context.js';
import { invoke, RUN_OPTIONS, writing, type Runner } from './run/execution.js';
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

const SET_WRITE_OPTIONS = ['batchSize', ...RUN_OPTIONS];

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

  /**
   * Runs the query, and gives all of its rows.
   *
   * @example await db.albums.where(a => a.year.eq(1978)).toArray()
   */
  toArray(options?: RunOptions): Promise<Result[]> {
    return invoke(this.queryContext, options, () => allRows(this.queryNode));
  }

  /**
   * The first row in the query's order, or else by key. Throws a `NotFoundError` if there is none.
   *
   * @example await db.albums.orderBy(a => a.title).first(a => a.year.gt(1990))
   */
  first(...args: Narrowing<T>): Promise<Result> {
    return narrowed(this, args, node => firstRow(node, 'first'));
  }

  /** As `first`, but null if there is no row. */
  firstOrNull(...args: Narrowing<T>): Promise<Result | null> {
    return narrowed(this, args, node => firstRow(node));
  }

  /**
   * The one row. Throws if there is none, or more than one.
   *
   * @example await db.users.single(u => u.email.eq(email))
   */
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

  /** As `last`, but null if there is no row. */
  lastOrNull(...args: Narrowing<T>): Promise<Result | null> {
    return narrowed(this, args, node => firstRow(reverseStep(node, 'lastOrNull')));
  }

  /**
   * The entity with this key, or null. A composite key is an object: `find({ orderId, productId })`.
   *
   * @example await db.albums.include('tracks').find(id)
   */
  find(key: KeyArgument<Key>, options?: RunOptions): Promise<Result | null> {
    return invoke(this.queryContext, options, () => rowByKey(this.queryNode, key, 'find'));
  }

  /**
   * The entity with this key. Throws a `NotFoundError` if there is none.
   *
   * @example await uow.albums.get(id)
   */
  get(key: KeyArgument<Key>, options?: RunOptions): Promise<Result> {
    return invoke(this.queryContext, options, () => rowByKey(this.queryNode, key, 'get'));
  }

  /**
   * The number of rows, or of those that meet a condition.
   *
   * @example await db.albums.count(a => a.year.isNull())
   */
  count(...args: Narrowing<T>): Promise<number> {
    return narrowed(this, args, node => aggregateValue(countNode(node)));
  }

  /**
   * Whether there is a row, or one that meets a condition.
   *
   * @example await db.users.some(u => u.email.eq(email))
   */
  some(...args: Narrowing<T>): Promise<boolean> {
    return narrowed(this, args, node => rowExists(node, true));
  }

  /** Whether all rows meet a condition. True when there are none. */
  every(predicate: Predicate<T>, options?: RunOptions): Promise<boolean> {
    return invoke(this.queryContext, options, () => rowExists(failingRows(this.queryNode, predicate), false));
  }

  /**
   * Adds up a value of each row. Zero when there is nothing to add.
   *
   * @example await db.invoices.sum(i => i.total)
   */
  sum<Value extends Summable = T & Summable>(...args: Selecting<T, Value>): Promise<Sum<Value>> {
    return aggregated(this, 'sum', args);
  }

  /** The mean of the values that are not null, or null if there are none. */
  avg<Value extends Summable = T & Summable>(...args: Selecting<T, Value>): Promise<Average<Value> | null> {
    return aggregated(this, 'avg', args);
  }

  /** The smallest value that is not null, or null if there is none. */
  min<Value = T>(...args: Selecting<T, Value>): Promise<Value | null> {
    return aggregated(this, 'min', args);
  }

  /** The largest value that is not null, or null if there is none. */
  max<Value = T>(...args: Selecting<T, Value>): Promise<Value | null> {
    return aggregated(this, 'max', args);
  }

  /**
   * One numbered page, counted from 1, and the total.
   *
   * @example const { items, total } = await db.albums.orderBy(a => a.title).page({ page: 1, size: 20 });
   */
  page(request: WithParameters<PageRequest>, options?: RunOptions): Promise<Page<Result>> {
    return invoke(this.queryContext, options, () => numberedPage(this.queryNode, request as PageRequest));
  }

  /**
   * The page after or before a cursor. It stays right while rows come and go, and fast at any depth.
   *
   * @example
   * const { next } = await db.albums.cursorPage({ size: 20 });
   * await db.albums.cursorPage({ size: 20, after: next });
   */
  cursorPage(request: WithParameters<CursorRequest>, options?: RunOptions): Promise<CursorPage<Result>> {
    return invoke(this.queryContext, options, () => keysetPage(this.queryNode, request as CursorRequest));
  }

  /**
   * Runs a request that came from outside as JSON. A bad one gives a `ValidationError` that names the field.
   *
   * @example await db.tracks.search(body, { allow: ['name', 'album.title'], textIn: ['name'] })
   */
  search(request: UncheckedRequest, rules: SearchOptions<T>, options?: RunOptions): Promise<Page<Result>> {
    return invoke(this.queryContext, options, () => {
      const { specification, page, size } = readSearch(request, rules);
      return numberedPage(whereStep(this.queryNode, specification), { page, size });
    });
  }

  /**
   * The rows one at a time, in constant memory unless a unit of work tracks them. Leaving the loop ends the query.
   *
   * @example for await (const track of db.tracks.stream()) console.log(track.name);
   */
  stream(options?: RunOptions): AsyncIterableIterator<Result> {
    checkOptionNames(options, RUN_OPTIONS, 'stream()');
    const { queryContext: context, queryNode: node } = this;
    const invocation = { context, parameters: undefined, options };
    const rows = context.replicas?.stream(routed => streamRows(node, routed), invocation);
    return (rows ?? streamRows(node, invocation)) as AsyncIterableIterator<Result>;
  }

  /**
   * The database's plan for the statement that `toSql` gives, as text. It may show the query's values.
   *
   * @example console.log(await db.albums.where(a => a.year.eq(1978)).explain());
   */
  explain(options?: ExplainOptions): Promise<string> {
    return invoke(this.queryContext, options, () => planOf(this.queryNode, options), [
      'analyze',
      ...RUN_OPTIONS,
    ]);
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
    return invoke(
      this.queryContext,
      options,
      () => writing(updateRows(this.queryNode, changes, options)),
      SET_WRITE_OPTIONS,
    );
  }

  /**
   * Deletes the rows in the database, without loading them, and gives their number. With `softDelete` it marks them.
   *
   * @example await db.tracks.where(t => t.rating.isNull()).executeDelete()
   */
  executeDelete(options?: ExecuteDeleteOptions): Promise<number> {
    return invoke(this.queryContext, options, () => writing(deleteRows(this.queryNode, options)), [
      'hard',
      ...SET_WRITE_OPTIONS,
    ]);
  }

  /**
   * Restores the soft-deleted rows that match, with the dependents that went with them, and gives their number.
   *
   * @example await db.posts.where(p => p.id.in(ids)).executeRestore()
   */
  executeRestore(options?: SetWriteOptions): Promise<number> {
    return invoke(
      this.queryContext,
      options,
      () => writing(restoreRows(this.queryNode, options)),
      SET_WRITE_OPTIONS,
    );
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
