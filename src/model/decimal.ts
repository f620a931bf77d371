/** An exact decimal number as text, at its column's scale: `'0.99'`. */
export type Decimal = `${number}`;

/** The number `units / 10 ** scale`. */
export interface ScaledInteger {
  readonly units: bigint;
  readonly scale: number;
}

/** Every decimal with this many digits survives the trip through a double. */
export const DOUBLE_DIGITS = 15;

const DECIMAL_TEXT = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;
const MAX_TEXT_LENGTH = 2000;

export function tryParseDecimal(text: string): ScaledInteger | undefined {
  const match = text.length > MAX_TEXT_LENGTH ? null : DECIMAL_TEXT.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const value = { units: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
  return value.scale < 0 ? rescale(value, 0) : value;
}

/** For text that is known to be a decimal, such as a plain value. */
export function parseDecimal(text: string): ScaledInteger {
  const value = tryParseDecimal(text);
  if (!value) throw new TypeError('The text is not a decimal number.');
  return value;
}

/** Spells a decimal at `scale`, rounding if it must, or without trailing zeros when there is no scale. */
export function formatDecimal(value: ScaledInteger, scale?: number): Decimal {
  const { units, scale: places } = scale === undefined ? trimZeros(value) : rescale(value, scale);
  const digits = (units < 0n ? -units : units).toString().padStart(places + 1, '0');
  const text = places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
  return (units < 0n ? `-${text}` : text) as Decimal;
}

export function trimZeros({ units, scale }: ScaledInteger): ScaledInteger {
  while (scale > 0 && units % 10n === 0n) {
    units /= 10n;
    scale--;
  }
  return { units, scale };
}

/** Halves round away from zero, as they do in SQL. */
export function rescale(value: ScaledInteger, scale: number): ScaledInteger {
  if (scale === value.scale) return value;
  const factor = 10n ** BigInt(Math.abs(scale - value.scale));
  return { units: scale > value.scale ? value.units * factor : divideRounded(value.units, factor), scale };
}

export function wholeDigits({ units, scale }: ScaledInteger): number {
  return units === 0n ? 0 : Math.max(0, (units < 0n ? -units : units).toString().length - scale);
}

export function compareDecimals(a: ScaledInteger, b: ScaledInteger): number {
  const { units } = subtractDecimals(a, b);
  return units === 0n ? 0 : units < 0n ? -1 : 1;
}

export function addDecimals(a: ScaledInteger, b: ScaledInteger): ScaledInteger {
  const scale = Math.max(a.scale, b.scale);
  return { units: rescale(a, scale).units + rescale(b, scale).units, scale };
}

export function subtractDecimals(a: ScaledInteger, b: ScaledInteger): ScaledInteger {
  return addDecimals(a, { units: -b.units, scale: b.scale });
}

export function multiplyDecimals(a: ScaledInteger, b: ScaledInteger): ScaledInteger {
  return { units: a.units * b.units, scale: a.scale + b.scale };
}

export function divideDecimals(a: ScaledInteger, b: ScaledInteger, scale: number): ScaledInteger {
  const dividend = a.units * 10n ** BigInt(scale + b.scale);
  return { units: divideRounded(dividend, b.units * 10n ** BigInt(a.scale)), scale };
}

/** The remainder has the sign of `a`. */
export function decimalRemainder(a: ScaledInteger, b: ScaledInteger): ScaledInteger {
  const scale = Math.max(a.scale, b.scale);
  return { units: rescale(a, scale).units % rescale(b, scale).units, scale };
}

function divideRounded(dividend: bigint, divisor: bigint): bigint {
  const doubled = (dividend * 2n) / divisor;
  return (doubled + (doubled < 0n ? -1n : 1n)) / 2n;
}
