import { QueryError } from '../../errors/index.js';
import { DATE, INT, TIMESTAMP, type ValueType } from '../../model/value-type.js';
import { describeNode, type DatePart, type Node } from '../node.js';
import { integerOperand, operation } from './numbers.js';
import { constant, operand, ownType, plainNode, receiver } from './operands.js';

export type DayUnit = 'year' | 'month' | 'week' | 'day';
export type TimeUnit = DayUnit | 'hour' | 'minute' | 'second' | 'millisecond';

const DAY = 86_400_000;
const MILLISECONDS: ReadonlyMap<string, number> = new Map([
  ['week', 7 * DAY],
  ['day', DAY],
  ['hour', 3_600_000],
  ['minute', 60_000],
  ['second', 1000],
  ['millisecond', 1],
]);

function isDated({ kind }: ValueType): boolean {
  return kind === 'timestamp' || kind === 'date';
}

function dateNode(node: Node, call: string): Node {
  return receiver(node, call, TIMESTAMP, isDated);
}

function times(node: Node, factor: number): Node {
  return factor === 1 ? node : operation('times', [node, constant(factor)], INT);
}

function millisecondsIn(unit: TimeUnit, call: string): number {
  const length = MILLISECONDS.get(unit);
  if (length === undefined) {
    throw new QueryError(
      `${call}() takes one of the units year, month, ${[...MILLISECONDS.keys()].join(', ')}.`,
    );
  }
  return length;
}

export function datePart(part: DatePart, subject: Node): Node {
  const isOfDay = part === 'year' || part === 'month' || part === 'day';
  const node = receiver(
    subject,
    part,
    TIMESTAMP,
    type => type.kind === 'timestamp' || type.kind === (isOfDay ? 'date' : 'time'),
  );
  return operation(part, [node], INT);
}

export function dayOf(subject: Node): Node {
  const node = dateNode(subject, 'date');
  return node.type.kind === 'date' ? node : operation('dateOf', [node], DATE);
}

function shifted(node: Node, amount: Node, unit: TimeUnit): Node {
  const type = node.type.kind === 'date' ? DATE : TIMESTAMP;
  if (unit === 'year' || unit === 'month') {
    return operation('addMonths', [node, times(amount, unit === 'year' ? 12 : 1)], type);
  }
  const length = millisecondsIn(unit, 'add');
  if (type === DATE && length < DAY) {
    throw new QueryError(
      `add() cannot move ${describeNode(node)} by the ${unit}: a date has no time of day.`,
    );
  }
  return operation('addMilliseconds', [node, times(amount, length)], type);
}

export function dateAdd(subject: Node, amount: unknown, unit: TimeUnit): Node {
  return shifted(dateNode(subject, 'add'), integerOperand(amount, 'add'), unit);
}

/** Numbers the years, months, days and so on in order, so that a difference counts the boundaries between. */
function periodNumber(node: Node, unit: TimeUnit): Node {
  if (unit === 'year') return datePart('year', node);
  if (unit === 'month')
    return operation('plus', [times(datePart('year', node), 12), datePart('month', node)], INT);
  const length = millisecondsIn(unit, 'diff');
  // The year 1 starts on a Monday, and so does every week counted from it.
  return operation('quotient', [operation('milliseconds', [node], INT), constant(length)], INT);
}

export function dateDiff(subject: Node, other: unknown, unit: TimeUnit): Node {
  const left = dateNode(subject, 'diff');
  const given = ownType(other).kind;
  const wanted = given === 'timestamp' ? TIMESTAMP : given === 'string' ? DATE : (left.type as ValueType);
  const right = dateNode(operand(other, wanted, left), 'diff');
  return operation('minus', [periodNumber(left, unit), periodNumber(right, unit)], INT);
}

export function dateFromPartsNode(year: unknown, month: unknown, day: unknown): Node {
  const past = (start: number, value: unknown): Node =>
    operation('minus', [integerOperand(value, 'dateFromParts'), constant(start)], INT);
  // Any year would do as the start, but not every server can add to an early one.
  const months = operation('plus', [times(past(2000, year), 12), past(1, month)], INT);
  return shifted(shifted(plainNode('2000-01-01', DATE), months, 'month'), past(1, day), 'day');
}
