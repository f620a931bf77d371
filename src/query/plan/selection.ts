import { direction, type Direction } from '../../expressions/nodes/sort-keys.js';
import { INT } from '../../model/value-type.js';
import {
  joined,
  parameter,
  text,
  varying,
  verbatim,
  type Sql,
  type SqlColumn,
  type SqlFrom,
  type SqlLock,
  type SqlSelect,
} from '../../sql/tree.js';
import { isConstant } from '../../sql/walk.js';
import { keyForms, keysMatch } from './comparisons.js';
import type { Planned, Remap, Scalar } from './planned.js';
import type { Planner } from './scope.js';

export interface SortTerm {
  readonly key: Scalar;
  readonly direction: Direction;
}

/** A number of rows: fixed, or read from the values of a call. */
export type Count = number | ((values: readonly unknown[]) => number);

function combineCounts(a: Count, b: Count, combine: (a: number, b: number) => number): Count {
  if (typeof a === 'number' && typeof b === 'number') return combine(a, b);
  return values => combine(typeof a === 'number' ? a : a(values), typeof b === 'number' ? b : b(values));
}

export function addCounts(a: Count, b: Count): Count {
  return combineCounts(a, b, (x, y) => Math.min(x + y, Number.MAX_SAFE_INTEGER));
}

/** One SELECT while the steps of a sequence are applied to it. */
export class Selection {
  where: Sql[] = [];
  groupBy: Sql[] | undefined;
  having: Sql[] = [];
  order: readonly SortTerm[] = [];
  limit: Count | undefined;
  offset: Count | undefined;
  hasWindow: boolean = false;
  lock: SqlLock | undefined;
  /** The source's own order stands, or the caller takes any: paging then adds no order by key. */
  acceptsAnyOrder: boolean = false;

  /**
   * When one SELECT serves many owners, these tell them apart, and paging, grouping and windows work within
   * each. In a subquery, `partitionValues` holds the one owner's values, which are matched last.
   */
  partition: readonly Scalar[] = [];
  partitionValues: readonly Scalar[] | undefined;
  /** Brings the owners' columns into this SELECT, where they come from a table inside it. */
  carryOuter: Remap | undefined;

  constructor(
    readonly planner: Planner,
    public from: SqlFrom,
    public item: Planned,
    /** What breaks ties in an order. */
    public identity: () => readonly Scalar[],
  ) {}

  get isPaged(): boolean {
    return this.limit !== undefined || this.offset !== undefined;
  }

  /** Whether one more WHERE would act before something that it must act after. */
  get isSealed(): boolean {
    return this.isPaged || this.hasWindow;
  }

  filter(...conditions: Sql[]): void {
    (this.groupBy ? this.having : this.where).push(...conditions);
  }

  take(count: Count): void {
    this.limit = this.limit === undefined ? count : combineCounts(this.limit, count, Math.min);
  }

  skip(count: Count): void {
    this.offset = this.offset === undefined ? count : addCounts(this.offset, count);
    if (this.limit !== undefined)
      this.limit = combineCounts(this.limit, count, (limit, n) => Math.max(0, limit - n));
  }

  /** The terms, and after them whatever is needed to leave no ties. */
  totalOrder(terms: readonly SortTerm[] = this.order): SortTerm[] {
    const missing = this.identity().filter(key => !terms.some(term => term.key === key));
    return [...terms, ...missing.map(key => ({ key, direction: direction(false) }))];
  }

  orderSql(terms: readonly SortTerm[], findsPeers: boolean = false): Sql[] {
    const { syntax } = this.planner;
    // A constant and a repeated key sort nothing, and some databases refuse them.
    return terms
      .filter(
        ({ key }, at) =>
          !key.read && !isConstant(key.sql) && terms.findIndex(term => term.key.sql === key.sql) === at,
      )
      .flatMap(({ key, direction: { descending, nullsFirst } }) =>
        keyForms(syntax, key, 'order', findsPeers).map((form, at) =>
          syntax.orderTerm(form, descending, key.nullable && at === 0 ? nullsFirst : undefined),
        ),
      );
  }

  /** The OVER clause of a window within each owner's rows. */
  over(partition: readonly Scalar[], order: readonly SortTerm[], ranks: boolean = true): Sql {
    const { syntax } = this.planner;
    const keys = [...this.partition, ...partition]
      .filter(key => !key.read)
      .flatMap(key => keyForms(syntax, key, 'equality'));
    const terms = this.orderSql(order, true);
    if (terms.length === 0 && ranks && syntax.anyOrder) terms.push(verbatim(syntax.anyOrder));
    const clauses = [
      ...(keys.length > 0 ? [text`PARTITION BY ${joined(keys)}`] : []),
      ...(terms.length > 0 ? [text`ORDER BY ${joined(terms)}`] : []),
    ];
    return varying(text`OVER (${joined(clauses, ' ')})`);
  }

  countSql(count: Count): Sql {
    return typeof count === 'number'
      ? verbatim(String(count))
      : this.planner.syntax.typed(parameter(count), INT);
  }

  /** The SELECT without its order and paging. It shares its lists, so that what is added later still gets in. */
  unordered(columns: readonly SqlColumn[]): SqlSelect {
    return {
      kind: 'select',
      columns,
      from: this.from,
      where: this.where,
      groupBy: this.groupBy,
      having: this.having,
    };
  }

  /** With `always`, the rows have an order even if the query gave none. */
  ordered(columns: readonly SqlColumn[], always: boolean = false): SqlSelect {
    const needsOrder = this.order.length > 0 || ((always || this.isPaged) && !this.acceptsAnyOrder);
    const [limit, offset] = [this.limit, this.offset].map(count =>
      count === undefined
        ? undefined
        : typeof count === 'number'
          ? verbatim(String(count))
          : parameter(count),
    );
    return {
      ...this.unordered(columns),
      orderBy: needsOrder ? this.orderSql(this.totalOrder()) : [],
      limit,
      offset,
    };
  }

  /** Ends a subquery's work on all owners' rows, and keeps those of its own. */
  matchOwner(): void {
    if (!this.partitionValues) return;
    this.where.push(...keysMatch(this.planner.syntax, this.partition, this.partitionValues));
    this.partition = [];
    this.partitionValues = undefined;
  }
}
