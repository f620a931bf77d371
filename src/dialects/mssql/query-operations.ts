import type { ValueType } from '../../model/value-type.js';
import { joined, text, type Sql } from '../../sql/tree.js';
import { MILLISECONDS_PER_DAY } from '../shared/date-text.js';
import { STANDARD_OPERATIONS, type Operations, type OperationSql } from '../shared/query-syntax.js';
import { decimalCast, decimalProduct, decimalQuotient, scaleOf } from './query-decimals.js';
import { ANY_TEXT, cast, collated } from './query-values.js';
import type { MssqlServer } from './server.js';

const DAY = String(MILLISECONDS_PER_DAY);

function forDecimals(exact: OperationSql, otherwise: OperationSql): OperationSql {
  return (operands, type, types) => (type.kind === 'decimal' ? exact : otherwise)(operands, type, types);
}

/** With operands of different scales, the server would give up places to make room for whole digits. */
function atOneScale(operation: OperationSql): OperationSql {
  const aligned: OperationSql = (operands, type, types) => {
    const scale = Math.max(...types.map(scaleOf));
    const scaled = operands.map((operand, at) =>
      types[at].kind === 'decimal' && scaleOf(types[at]) === scale ? operand : decimalCast(operand, scale),
    );
    return decimalCast(operation(scaled, type, types), scale);
  };
  return forDecimals(aligned, operation);
}

function part(field: string): OperationSql {
  return ([value]) => text`DATEPART(${field}, ${value})`;
}

/** DATEADD counts in 32 bits, which hold only 24 days of milliseconds. */
function addMilliseconds([value, amount]: readonly Sql[], { kind }: ValueType): Sql {
  const days = text`DATEADD(day, ${cast(text`${amount} / ${DAY}`, 'int')}, ${value})`;
  return kind === 'date'
    ? days
    : text`DATEADD(millisecond, ${cast(text`${amount} % ${DAY}`, 'int')}, ${days})`;
}

function milliseconds([value]: readonly Sql[], _type: ValueType, [{ kind }]: readonly ValueType[]): Sql {
  const days = text`DATEDIFF(day, CAST('0001-01-01' AS date), ${cast(value, 'date')})`;
  const start = text`${cast(days, 'bigint')} * ${DAY}`;
  if (kind === 'date') return text`(${start})`;
  const units = Object.entries({ hour: 3_600_000, minute: 60_000, second: 1000, millisecond: 1 });
  const parts = units.map(([field, size]) => text`DATEPART(${field}, ${value}) * ${String(size)}`);
  return text`(${start} + ${joined(parts, ' + ')})`;
}

export function mssqlOperations({ characterCollation, utf8Collation }: MssqlServer): Operations {
  const characters = (value: Sql): Sql => collated(value, characterCollation);
  const cased =
    (name: string): OperationSql =>
    ([value]) =>
      collated(text`${name}${characters(value)}`);
  const count = (value: Sql): Sql =>
    cast(text`CASE WHEN ${value} > 1073741823 THEN 1073741823 ELSE ${value} END`, 'int');
  return {
    ...STANDARD_OPERATIONS,
    plus: atOneScale(STANDARD_OPERATIONS.plus),
    minus: atOneScale(STANDARD_OPERATIONS.minus),
    mod: atOneScale(STANDARD_OPERATIONS.mod),
    times: forDecimals(decimalProduct, STANDARD_OPERATIONS.times),
    div: forDecimals(decimalQuotient, STANDARD_OPERATIONS.div),
    round: forDecimals(([value], type) => decimalCast(value, scaleOf(type)), STANDARD_OPERATIONS.round),
    // A literal past 32 bits is a decimal, and would divide as one.
    quotient: ([a, b]) => text`(${a} / ${cast(b, 'bigint')})`,
    lower: cased('LOWER'),
    upper: cased('UPPER'),
    trim: ([value]) => text`LTRIM(RTRIM(${value}))`,
    // LEN leaves out the spaces at the end.
    length: ([value]) => text`(LEN(${characters(value)} + N'.') - 1)`,
    byteLength: ([value], _type, [{ kind }]) =>
      text`DATALENGTH(${kind === 'bytes' ? value : cast(collated(value, utf8Collation), 'varchar(max)')})`,
    // Unless one part is of a (max) type, the result is cut off at 4,000 characters.
    concat: ([first, ...rest]) => text`(${joined([cast(first, ANY_TEXT), ...rest], ' + ')})`,
    substring: ([value, start, length]) =>
      collated(
        text`SUBSTRING(${characters(value)}, ${count(start)} + 1, ${length ? count(length) : '1073741823'})`,
      ),
    year: part('year'),
    month: part('month'),
    day: part('day'),
    hour: part('hour'),
    minute: part('minute'),
    second: part('second'),
    dateOf: ([value]) => cast(value, 'date'),
    addMonths: ([value, months]) => text`DATEADD(month, ${cast(months, 'int')}, ${value})`,
    addMilliseconds,
    milliseconds,
  };
}
