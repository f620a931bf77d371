import { QueryError } from '../errors/index.js';
import { lineage, type EntityType, type Index, type Property } from '../model/metadata.js';
import { BOOLEAN, FLOAT, STRING } from '../model/value-type.js';
import type { Collection } from './collection-types.js';
import type {
  Condition,
  ConditionLike,
  Expression,
  ExpressionOf,
  NumberExpression,
  Operand,
  Shaped,
  TextExpression,
} from './expression-types.js';
import { describeNode, NO_ARGS, Node } from './node.js';
import { caseNode } from './nodes/choices.js';
import { conditionNode, isNullNode, logical, negation } from './nodes/conditions.js';
import { dateFromPartsNode } from './nodes/dates.js';
import { memberNode } from './nodes/members.js';
import { operand } from './nodes/operands.js';
import { someNode } from './nodes/reductions.js';
import { sequenceOperand } from './nodes/steps.js';
import { isStandIn, use } from './stand-ins/scope.js';
import { standInFor } from './stand-ins/stand-in-for.js';

/** The stand-in of a node, under the type that the calling function declares. */
export function expression<Declared>(node: Node): Declared {
  return standInFor(node) as Declared;
}

function nodeOf(value: unknown, call: string): Node {
  if (!isStandIn(value)) throw new QueryError(`${call}() takes an expression from a query's callback.`);
  return use(value);
}

/**
 * True when all hold, and so also for none.
 *
 * @example db.albums.where(a => and(a.year.gte(1970), a.year.lt(1980)))
 */
export function and(...conditions: ConditionLike[]): Condition {
  return expression(logical('and', conditions.map(conditionNode)));
}

/**
 * True when any holds, and so false for none.
 *
 * @example db.albums.where(a => or(...['Live', 'Tour'].map(word => a.title.contains(word))))
 */
export function or(...conditions: ConditionLike[]): Condition {
  return expression(logical('or', conditions.map(conditionNode)));
}

/**
 * True for exactly the rows where the condition is not true.
 *
 * @example db.albums.where(a => not(a.title.contains('Live')))
 */
export function not(condition: ConditionLike): Condition {
  return expression(negation(conditionNode(condition)));
}

/**
 * Whether a reference is there, or a query has a row.
 *
 * @example db.tracks.where(t => exists(t.album))
 */
export function exists(target: Expression<unknown>): Condition {
  const node = nodeOf(target, 'exists');
  return expression(node.type.kind === 'sequence' ? someNode(node) : negation(isNullNode(node)));
}

/**
 * A query as a collection, so that it can be counted or summed inside another query's callback.
 *
 * @example db.tracks.where(t => t.price.gt(subquery(db.tracks).avg(x => x.price)))
 */
export function subquery<T>(query: Expression<T[]>): Collection<T> {
  return expression(sequenceOperand(query, 'subquery'));
}

/**
 * A shadow property, which the class and so the row's type lack.
 *
 * @example db.cars.orderBy(c => shadow<Date>(c, 'updatedAt'))
 */
export function shadow<Value>(row: Expression<object | null>, name: string): ExpressionOf<Value> {
  const node = nodeOf(row, 'shadow');
  const member = node.type.kind === 'entity' ? node.type.entity.members.get(name) : undefined;
  if (member?.kind !== 'property')
    throw new QueryError(`${describeNode(node)} has no shadow property "${name}".`);
  return expression(memberNode(node, member));
}

type Outcome = Expression<unknown> | string | number | bigint | boolean | Date | Uint8Array | null;

/** Numbers of different literal types share one expression type. */
type Chosen<Given> = Shaped<Given> extends infer Value ? (Value extends number ? number : Value) : never;

/** A choice that is not finished. */
export interface Cases<Value> {
  when<Next extends Outcome>(condition: ConditionLike, then: Next): Cases<Value | Chosen<Next>>;
  otherwise<Last extends Outcome>(result: Last): ExpressionOf<Value | Chosen<Last>>;
}

class Choice {
  constructor(
    private readonly conditions: readonly Node[],
    private readonly results: readonly unknown[],
  ) {}

  when(condition: unknown, then: unknown): Choice {
    return new Choice([...this.conditions, conditionNode(condition)], [...this.results, then]);
  }

  otherwise(result: unknown): unknown {
    return expression(caseNode(this.conditions, [...this.results, result]));
  }
}

/**
 * The result of the first condition that holds.
 *
 * @example db.tracks.select(t => when(t.milliseconds.gt(300_000), 'long', 'short'))
 * @example db.tracks.select(t => when(t.rating.gte(4), 'good').when(t.rating.gte(2), 'fair').otherwise('poor'))
 */
export function when<Then extends Outcome>(condition: ConditionLike, then: Then): Cases<Chosen<Then>>;
export function when<Then extends Outcome, Else extends Outcome>(
  condition: ConditionLike,
  then: Then,
  otherwise: Else,
): ExpressionOf<Chosen<Then | Else>>;
export function when(condition: unknown, then: unknown, ...otherwise: unknown[]): unknown {
  const choice = new Choice([], []).when(condition, then);
  return otherwise.length > 0 ? choice.otherwise(otherwise[0]) : choice;
}

/**
 * A number from 0 up to 1, new for each row.
 *
 * @example db.tracks.orderBy(() => random()).take(5)
 */
export function random(): NumberExpression {
  return expression(new Node('random', undefined, NO_ARGS, FLOAT));
}

/**
 * A date from its parts. Parts past their range carry over, so month 13 is January of the next year.
 *
 * @example db.invoices.groupBy(i => dateFromParts(i.date.year(), i.date.month(), 1))
 */
export function dateFromParts(
  year: Operand<number>,
  month: Operand<number>,
  day: Operand<number>,
): TextExpression<string, null> {
  return expression(dateFromPartsNode(year, month, day));
}

function fullTextIndex(entity: EntityType, column: Property | undefined): Index {
  const indexes = lineage(entity)
    .flatMap(type => type.indexes)
    .filter(({ fullText, parts }) => fullText && (!column || (parts.length === 1 && parts[0].on === column)));
  if (indexes.length === 1) return indexes[0];
  throw new QueryError(
    column
      ? `matches() needs a full-text index on ${column.label} alone: { on: ['${column.name}'], fullText: true }.`
      : `matches() needs one full-text index on ${entity.name}, which has ${indexes.length}. Add one, or pass a column.`,
  );
}

/**
 * Whether every one of the words is in the row's full-text index, or in the index of one column.
 *
 * @example db.articles.where(a => matches(a, 'unit of work'))
 */
export function matches(target: Expression<object | string | null>, words: Operand<string>): Condition {
  let row = nodeOf(target, 'matches');
  const column = row.op === 'member' && row.type.kind === 'string' ? (row.detail as Property) : undefined;
  while (row.op === 'member' && (row.type.kind === 'string' || row.type.kind === 'owned')) row = row.args[0];
  if (row.type.kind !== 'entity') throw new QueryError('matches() takes a row or one of its text columns.');
  const index = fullTextIndex(row.type.entity, column);
  const query = operand(words, STRING, 'matches()');
  if (query.op !== 'value' && query.op !== 'parameter' && query.op !== 'null') {
    throw new QueryError('matches() takes its words as a value, not from a column.');
  }
  return expression(new Node('matches', index, [row, query], BOOLEAN));
}
