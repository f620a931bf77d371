import { UnsupportedError } from '../../errors/index.js';
import type { ValueType } from '../../model/value-type.js';
import { text, type Sql } from '../../sql/tree.js';
import { MAX_PRECISION, UNLIMITED_SCALE } from './column-types.js';

// When a product or a quotient could pass 38 digits, the server keeps six places and drops the rest without
// a word. So finer results are computed as whole numbers, where too many digits are an error.

const SAFE_SCALE = 6;

export function scaleOf({ kind, scale }: ValueType): number {
  return kind === 'decimal' ? (scale ?? UNLIMITED_SCALE) : 0;
}

/** The same type as decimal. Babelfish changes a value's scale only under this name. */
export function decimalOf(scale: number): string {
  if (scale <= MAX_PRECISION) return `numeric(${MAX_PRECISION}, ${scale})`;
  throw new UnsupportedError(
    `SQL Server computes with at most ${MAX_PRECISION} digits, and this needs ${scale} after the point. Round an operand first.`,
  );
}

export function decimalCast(value: Sql, scale: number): Sql {
  return text`CAST(${value} AS ${decimalOf(scale)})`;
}

/** The value times ten to the power of `scale`, which is at least its own. */
function withoutPoint(value: Sql, scale: number): Sql {
  if (scale === 0) return decimalCast(value, 0);
  return decimalCast(text`REPLACE(CAST(${decimalCast(value, scale)} AS varchar(41)), '.', '')`, 0);
}

function withPoint(whole: Sql, scale: number): Sql {
  const width = String(MAX_PRECISION);
  const digits = text`RIGHT(REPLICATE('0', ${width}) + CAST(ABS(${whole}) AS varchar(41)), ${width})`;
  const number = text`STUFF(${digits}, ${String(MAX_PRECISION + 1 - scale)}, 0, '.')`;
  return decimalCast(text`CASE WHEN ${whole} < 0 THEN '-' ELSE '' END + ${number}`, scale);
}

export function decimalProduct([a, b]: readonly Sql[], type: ValueType, types: readonly ValueType[]): Sql {
  const [first, second] = types.map(scaleOf);
  const scale = first + second;
  if (scale > scaleOf(type)) {
    throw new UnsupportedError(
      'SQL Server cannot multiply a decimal that has no scale by a fraction exactly. Map it with t.decimal(precision, scale), or round it first.',
    );
  }
  if (scale <= SAFE_SCALE)
    return decimalCast(text`${decimalCast(a, first)} * ${decimalCast(b, second)}`, scale);
  return withPoint(decimalCast(text`${withoutPoint(a, first)} * ${withoutPoint(b, second)}`, 0), scale);
}

/** The server cuts a quotient off after six places, which leaves rounding it to a whole number exact. */
export function decimalQuotient([a, b]: readonly Sql[], type: ValueType, types: readonly ValueType[]): Sql {
  const [scale, divisorScale] = [scaleOf(type), scaleOf(types[1])];
  const quotient = text`${withoutPoint(a, scale + divisorScale)} / NULLIF(${withoutPoint(b, divisorScale)}, 0)`;
  return withPoint(decimalCast(quotient, 0), scale);
}
