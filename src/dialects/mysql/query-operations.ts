import { UnsupportedError } from '../../errors/index.js';
import type { ValueType } from '../../model/value-type.js';
import { joined, text, type Sql } from '../../sql/tree.js';
import { descendants } from '../../sql/walk.js';
import { STANDARD_OPERATIONS, type Operations, type OperationSql } from '../shared/query-syntax.js';
import { MAX_PRECISION, MAX_SCALE } from './column-types.js';
import { binaryCollation, isAtLeast, type MysqlServer } from './server.js';

/** Digits to divide with beyond the result's, so that rounding twice cannot change it. */
const GUARD_DIGITS = 12;

/** The server would round away the digits past its limit without a word. */
export function decimalCast(value: Sql, scale: number = MAX_SCALE): Sql {
  if (scale > MAX_SCALE) {
    throw new UnsupportedError(
      `MySQL computes with at most ${MAX_SCALE} digits after the point, and this needs ${scale}. Round an operand first.`,
    );
  }
  return text`CAST(${value} AS DECIMAL(${String(MAX_PRECISION)}, ${String(scale)}))`;
}

function call(name: string): OperationSql {
  return operands => text`${name}(${joined(operands)})`;
}

/** NULLIF evaluates its operand twice. Over a single row, a window of MySQL then counts that row twice. */
function unlessZero(divisor: Sql): Sql {
  const mayBeWindow = descendants(divisor).some(node => node.kind === 'text' && node.varies);
  return mayBeWindow ? text`IF(${divisor} = 0, NULL, ${divisor})` : text`NULLIF(${divisor}, 0)`;
}

function divide([a, b]: readonly Sql[], { kind, scale }: ValueType): Sql {
  if (kind !== 'decimal') return text`(${a} / ${unlessZero(b)})`;
  const precise = decimalCast(a, Math.max(scale!, Math.min(scale! + GUARD_DIGITS, MAX_SCALE)));
  return text`ROUND((${precise} / ${unlessZero(b)}), ${String(scale)})`;
}

/** Case follows the collation's tables, and the binary ones have those of an old Unicode. */
function casingCollation(server: MysqlServer): string {
  if (server.flavor === 'mysql') return 'utf8mb4_0900_as_cs';
  return isAtLeast(server, { mariadb: [10, 10] }) ? 'utf8mb4_uca1400_as_cs' : 'utf8mb4_unicode_520_ci';
}

export function collated(value: Sql, collation: string): Sql {
  return text`(CONVERT(${value} USING utf8mb4) COLLATE ${collation})`;
}

export function mysqlOperations(server: MysqlServer): Operations {
  const cased =
    (name: string): OperationSql =>
    ([value]) =>
      text`(${name}${collated(value, casingCollation(server))} COLLATE ${binaryCollation(server)})`;
  return {
    ...STANDARD_OPERATIONS,
    times: (operands, { kind, scale = 0 }) => {
      const product = STANDARD_OPERATIONS.times(operands);
      return kind === 'decimal' && scale > MAX_SCALE ? decimalCast(product, scale) : product;
    },
    div: divide,
    // The server keeps the sign of a negative decimal's zero remainder, and that is not equal to zero.
    mod: ([a, b], { kind }) => text`(${a} % ${unlessZero(b)}${kind === 'decimal' ? ' + 0' : ''})`,
    quotient: ([a, b]) => text`(${a} DIV ${b})`,

    lower: cased('LOWER'),
    upper: cased('UPPER'),
    length: call('CHAR_LENGTH'),
    byteLength: ([value], _type, [{ kind }]) =>
      text`LENGTH(${kind === 'bytes' ? value : text`CONVERT(${value} USING utf8mb4)`})`,
    concat: call('CONCAT'),

    // MySQL's year is unsigned, and so is whatever is computed from it.
    year: server.flavor === 'mysql' ? ([value]) => text`CAST(YEAR(${value}) AS SIGNED)` : call('YEAR'),
    month: call('MONTH'),
    day: call('DAYOFMONTH'),
    hour: call('HOUR'),
    minute: call('MINUTE'),
    second: call('SECOND'),
    dateOf: call('DATE'),
    addMonths: ([value, months]) => text`(${value} + INTERVAL ${months} MONTH)`,
    addMilliseconds: ([value, amount], { kind }) =>
      kind === 'date'
        ? text`(${value} + INTERVAL (${amount} DIV 86400000) DAY)`
        : text`(${value} + INTERVAL (${amount} * 1000) MICROSECOND)`,
    milliseconds: ([value]) => text`(TIMESTAMPDIFF(MICROSECOND, '0001-01-01', ${value}) DIV 1000)`,
  };
}
