import type { ValueType } from '../../model/value-type.js';
import { text, type Sql } from '../../sql/tree.js';
import {
  STANDARD_OPERATIONS,
  YEAR_ONE_IN_UNIX_MILLISECONDS,
  type Operations,
  type OperationSql,
} from '../shared/query-syntax.js';

/** Digits to divide with beyond the result's, so that rounding twice cannot change it. */
const GUARD_DIGITS = 40;

/** The clock time in UTC, which no session setting changes. */
function clock(value: Sql, { kind }: ValueType): Sql {
  return kind === 'timestamp' ? text`(${value} AT TIME ZONE 'UTC')` : value;
}

function fromClock(value: Sql, { kind }: ValueType): Sql {
  return kind === 'timestamp' ? text`((${value}) AT TIME ZONE 'UTC')` : text`(${value})::date`;
}

function part(field: string): OperationSql {
  return ([value], _type, [type]) => text`floor(EXTRACT(${field} FROM ${clock(value, type)}))::int8`;
}

/** Under "C", which Mortise's columns have, only ASCII letters have a case. */
function cased(name: string): OperationSql {
  return ([value]) => text`(${name}(${value} COLLATE "default") COLLATE "C")`;
}

export const postgresOperations: Operations = {
  ...STANDARD_OPERATIONS,
  div: ([a, b], { kind, scale }) =>
    kind === 'decimal'
      ? text`round(round(${a}, ${String(scale! + GUARD_DIGITS)}) / NULLIF(${b}, 0), ${String(scale)})`
      : STANDARD_OPERATIONS.div([a, b]),

  lower: cased('lower'),
  upper: cased('upper'),
  length: ([value]) => text`char_length(${value})`,
  byteLength: ([value]) => text`octet_length(${value})`,
  // Unlike LEAST, int8smaller keeps a null.
  substring: ([value, ...counts]) =>
    STANDARD_OPERATIONS.substring([
      value,
      ...counts.map(count => text`int8smaller(${count}, 2147483646)::int4`),
    ]),

  year: part('YEAR'),
  month: part('MONTH'),
  day: part('DAY'),
  hour: part('HOUR'),
  minute: part('MINUTE'),
  second: part('SECOND'),
  dateOf: ([value], _type, [type]) => text`${clock(value, type)}::date`,
  addMonths: ([value, months], type) =>
    fromClock(text`${clock(value, type)} + ${months} * interval '1 month'`, type),
  addMilliseconds: ([value, amount], type) =>
    fromClock(text`${clock(value, type)} + ${amount} * interval '1 millisecond'`, type),
  milliseconds: ([value]) =>
    text`(floor(EXTRACT(EPOCH FROM ${value}) * 1000)::int8 + ${String(-YEAR_ONE_IN_UNIX_MILLISECONDS)})`,
};
