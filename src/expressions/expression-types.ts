import type { Column } from '../model/column.js';
import type { Decimal } from '../model/decimal.js';
import type { Collection } from './collection-types.js';
import type { DayUnit, TimeUnit } from './nodes/dates.js';
import type { SortOptions } from './nodes/sort-keys.js';
import type { TextOptions } from './nodes/text.js';

export declare const VALUE: unique symbol;

/** Something that gives a `Value` for each row, in SQL or in memory. */
export interface Expression<out Value> {
  /** Only for the compiler. */
  readonly [VALUE]: Value;
}

/** An expression with a direction, from `asc()` or `desc()`. */
export interface Sorted {
  readonly descending: boolean;
}

/** A value or an expression of its type. */
export type Operand<Value> = Value | Expression<Value | null>;

/** In these interfaces `Null` is `null` when the value can be null, and `never` when it cannot. */
export interface Comparable<Other> {
  /** `eq(null)` finds nulls. */
  eq(other: Operand<Other> | null): Condition;
  /** The opposite of `eq`, so `ne('x')` includes nulls. */
  ne(other: Operand<Other> | null): Condition;
  /** False when either side is null, as are `gte`, `lt`, `lte` and `between`. */
  gt(other: Operand<Other>): Condition;
  gte(other: Operand<Other>): Condition;
  lt(other: Operand<Other>): Condition;
  lte(other: Operand<Other>): Condition;
  /** Both ends are included. */
  between(low: Operand<Other>, high: Operand<Other>): Condition;
  /**
   * Takes a list of any length, or a query of one column.
   *
   * @example db.albums.where(a => a.id.in(ids))
   */
  in(
    candidates: readonly (Other | null)[] | ReadonlySet<Other | null> | Expression<readonly (Other | null)[]>,
  ): Condition;
  /** The opposite of `in`. */
  notIn(
    candidates: readonly (Other | null)[] | ReadonlySet<Other | null> | Expression<readonly (Other | null)[]>,
  ): Condition;
  isNull(): Condition;
  isNotNull(): Condition;
  /**
   * A sort key, where one callback gives several.
   *
   * @example db.albums.orderBy(a => [a.year.desc(), a.title.asc()])
   */
  asc(options?: SortOptions): Sorted;
  desc(options?: SortOptions): Sorted;
}

export interface ValueExpression<Value, Null = never, Other = Value>
  extends Expression<Value | Null>, Comparable<Other> {}

export interface BooleanExpression<Null = never> extends ValueExpression<boolean, Null> {
  and(...others: ConditionLike[]): Condition;
  or(...others: ConditionLike[]): Condition;
  /** True for exactly the rows where this is not true. */
  not(): Condition;
  coalesce(fallback: boolean | Expression<boolean>): Condition;
  coalesce(fallback: Operand<boolean>): BooleanExpression<null>;
}

/** True or false for each row, and never unknown. */
export type Condition = BooleanExpression;

export type ConditionLike = Expression<boolean | null> | (Expression<unknown> & AsTyped);

export type Numeric = number | bigint | Decimal;

type Widened<Value> = Value extends Decimal ? Decimal : Value extends bigint ? bigint : number;
type Given<Other> = Other extends Expression<infer Value> ? Value : Other;
type NullOfOperand<Other> = Extract<Given<Other>, null>;
type Computed<A, B> =
  Decimal extends Widened<A | B> ? Decimal : bigint extends Widened<A | B> ? bigint : number;
type Result<Value, Null, Other> = NumberExpression<
  Computed<Value, NonNullable<Given<Other>>>,
  Null | NullOfOperand<Other>
>;
/** A branded number is compared only with its own brand. */
type ComparedWith<Value> = Widened<Value> extends Value ? Value | number : Value;

export interface NumberExpression<Value = number, Null = never> extends ValueExpression<
  Value,
  Null,
  ComparedWith<Value>
> {
  plus<Other extends Operand<Numeric>>(other: Other): Result<Value, Null, Other>;
  minus<Other extends Operand<Numeric>>(other: Other): Result<Value, Null, Other>;
  times<Other extends Operand<Numeric>>(other: Other): Result<Value, Null, Other>;
  /** Keeps the fraction, also between integers. Division by zero gives null. */
  div<Other extends Operand<Numeric>>(
    other: Other,
  ): NumberExpression<Average<Value | NonNullable<Given<Other>>>, null>;
  /** The remainder, with the sign of this value. Division by zero gives null. */
  mod<Other extends Operand<Numeric>>(other: Other): Result<Value, null, Other>;
  abs(): NumberExpression<Widened<Value>, Null>;
  /** Halves round away from zero. */
  round(digits?: number): NumberExpression<Widened<Value>, Null>;
  /** The nearest double. */
  toNumber(): NumberExpression<number, Null>;
  coalesce<Other extends Operand<ComparedWith<Value>>>(
    fallback: Other,
  ): NumberExpression<Value, NullOfOperand<Other>>;
  /** Gives a JSON path its type where nothing else does. */
  as(column: Column<number>): NumberExpression<number, null>;
}

export type Average<Value> = [Value] extends [Numeric]
  ? Decimal extends Widened<Value>
    ? Decimal
    : number
  : Value;
export type Sum<Value> = [Value] extends [Numeric] ? Widened<Value> : Value;

interface DayParts<Null> {
  year(): NumberExpression<number, Null>;
  /** From 1 to 12. */
  month(): NumberExpression<number, Null>;
  day(): NumberExpression<number, Null>;
  hour(): NumberExpression<number, Null>;
  minute(): NumberExpression<number, Null>;
  second(): NumberExpression<number, Null>;
  /** The number of the unit's boundaries between `other` and this: positive when this is later. */
  diff<Other extends Operand<Date | string>>(
    other: Other,
    unit: TimeUnit,
  ): NumberExpression<number, Null | NullOfOperand<Other>>;
}

/** Dates and times are strings too, so their methods are here; on other text they throw. */
export interface TextExpression<Value = string, Null = never>
  extends ValueExpression<Value, Null>, DayParts<Null> {
  eq(other: Operand<Value> | null, options?: TextOptions): Condition;
  ne(other: Operand<Value> | null, options?: TextOptions): Condition;
  /** Takes `%` and `_` literally, and minds case unless told not to. So do `startsWith` and `endsWith`. */
  contains(part: Operand<string>, options?: TextOptions): Condition;
  startsWith(part: Operand<string>, options?: TextOptions): Condition;
  endsWith(part: Operand<string>, options?: TextOptions): Condition;
  /** `%` is any text, `_` any character, and a backslash escapes the next character. */
  like(pattern: Operand<string>, options?: TextOptions): Condition;
  lower(): TextExpression<string, Null>;
  upper(): TextExpression<string, Null>;
  /** Removes spaces from both ends. */
  trim(): TextExpression<string, Null>;
  /** In Unicode code points. */
  length(): NumberExpression<number, Null>;
  /** In bytes of UTF-8. */
  byteLength(): NumberExpression<number, Null>;
  /** Joins text and integers. A null part counts as empty. */
  concat(...parts: Operand<string | number | bigint>[]): TextExpression;
  /** From `start`, counted from 0, up to but not including `end`. */
  substring(start: Operand<number>, end?: Operand<number>): TextExpression<string, Null>;
  /** Compares and sorts by one of the database's collations. */
  collate(collation: string): TextExpression<string, Null>;
  coalesce<Other extends Operand<string>>(
    fallback: Other,
  ): TextExpression<Given<Other> extends Value | null ? Value : string, NullOfOperand<Other>>;
  /** Moves a date. A day that the month lacks becomes its last. */
  add<Amount extends Operand<number>>(
    amount: Amount,
    unit: DayUnit,
  ): TextExpression<string, Null | NullOfOperand<Amount>>;
  /** Gives a JSON path its type where nothing else does. */
  as(column: Column<string>): TextExpression<string, null>;
}

/** Every part and boundary is in UTC. */
export interface TimestampExpression<Null = never> extends ValueExpression<Date, Null>, DayParts<Null> {
  /** The day, as `'2026-01-31'`. */
  date(): TextExpression<string, Null>;
  /** A day that the month lacks becomes its last. */
  add<Amount extends Operand<number>>(
    amount: Amount,
    unit: TimeUnit,
  ): TimestampExpression<Null | NullOfOperand<Amount>>;
  coalesce<Other extends Operand<Date>>(fallback: Other): TimestampExpression<NullOfOperand<Other>>;
}

export interface BytesExpression<Value, Null = never> extends ValueExpression<Value, Null, Uint8Array> {
  length(): NumberExpression<number, Null>;
}

export interface AsTyped {
  /** Says what type the SQL or the JSON value has: `.as(t.decimal(10, 2))`. */
  as<Value>(column: Column<Value, boolean>): ExpressionOf<Value>;
}

/** JSON whose shape the class does not declare. */
export type UnknownExpression = ValueExpression<unknown> & AsTyped;

type MemberNull<T, K extends keyof T> = null extends T[K]
  ? null
  : undefined extends T[K]
    ? NonNullable<T[K]> extends object
      ? NullableKey<T, K>
      : null
    : never;

/** A reference can be null when its foreign key, by convention `<name>Id`, can. */
export type NullableKey<T, K> = `${K & string}Id` extends keyof T
  ? Extract<T[`${K & string}Id`], null>
  : never;

/** The properties of an entity, an owned object, a projected object or a JSON object. */
export type Members<T, Null = never> = {
  readonly [K in keyof T as T[K] extends Function ? never : K]-?: unknown extends T[K]
    ? UnknownExpression
    : Typed<NonNullable<T[K]>, Null | MemberNull<T, K>>;
};

export type ObjectExpression<T, Null> = Members<T, Null> &
  Expression<T | Null> &
  (string extends keyof T
    ? unknown
    : Omit<Comparable<T>, { [K in keyof T]: T[K] extends Function ? never : K }[keyof T] & string>);

export type ArrayExpression<Value extends readonly unknown[], Null> = number extends Value['length']
  ? Collection<Value[number]> &
      Expression<Value | Null> & { readonly [index: number]: ExpressionOf<Value[number] | null> }
  : { readonly [K in keyof Value]: ExpressionOf<Value[K] | Null> } & Expression<Value | Null>;

type Typed<Value, Null> = [Value] extends [boolean]
  ? BooleanExpression<Null>
  : [Value] extends [Numeric]
    ? NumberExpression<Value, Null>
    : [Value] extends [string]
      ? TextExpression<Value, Null>
      : [Value] extends [Date]
        ? TimestampExpression<Null>
        : [Value] extends [Uint8Array]
          ? BytesExpression<Value, Null>
          : [Value] extends [readonly unknown[]]
            ? ArrayExpression<Value, Null>
            : [Value] extends [object]
              ? ObjectExpression<Value, Null>
              : ValueExpression<Value, Null>;

/** The expression that stands for a `Value`, with the methods of its type. */
export type ExpressionOf<Value> = unknown extends Value
  ? UnknownExpression
  : Typed<NonNullable<Value>, undefined extends Value ? null : Extract<Value, null>>;

/** What a callback receives for a row of type `T`. */
export type Row<T> = ExpressionOf<T>;

/** The value that a shape of expressions and constants gives for each row. */
export type Shaped<Shape> =
  Shape extends Expression<infer Value>
    ? Value
    : Shape extends Date | Uint8Array
      ? Shape
      : Shape extends object
        ? { -readonly [K in keyof Shape]: Shaped<Shape[K]> }
        : Shape;
