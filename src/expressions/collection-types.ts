import type {
  Average,
  Condition,
  ConditionLike,
  Expression,
  ExpressionOf,
  NullableKey,
  NumberExpression,
  Numeric,
  Operand,
  Row,
  Shaped,
  Sorted,
  Sum,
} from './expression-types.js';
import type { SortOptions } from './nodes/sort-keys.js';
import type { Projection } from './projection.js';
import type { SpecificationOf } from './specification.js';

/** A callback that gives a condition, or a specification. */
export type Predicate<T> = ((row: Row<T>) => ConditionLike) | SpecificationOf<T, unknown>;

export type SortKeys = Expression<unknown> | Sorted | readonly (Expression<unknown> | Sorted)[];
export type SortSelector<T> = (row: Row<T>) => SortKeys;
export type ValueSelector<T, Value> = (row: Row<T>) => Expression<Value | null>;

/** What `sum` and `avg` take: a number, or a decimal column converted to a class. */
export type Summable = Numeric | object;

type IsEntityLike<Value> = Value extends Date | Uint8Array | Function
  ? never
  : Value extends object
    ? true
    : never;

/** The entity at the far end of a navigation. */
export type Target<Value> = NonNullable<Value> extends readonly (infer Item)[] ? Item : NonNullable<Value>;

/** The names of the properties of `T` that can be navigations. */
export type NavigationName<T> = {
  [K in keyof T]-?: [IsEntityLike<Target<T[K]>>] extends [never] ? never : K;
}[keyof T] &
  string;

/** What an include adds to a result: the navigation, no longer optional, holding `Loaded`. */
export type Included<T, K extends keyof T, Loaded = Target<T[K]>> = {
  [Name in K]-?: NonNullable<T[K]> extends readonly unknown[]
    ? Loaded[]
    : Loaded | Extract<T[K], null> | NullableKey<T, K>;
};

/** The items of a collection that an earlier include has loaded. A second include adds to them. */
type LoadedBefore<Result, K extends PropertyKey> =
  Result extends Record<K, readonly unknown[]> ? Result[K][number] : unknown;

/** `Result` with one more navigation loaded. The new part comes first, so that its item type wins. */
export type WithInclude<Result, T, K extends keyof T, Loaded = Target<T[K]>> = Included<
  T,
  K,
  Loaded & LoadedBefore<Result, K>
> &
  Result;

/** The rows of a navigation for one owner, inside `include` or `load`. A reference takes only `include`. */
export interface Refinement<T, Result = T> extends Expression<Result[]> {
  where<Loaded = unknown>(
    predicate: ((row: Row<T>) => ConditionLike) | SpecificationOf<T, Loaded>,
  ): Refinement<T, Loaded & Result>;
  orderBy(selector: SortSelector<T>, options?: SortOptions): Refinement<T, Result>;
  orderByDesc(selector: SortSelector<T>, options?: SortOptions): Refinement<T, Result>;
  thenBy(selector: SortSelector<T>, options?: SortOptions): Refinement<T, Result>;
  thenByDesc(selector: SortSelector<T>, options?: SortOptions): Refinement<T, Result>;
  reverse(): Refinement<T, Result>;
  skip(count: number | Expression<number>): Refinement<T, Result>;
  take(count: number | Expression<number>): Refinement<T, Result>;
  ignoreFilters(...names: string[]): Refinement<T, Result>;
  include<K extends NavigationName<T>, Loaded = Target<T[K]>>(
    navigation: K,
    refine?: Refine<T[K], Loaded>,
  ): Refinement<T, WithInclude<Result, T, K, Loaded>>;
}

export type Refine<Navigation, Loaded> = (rows: Refinement<Target<Navigation>>) => Expression<Loaded[]>;

/** A collection navigation, an array, a group or a subquery, inside a callback. */
export interface Collection<T, Result = T> extends Expression<Result[]> {
  /**
   * Keeps the items that meet a condition.
   *
   * @example db.artists.select(a => a.albums.where(x => x.year.gt(1990)).count())
   */
  where(predicate: Predicate<T>): Collection<T, Result>;
  orderBy(selector: SortSelector<T>, options?: SortOptions): Collection<T, Result>;
  orderByDesc(selector: SortSelector<T>, options?: SortOptions): Collection<T, Result>;
  thenBy(selector: SortSelector<T>, options?: SortOptions): Collection<T, Result>;
  thenByDesc(selector: SortSelector<T>, options?: SortOptions): Collection<T, Result>;
  reverse(): Collection<T, Result>;
  skip(count: number | Expression<number>): Collection<T, Result>;
  take(count: number | Expression<number>): Collection<T, Result>;
  distinct(): Collection<T, Result>;
  ignoreFilters(...names: string[]): Collection<T, Result>;
  /** Gives each item another shape. */
  select<Shape>(selector: (row: Row<T>) => Shape): Collection<Shaped<Shape>>;
  select<Projected>(projection: Projection<T, Projected>): Collection<Projected>;
  include<K extends NavigationName<T>, Loaded = Target<T[K]>>(
    navigation: K,
    refine?: Refine<T[K], Loaded>,
  ): Collection<T, WithInclude<Result, T, K, Loaded>>;

  /**
   * Whether there is an item, or one that meets a condition.
   *
   * @example db.artists.where(a => a.albums.some(x => x.title.contains('Live')))
   */
  some(predicate?: Predicate<T>): Condition;
  /** The opposite of `some`. */
  none(predicate?: Predicate<T>): Condition;
  /** True for an empty collection. */
  every(predicate: Predicate<T>): Condition;
  /** Whether an item equals this value. */
  includes(value: Operand<T>): Condition;
  /** Only an array column or a JSON array can be null. */
  isNull(): Condition;
  isNotNull(): Condition;

  count(predicate?: Predicate<T>): NumberExpression;
  /** Zero when there is nothing to add. */
  sum<Value extends Summable = T & Summable>(selector?: ValueSelector<T, Value>): ExpressionOf<Sum<Value>>;
  avg<Value extends Summable = T & Summable>(
    selector?: ValueSelector<T, Value>,
  ): ExpressionOf<Average<Value> | null>;
  min<Value = T>(selector?: ValueSelector<T, Value>): ExpressionOf<Value | null>;
  max<Value = T>(selector?: ValueSelector<T, Value>): ExpressionOf<Value | null>;
  /** The first item in the collection's order, or else in the order of the keys. */
  firstOrNull(predicate?: Predicate<T>): ExpressionOf<Result | null>;
}

/** The rows that share one key, inside the callbacks that follow `groupBy`. */
export interface Group<Key, T> extends Collection<T> {
  readonly key: ExpressionOf<Key>;
}
