import type { Operation } from '../../expressions/node.js';
import type { ValueType } from '../../model/value-type.js';
import { joined, text, type Sql } from '../../sql/tree.js';
import { STANDARD_OPERATIONS, type Operations, type OperationSql } from '../shared/query-syntax.js';

const JULIAN_DAY_OF_YEAR_ONE = '1721425.5';

export function scaleArgument({ scale }: ValueType): string {
  return scale === undefined ? 'NULL' : String(scale);
}

/** A computed timestamp or date is text in the one spelling that Mortise writes. */
export function dateText({ kind }: ValueType, ...args: Sql[]): Sql {
  return text`strftime(${kind === 'date' ? "'%Y-%m-%d'" : "'%Y-%m-%dT%H:%M:%fZ'"}, ${joined(args)})`;
}

function numeric(name: Operation & keyof typeof STANDARD_OPERATIONS): OperationSql {
  return (operands, type) =>
    type.kind === 'decimal'
      ? text`mortise_decimal_compute(${scaleArgument(type)}, '${name}', ${joined(operands)})`
      : STANDARD_OPERATIONS[name](operands, type);
}

function part(format: string): OperationSql {
  return ([value]) => text`CAST(strftime('${format}', ${value}) AS INTEGER)`;
}

export const sqliteOperations: Operations = {
  ...STANDARD_OPERATIONS,
  plus: numeric('plus'),
  minus: numeric('minus'),
  times: numeric('times'),
  div: numeric('div'),
  mod: numeric('mod'),
  abs: numeric('abs'),
  round: numeric('round'),

  lower: ([value]) => text`mortise_lower(${value})`,
  upper: ([value]) => text`mortise_upper(${value})`,
  length: ([value]) => text`length(${value})`,
  byteLength: ([value]) => text`length(CAST(${value} AS BLOB))`,

  year: part('%Y'),
  month: part('%m'),
  day: part('%d'),
  hour: part('%H'),
  minute: part('%M'),
  second: part('%S'),
  dateOf: ([value]) => text`date(${value})`,
  addMonths: ([value, months], type) => dateText(type, value, text`${months} || ' months'`, text`'floor'`),
  addMilliseconds: ([value, amount], type) =>
    dateText(type, text`julianday(${value}) + ${amount} / 86400000.0`),
  milliseconds: ([value]) =>
    text`CAST(round((julianday(${value}) - ${JULIAN_DAY_OF_YEAR_ONE}) * 86400000) AS INTEGER)`,
};
