import type {
  Group,
  NavigationName,
  Refine,
  SortKeys,
  SortSelector,
  Target,
  WithInclude,
} from '../expressions/collection-types.js';
import type {
  ConditionLike,
  Expression,
  ExpressionOf,
  Row,
  Shaped,
} from '../expressions/expression-types.js';
import type { SortOptions } from '../expressions/nodes/sort-keys.js';
import {
  groupStep,
  ignoreFiltersStep,
  joinStep,
  orderStep,
  pagingStep,
  plainStep,
  reverseStep,
  selectStep,
  setStep,
  requireOneCondition,
  whereStep,
} from '../expressions/nodes/steps.js';
import type { Projection } from '../expressions/projection.js';
import type { SpecificationOf } from '../expressions/specification.js';
import { withInclude } from '../expressions/stand-ins/collection.js';
import type { DefaultKey } from '../model/entity.js';
import type { RunOptions } from '../sql/session.js';
import {
  lockStep,
  tagStep,
  traverseStep,
  type ForUpdateOptions,
  type TraverseOptions,
} from './chain-options.js';
import {
  asOfStep,
  historyStep,
  rangeStep,
  type HistoryOptions,
  type Instant,
  type Version,
} from './history.js';
import { invoke, writing } from './run/execution.js';
import { Runnable } from './runnable.js';
import { purgeVersions, type PurgeOptions } from './write/purge.js';

/** Another query, as the other side of a join or a set operation. */
type Rows<T> = Expression<readonly T[]>;

/** The groups of `groupBy`. `where` filters them by their aggregates, and `select` makes them rows again. */
export interface Groups<Key, T> {
  where(predicate: (group: Group<Key, T>) => ConditionLike): Groups<Key, T>;
  orderBy(selector: (group: Group<Key, T>) => SortKeys, options?: SortOptions): Groups<Key, T>;
  orderByDesc(selector: (group: Group<Key, T>) => SortKeys, options?: SortOptions): Groups<Key, T>;
  thenBy(selector: (group: Group<Key, T>) => SortKeys, options?: SortOptions): Groups<Key, T>;
  thenByDesc(selector: (group: Group<Key, T>) => SortKeys, options?: SortOptions): Groups<Key, T>;
  skip(count: number | Expression<number>): Groups<Key, T>;
  take(count: number | Expression<number>): Groups<Key, T>;
  select<Shape>(selector: (group: Group<Key, T>) => Shape): Query<Shaped<Shape>, Shaped<Shape>, never>;
  /** The number of groups. */
  count(options?: RunOptions): Promise<number>;
}

/* oxlint-disable typescript/no-unsafe-declaration-merging -- The interface adds only the compiler's marker. */
// oxlint-disable-next-line no-unused-vars
export interface Query<T, Result = T, Key = DefaultKey<T>> extends Expression<Result[]> {}

/** An immutable query. Each step gives a new one, and nothing is sent until a run method such as `toArray`. */
export class Query<T, Result = T, Key = DefaultKey<T>> extends Runnable<T, Result, Key> {
  /**
   * Keeps the rows that meet a condition. A specification also brings its includes, order and paging.
   *
   * @example db.albums.where(a => a.title.contains('Live').and(a.year.gte(1990)))
   */
  where<Loaded = unknown>(
    predicate: ((row: Row<T>) => ConditionLike) | SpecificationOf<T, Loaded>,
  ): Query<T, Loaded & Result, Key> {
    requireOneCondition('where', arguments.length);
    return new Query(this.queryContext, whereStep(this.queryNode, predicate));
  }

  /**
   * Replaces the order. Nulls come first, unless `{ nulls: 'last' }`, and the key breaks ties.
   *
   * @example db.albums.orderBy(a => a.year, { nulls: 'last' }).thenBy(a => a.title)
   */
  orderBy(selector: SortSelector<T>, options?: SortOptions): Query<T, Result, Key> {
    return new Query(this.queryContext, orderStep('orderBy', this.queryNode, selector, false, options));
  }

  /** As `orderBy`, from the largest down. Nulls come last, unless `{ nulls: 'first' }`. */
  orderByDesc(selector: SortSelector<T>, options?: SortOptions): Query<T, Result, Key> {
    return new Query(this.queryContext, orderStep('orderBy', this.queryNode, selector, true, options));
  }

  /** Orders the rows that tie so far. */
  thenBy(selector: SortSelector<T>, options?: SortOptions): Query<T, Result, Key> {
    return new Query(this.queryContext, orderStep('thenBy', this.queryNode, selector, false, options));
  }

  /** As `thenBy`, from the largest down. */
  thenByDesc(selector: SortSelector<T>, options?: SortOptions): Query<T, Result, Key> {
    return new Query(this.queryContext, orderStep('thenBy', this.queryNode, selector, true, options));
  }

  /** Turns every key of the order around. The query must have an order. */
  reverse(): Query<T, Result, Key> {
    return new Query(this.queryContext, reverseStep(this.queryNode, 'reverse'));
  }

  /**
   * Leaves out the first rows.
   *
   * @example db.albums.orderBy(a => a.title).skip(20).take(10)
   */
  skip(count: number | Expression<number>): Query<T, Result, Key> {
    return new Query(this.queryContext, pagingStep('skip', this.queryNode, count));
  }

  /** Keeps at most this many rows. */
  take(count: number | Expression<number>): Query<T, Result, Key> {
    return new Query(this.queryContext, pagingStep('take', this.queryNode, count));
  }

  /**
   * Loads a navigation with each row. It never changes which rows come back.
   *
   * @example db.artists.include('albums', albums => albums.orderBy(a => a.title).take(3).include('tracks'))
   */
  include<K extends NavigationName<T>, Loaded = Target<T[K]>>(
    navigation: K,
    refine?: Refine<T[K], Loaded>,
  ): Query<T, WithInclude<Result, T, K, Loaded>, Key> {
    return new Query(this.queryContext, withInclude(this.queryNode, navigation, refine));
  }

  /**
   * Gives each row another shape: a value, or objects and arrays of values, entities and collections.
   *
   * @example db.albums.select(a => ({ title: a.title, artist: a.artist.name, tracks: a.tracks.count() }))
   */
  select<Shape>(selector: (row: Row<T>) => Shape): Query<Shaped<Shape>>;
  select<Projected>(projection: Projection<T, Projected>): Query<Projected>;
  select(selector: unknown): unknown {
    return new Query(this.queryContext, selectStep(this.queryNode, selector));
  }

  /**
   * Keeps one of each set of equal rows.
   *
   * @example db.invoices.select(i => i.country).distinct()
   */
  distinct(): Query<T, Result, Key> {
    return new Query(this.queryContext, plainStep('distinct', this.queryNode));
  }

  /**
   * Groups the rows by a value, or by an object of values.
   *
   * @example db.tracks.groupBy(t => t.genreId).select(g => ({ genreId: g.key, tracks: g.count() }))
   */
  groupBy<GroupKey>(selector: (row: Row<T>) => GroupKey): Groups<Shaped<GroupKey>, T> {
    return new Query(this.queryContext, groupStep(this.queryNode, selector)) as never;
  }

  /**
   * Pairs each row with the rows of another query that meet a condition. A navigation needs no join.
   *
   * @example db.customers.join(db.employees, (c, e) => c.home.city.eq(e.city), (c, e) => ({ customer: c, contact: e.email }))
   */
  join<Other, Shape>(
    other: Rows<Other>,
    on: (row: Row<T>, other: Row<Other>) => ConditionLike,
    selector: (row: Row<T>, other: Row<Other>) => Shape,
  ): Query<Shaped<Shape>> {
    return new Query(this.queryContext, joinStep('join', this.queryNode, other, on, selector));
  }

  /** As `join`, but a row without a match stays, with null for the other side. */
  leftJoin<Other, Shape>(
    other: Rows<Other>,
    on: (row: Row<T>, other: Row<Other>) => ConditionLike,
    selector: (row: Row<T>, other: ExpressionOf<Other | null>) => Shape,
  ): Query<Shaped<Shape>> {
    return new Query(this.queryContext, joinStep('leftJoin', this.queryNode, other, on, selector));
  }

  /**
   * The rows of either query, each once.
   *
   * @example db.artists.select(a => a.name).union(db.genres.select(g => g.name))
   */
  union(other: Rows<T>): Query<T, Result, Key> {
    return new Query(this.queryContext, setStep('union', this.queryNode, other));
  }

  /** The rows of both queries, repeats included. */
  unionAll(other: Rows<T>): Query<T, Result, Key> {
    return new Query(this.queryContext, setStep('unionAll', this.queryNode, other));
  }

  /** The rows that both queries have, each once. */
  intersect(other: Rows<T>): Query<T, Result, Key> {
    return new Query(this.queryContext, setStep('intersect', this.queryNode, other));
  }

  /** The rows that the other query lacks, each once. */
  except(other: Rows<T>): Query<T, Result, Key> {
    return new Query(this.queryContext, setStep('except', this.queryNode, other));
  }

  /**
   * Everything that is reached by following a self reference again and again, each row once. Cycles are safe.
   *
   * @example db.employees.where(e => e.id.eq(1)).traverse('reports')
   */
  traverse(navigation: NavigationName<T>, options?: TraverseOptions): Query<T, Result, Key> {
    return new Query(this.queryContext, traverseStep(this.queryNode, navigation, options));
  }

  /**
   * Reads every table that the query reaches as it was at an instant. The results are never tracked.
   *
   * @example await db.cars.asOf(lastMonday).include('make').toArray()
   */
  asOf(instant: Instant, options?: HistoryOptions): Query<T, Result, Key> {
    return new Query(this.queryContext, asOfStep(this.queryNode, instant, options));
  }

  /**
   * Every version of the rows, current ones included, oldest first. Relations are read as they were
   * when each version began. The results are never tracked.
   *
   * @example await db.cars.where(c => c.id.eq(id)).history().between(monday, friday).toArray()
   */
  history(options?: HistoryOptions): HistoryQuery<T, Result> {
    return new HistoryQuery(this.queryContext, historyStep(this.queryNode, options));
  }

  /**
   * Lifts the named filters, or all of them, for this whole query with its includes and subqueries. It never
   * lifts the tenant.
   *
   * @example db.albums.ignoreFilters('softDelete').where(a => a.deletedAt.isNotNull())
   */
  ignoreFilters(...names: string[]): Query<T, Result, Key> {
    return new Query(this.queryContext, ignoreFiltersStep(this.queryNode, names));
  }

  /**
   * Locks the rows until the transaction ends.
   *
   * @example await db.transaction(uow => uow.orders.forUpdate({ skipLocked: true }).take(10).toArray())
   */
  forUpdate(options?: ForUpdateOptions): Query<T, Result, Key> {
    return new Query(this.queryContext, lockStep(this.queryNode, options));
  }

  /**
   * Puts a comment before the query's statements, to find them in logs.
   *
   * @example db.albums.tag('catalog page')
   */
  tag(text: string): Query<T, Result, Key> {
    return new Query(this.queryContext, tagStep(this.queryNode, text));
  }

  /**
   * In a unit of work, gives copies that it neither tracks nor keeps, as `db` does, but from inside its transaction.
   *
   * @example for await (const track of uow.tracks.untracked().stream()) write(track);
   */
  untracked(): Query<T, Result, Key> {
    return new Query(this.queryContext, plainStep('untracked', this.queryNode));
  }
}

/** The versions of rows. */
export class HistoryQuery<T, Result = T> extends Query<Version<T>, Version<Result>, never> {
  /** The versions that were valid at some time from `from` to `to`, both included. */
  between(from: Instant, to: Instant): HistoryQuery<T, Result> {
    return new HistoryQuery(this.queryContext, rangeStep(this.queryNode, 'between', from, to));
  }

  /** As `between`, but without the versions that began exactly at `to`. */
  fromTo(from: Instant, to: Instant): HistoryQuery<T, Result> {
    return new HistoryQuery(this.queryContext, rangeStep(this.queryNode, 'fromTo', from, to));
  }

  /** The versions that both began and ended from `from` to `to`, both included. */
  containedIn(from: Instant, to: Instant): HistoryQuery<T, Result> {
    return new HistoryQuery(this.queryContext, rangeStep(this.queryNode, 'containedIn', from, to));
  }

  /**
   * Deletes for good the versions that had ended by an instant, and gives their number. Current ones stay.
   *
   * @example await db.cars.ignoreFilters().history().purge({ before: sevenYearsAgo });
   */
  purge(options: PurgeOptions): Promise<number> {
    const { signal, timeout } = options ?? {};
    return invoke(this.queryContext, { signal, timeout }, () =>
      writing(purgeVersions(this.queryNode, options)),
    );
  }
}
