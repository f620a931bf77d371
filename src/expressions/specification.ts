import { QueryError } from '../errors/index.js';
import type { Constructor, EntityClass } from '../model/relation.js';
import { checkClass, rowTypeOf } from './class-binding.js';
import type { NavigationName, Refine, SortSelector, Target, WithInclude } from './collection-types.js';
import { evaluateLambda } from './evaluate/evaluator.js';
import type { Condition, ConditionLike, Expression, Row } from './expression-types.js';
import { itemType, NO_ARGS, type Node } from './node.js';
import { conditionNode, isNullNode, logical, negation } from './nodes/conditions.js';
import type { SortOptions } from './nodes/sort-keys.js';
import { APPLY, orderStep, pagingStep, whereStep, requireOneCondition } from './nodes/steps.js';
import { knownParameters, type Params } from './parameters.js';
import { withInclude } from './stand-ins/collection.js';
import { lambda } from './stand-ins/lambda.js';
import { conditionOf } from './stand-ins/scalar.js';
import { isStandIn, use } from './stand-ins/scope.js';

/** What `where` needs of a specification: that it is about `T` or a base of it, and what it includes. */
export interface SpecificationOf<in T, out Loaded> {
  /** Only for the compiler. */
  readonly types?: (entity: T) => Loaded;
  isSatisfiedBy(entity: T): boolean;
}

type Rule = (row: unknown, parameters: object | undefined) => Node;
type Shaping = (source: Node) => Node;

interface Parts {
  /** Absent for a search, which takes the class of the query it meets. */
  readonly ctor: EntityClass | undefined;
  readonly rule: Rule;
  /** Includes, order and paging, in the order of the calls. */
  readonly shaping: readonly Shaping[];
  readonly isPaged: boolean;
  readonly parameters: object | undefined;
}

type Arguments<Values> = { readonly [K in keyof Values]: Values[K] | Expression<Values[K]> };

/** A business rule that gives the same answer on an object in memory and in SQL. `spec` makes one. */
export class Specification<T, Loaded = unknown, Values = {}> {
  /** Only for the compiler. */
  declare readonly types?: (entity: T) => Loaded;

  /** @internal */
  constructor(private readonly parts: Parts) {}

  /**
   * Both rules hold. The includes, order and paging of both are kept.
   *
   * @example spec(Album, a => a.year.gt(1990)).and(spec(Album, a => a.title.contains('Live')))
   */
  and<OtherLoaded, OtherValues>(
    other: Specification<T, OtherLoaded, OtherValues>,
  ): Specification<T, Loaded & OtherLoaded, Values & OtherValues> {
    requireOneCondition('and', arguments.length);
    return this.combine('and', other);
  }

  /** Either rule holds. */
  or<OtherLoaded, OtherValues>(
    other: Specification<T, OtherLoaded, OtherValues>,
  ): Specification<T, Loaded & OtherLoaded, Values & OtherValues> {
    requireOneCondition('or', arguments.length);
    return this.combine('or', other);
  }

  /** Holds for exactly the objects that fail this rule. */
  not(): Specification<T, Loaded, Values> {
    const { rule } = this.parts;
    return new Specification({ ...this.parts, rule: (row, parameters) => negation(rule(row, parameters)) });
  }

  /**
   * A query that uses the specification also loads this navigation.
   *
   * @example spec(Album, a => a.year.gt(1990)).include('tracks').orderBy(a => a.title).take(10)
   */
  include<K extends NavigationName<T>, Inner = Target<T[K]>>(
    navigation: K,
    refine?: Refine<T[K], Inner>,
  ): Specification<T, WithInclude<Loaded, T, K, Inner>, Values> {
    return this.shape(source => withInclude(source, navigation, refine));
  }

  /** A query that uses the specification also takes this order. */
  orderBy(selector: SortSelector<T>, options?: SortOptions): Specification<T, Loaded, Values> {
    return this.shape(source => orderStep('orderBy', source, selector, false, options));
  }

  orderByDesc(selector: SortSelector<T>, options?: SortOptions): Specification<T, Loaded, Values> {
    return this.shape(source => orderStep('orderBy', source, selector, true, options));
  }

  thenBy(selector: SortSelector<T>, options?: SortOptions): Specification<T, Loaded, Values> {
    return this.shape(source => orderStep('thenBy', source, selector, false, options));
  }

  thenByDesc(selector: SortSelector<T>, options?: SortOptions): Specification<T, Loaded, Values> {
    return this.shape(source => orderStep('thenBy', source, selector, true, options));
  }

  /** A query that uses the specification also takes its paging. `isSatisfiedBy` ignores that. */
  skip(count: number): Specification<T, Loaded, Values> {
    return this.shape(source => pagingStep('skip', source, count), true);
  }

  take(count: number): Specification<T, Loaded, Values> {
    return this.shape(source => pagingStep('take', source, count), true);
  }

  /** Gives the parameters their values: `longerThan.with({ min: 300 })`. */
  with(values: Arguments<Values>): Specification<T, Loaded> {
    return new Specification({ ...this.parts, parameters: { ...values, ...this.parts.parameters } });
  }

  /**
   * Tests the rule on an object. The navigations that the rule walks must be loaded.
   *
   * @example spec(Album, a => a.year.gt(1990)).isSatisfiedBy(album)
   */
  isSatisfiedBy(entity: T): boolean {
    const type = rowTypeOf(this.parts.ctor, entity, 'isSatisfiedBy');
    return (
      evaluateLambda(
        lambda((row: unknown) => conditionOf(this.test(row)), conditionNode, type),
        entity,
      ) === true
    );
  }

  /**
   * The rule as a condition on a row or a reference. It is false for a null reference.
   *
   * @example
   * const recent = spec(Album, a => a.year.gt(1990));
   * db.tracks.where(t => recent.on(t.album));
   */
  on(reference: Expression<T | null>): Condition {
    if (!isStandIn(reference))
      throw new QueryError('on() takes a row or a reference, as in live.on(track.album).');
    const node = use(reference);
    checkClass(this.parts.ctor, node.type, 'specification');
    return conditionOf(
      logical('and', [negation(isNullNode(node)), this.test(reference)]),
    ) as unknown as Condition;
  }

  /** @internal The rule alone, as a callback for the items of `source`. */
  predicateFor(source: Node): (row: unknown) => unknown {
    checkClass(this.parts.ctor, itemType(source), 'specification');
    return row => conditionOf(this.test(row));
  }

  /** @internal */
  [APPLY](source: Node, step: string): Node {
    if (step !== 'where')
      throw new QueryError('A specification goes to where(); select() takes a projection.');
    return this.parts.shaping.reduce(
      (node, shape) => shape(node),
      whereStep(source, this.predicateFor(source)),
    );
  }

  private test(row: unknown, parameters?: object): Node {
    return this.parts.rule(
      row,
      this.parts.parameters ? { ...parameters, ...this.parts.parameters } : parameters,
    );
  }

  private shape<NextLoaded>(step: Shaping, pages: boolean = false): Specification<T, NextLoaded, Values> {
    const { shaping, isPaged } = this.parts;
    return new Specification({ ...this.parts, shaping: [...shaping, step], isPaged: isPaged || pages });
  }

  private combine<NextLoaded, NextValues, A, B>(
    op: 'and' | 'or',
    other: Specification<T, A, B>,
  ): Specification<T, NextLoaded, NextValues> {
    if (!isSpecification(other))
      throw new QueryError(`${op}() on a specification takes another specification.`);
    const [mine, theirs] = [this.parts, other.parts];
    if (mine.isPaged && theirs.isPaged) {
      throw new QueryError(
        `${op}() cannot combine two specifications that both skip or take. Page the result instead.`,
      );
    }
    return new Specification({
      ctor: narrowerClass(mine.ctor, theirs.ctor),
      rule: (row, parameters) => logical(op, [this.test(row, parameters), other.test(row, parameters)]),
      // Paging comes last, so that it pages the combined order.
      shaping: mine.isPaged ? [...theirs.shaping, ...mine.shaping] : [...mine.shaping, ...theirs.shaping],
      isPaged: mine.isPaged || theirs.isPaged,
      parameters: undefined,
    });
  }
}

function narrowerClass(a: EntityClass | undefined, b: EntityClass | undefined): EntityClass | undefined {
  if (!a || !b || a === b) return a ?? b;
  if (a.prototype instanceof b) return a;
  if (b.prototype instanceof a) return b;
  throw new QueryError(
    'Two specifications of different classes cannot be combined. Use on() for a reference.',
  );
}

export function isSpecification(value: unknown): value is Specification<unknown> {
  return value instanceof Specification;
}

/** @internal */
export function specificationOf<T>(
  ctor: EntityClass | undefined,
  rule: Rule,
  shaping: readonly Shaping[] = [],
): Specification<T> {
  return new Specification({ ctor, rule, shaping, isPaged: false, parameters: undefined });
}

/**
 * Names a rule about a class. Without a rule, every object satisfies it.
 *
 * @example
 * const live = spec(Album, a => a.title.contains('Live'));
 * live.isSatisfiedBy(album);
 * await db.albums.where(live).toArray();
 */
export function spec<T extends object, Values = {}>(
  ctor: Constructor<T>,
  rule?: (row: Row<T>, parameters: Params<Values>) => ConditionLike,
): Specification<T, unknown, Values>;
/** The same for a class whose constructor is private. */
export function spec<T extends object, Values = {}>(
  ctor: EntityClass<T>,
  rule?: (row: Row<T>, parameters: Params<Values>) => ConditionLike,
): Specification<T, unknown, Values>;
export function spec<T extends object, Values = {}>(
  ctor: EntityClass<T>,
  rule?: (row: Row<T>, parameters: Params<Values>) => ConditionLike,
): Specification<T, unknown, Values> {
  if (typeof ctor !== 'function' || (rule !== undefined && typeof rule !== 'function')) {
    throw new QueryError(
      'spec() takes a class and a callback, as in spec(Album, a => a.title.contains("Live")).',
    );
  }
  const test: Rule = (row, values) =>
    rule
      ? conditionNode(rule(row as Row<T>, knownParameters(values) as Params<Values>))
      : logical('and', NO_ARGS);
  return new Specification({ ctor, rule: test, shaping: [], isPaged: false, parameters: undefined });
}
