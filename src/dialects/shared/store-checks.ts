import { parseDecimal, trimZeros, wholeDigits } from '../../model/decimal.js';
import type { ValueType } from '../../model/value-type.js';
import { MILLISECONDS_PER_DAY } from './date-text.js';
import { fail } from './decoders.js';

/** Refuses a plain value that the column's SQL type would change or reject. */
export type StoreCheck = (plain: unknown) => void;

function integerRange(min: bigint, max: bigint): StoreCheck {
  return plain => {
    const value = typeof plain === 'string' ? BigInt(plain.split('.')[0]) : (plain as number | bigint);
    if (value < min || value > max) fail(`must be from ${min} to ${max}`);
  };
}

export function integerBits(bits: number, unsigned = false): StoreCheck {
  const values = 1n << BigInt(bits);
  return unsigned ? integerRange(0n, values - 1n) : integerRange(-values / 2n, values / 2n - 1n);
}

/** The model checks the usual range, unless a SQL type was chosen, even if only for another database. */
export function usualIntegerRange(type: ValueType): StoreCheck | undefined {
  if (type.storeType === undefined) return undefined;
  return type.kind === 'int' ? integerBits(32) : type.kind === 'bigint' ? integerBits(64) : undefined;
}

export function decimalDigits(precision: number, scale = 0): StoreCheck {
  return plain => {
    const value = trimZeros(parseDecimal(String(plain)));
    if (value.scale > Math.max(scale, 0) || (scale < 0 && value.units % 10n ** BigInt(-scale) !== 0n)) {
      fail(`must have at most ${scale} digits after the point; round it first`);
    }
    if (wholeDigits(value) > Math.max(precision - scale, 0)) {
      fail(`must have at most ${precision - scale} digits before the point`);
    }
  };
}

/** For a decimal in a floating-point column. */
export function significantDigits(limit: number): StoreCheck {
  return plain => {
    const text = String(plain);
    if (text.length <= limit) return;
    const size = Math.abs(Number(text));
    const digits = text.replace(/\D/g, '').replace(/^0+|0+$/g, '').length;
    if (digits > limit || size === Infinity || (digits > 0 && size < 1e-307)) {
      fail(`must have at most ${limit} significant digits, which is all that its column keeps`);
    }
  };
}

/** The shortest decimal that stands for the same 4-byte float. */
export function shortestFloat32(value: number): number {
  const single = Math.fround(value);
  for (let digits = 6; digits < 9; digits++) {
    const candidate = Number(single.toPrecision(digits));
    if (Math.fround(candidate) === single) return candidate;
  }
  return Number(single.toPrecision(9));
}

export function fitsFloat32(plain: unknown): void {
  const value = Number(plain);
  if (shortestFloat32(value) !== value)
    fail('must fit a 4-byte float, which keeps about 7 digits; round it first');
}

export function maxCharacters(length: number): StoreCheck {
  return plain => {
    const text = plain as string;
    if (text.length > length && Array.from(text).length > length)
      fail(`must be at most ${length} characters long`);
  };
}

export function maxBytes(length: number): StoreCheck {
  return plain => {
    if (Buffer.byteLength(plain as string | Uint8Array) > length)
      fail(`must be at most ${length} bytes long`);
  };
}

export function noTrailingSpace(plain: unknown): void {
  if ((plain as string).endsWith(' ')) fail('must not end in a space, which a fixed-length column drops');
}

/** For a timestamp or a time, in a column that keeps `digits` digits of a second. */
export function secondDigits(type: ValueType, digits: number): StoreCheck | undefined {
  const problem = `must have at most ${digits} digits after the second, which is all that its column keeps`;
  if (type.kind === 'time') {
    return plain => void ((plain as string).length > '00:00:00.'.length + digits && fail(problem));
  }
  if (type.kind !== 'timestamp' || digits >= 3) return undefined;
  return plain => void ((plain as Date).getTime() % 10 ** (3 - digits) !== 0 && fail(problem));
}

export function isMidnight(plain: unknown): void {
  if ((plain as Date).getTime() % MILLISECONDS_PER_DAY !== 0) {
    fail('must be at midnight UTC, since its column keeps only the day');
  }
}

export function allOf(...checks: (StoreCheck | undefined | false)[]): StoreCheck | undefined {
  const present = checks.filter(check => typeof check === 'function');
  return present.length > 1
    ? plain => present.forEach(check => (check as StoreCheck)(plain))
    : (present[0] as StoreCheck | undefined);
}
