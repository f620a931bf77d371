import type { ValueType } from '../../model/value-type.js';
import type { Arithmetic, DatePart, Operation, TextTest } from '../node.js';
import { addMilliseconds, addMonths, dayText, millisecondsOf, partOf } from './dates.js';
import { absoluteValue, calculate, roundedValue } from './numbers.js';
import { isLike, lowerCase, trimSpaces, upperCase } from './text.js';

/** Takes plain values, none of them null, and the type of the result. */
type Implementation = (operands: readonly unknown[], type: ValueType) => unknown;

const arithmetic =
  (op: Arithmetic): Implementation =>
  ([a, b], type) =>
    calculate(op, a, b, type);
const datePart =
  (part: DatePart): Implementation =>
  ([value]) =>
    partOf(part, value);

/** What each operation means. Every dialect's SQL must give the same. */
export const OPERATIONS: Record<Operation, Implementation> = {
  plus: arithmetic('plus'),
  minus: arithmetic('minus'),
  times: arithmetic('times'),
  div: arithmetic('div'),
  mod: arithmetic('mod'),
  abs: ([value], type) => absoluteValue(value, type),
  round: ([value, digits], type) => roundedValue(value, digits as number, type),
  quotient: ([a, b]) => Number(BigInt(a as number) / BigInt(b as number)),

  lower: ([text]) => lowerCase(text as string),
  upper: ([text]) => upperCase(text as string),
  trim: ([text]) => trimSpaces(text as string),
  length: ([text]) => Array.from(text as string).length,
  byteLength: ([value]) =>
    (value instanceof Uint8Array ? value : new TextEncoder().encode(value as string)).length,
  concat: parts => parts.join(''),
  substring: ([text, start, length = Infinity]) =>
    Array.from(text as string)
      .slice(Number(start), Number(start) + Number(length))
      .join(''),

  year: datePart('year'),
  month: datePart('month'),
  day: datePart('day'),
  hour: datePart('hour'),
  minute: datePart('minute'),
  second: datePart('second'),
  dateOf: ([instant]) => dayText(instant as Date),
  addMonths: ([value, months]) => addMonths(value, Number(months)),
  addMilliseconds: ([value, milliseconds]) => addMilliseconds(value, Number(milliseconds)),
  milliseconds: ([value]) => millisecondsOf(value),
};

export const TEXT_TESTS: Record<TextTest, (text: string, other: string) => boolean> = {
  contains: (text, part) => text.includes(part),
  startsWith: (text, part) => text.startsWith(part),
  endsWith: (text, part) => text.endsWith(part),
  like: isLike,
};
