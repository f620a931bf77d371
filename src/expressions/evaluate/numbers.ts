import { QueryError } from '../../errors/index.js';
import {
  addDecimals,
  decimalRemainder,
  divideDecimals,
  formatDecimal,
  multiplyDecimals,
  parseDecimal,
  rescale,
  subtractDecimals,
  type ScaledInteger,
} from '../../model/decimal.js';
import type { ValueType } from '../../model/value-type.js';
import type { Arithmetic } from '../node.js';

const EXACT: Record<Arithmetic, (a: ScaledInteger, b: ScaledInteger, scale: number) => ScaledInteger> = {
  plus: addDecimals,
  minus: subtractDecimals,
  times: multiplyDecimals,
  div: divideDecimals,
  mod: decimalRemainder,
};

const APPROXIMATE: Record<Arithmetic, (a: number, b: number) => number> = {
  plus: (a, b) => a + b,
  minus: (a, b) => a - b,
  times: (a, b) => a * b,
  div: (a, b) => a / b,
  mod: (a, b) => a % b,
};

function exact(plain: unknown): ScaledInteger {
  return parseDecimal(String(plain));
}

function plainOf(value: ScaledInteger, type: ValueType): unknown {
  if (type.kind === 'decimal') return formatDecimal(value, type.scale);
  if (type.kind === 'bigint') return value.units;
  const result = Number(value.units);
  if (!Number.isSafeInteger(result))
    throw new QueryError('An integer result is past 2^53. Compute with a bigint.');
  return result;
}

/** Computes with two plain numbers of any kind, giving a plain value of `type`. */
export function calculate(op: Arithmetic, a: unknown, b: unknown, type: ValueType): unknown {
  const divides = op === 'div' || op === 'mod';
  if (type.kind === 'float')
    return divides && Number(b) === 0 ? null : APPROXIMATE[op](Number(a), Number(b)) + 0;
  const right = exact(b);
  return divides && right.units === 0n ? null : plainOf(EXACT[op](exact(a), right, type.scale!), type);
}

export function absoluteValue(plain: unknown, type: ValueType): unknown {
  if (type.kind === 'float') return Math.abs(plain as number);
  const { units, scale } = exact(plain);
  return plainOf({ units: units < 0n ? -units : units, scale }, type);
}

/** A float is rounded by the same steps as in SQL, so that both agree to the last bit. */
export function roundedValue(plain: unknown, digits: number, type: ValueType): unknown {
  if (type.kind === 'decimal') return formatDecimal(rescale(exact(plain), digits), digits);
  const [value, factor] = [plain as number, Number(`1e${digits}`)];
  return (Math.sign(value) * Math.floor(Math.abs(value) * factor + 0.5)) / factor + 0;
}
