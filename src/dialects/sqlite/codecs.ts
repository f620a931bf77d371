import { DOUBLE_DIGITS, formatDecimal, parseDecimal } from '../../model/decimal.js';
import type { ValueType } from '../../model/value-type.js';
import type { Codec } from '../../sql/dialect.js';
import { codecCache, usualCodec } from '../shared/codecs.js';
import { decimalDecoder, decodeBoolean, decodeUuid, fail, uuidToBytes } from '../shared/decoders.js';
import {
  integerBits,
  significantDigits,
  usualIntegerRange,
  type StoreCheck,
} from '../shared/store-checks.js';
import { affinityOf, chosenType, holdsDecimalAsText, type Affinity } from './column-types.js';
import { dateCodec, storedFormCheck, timestampCodec } from './dates.js';

const UNITS_LIMIT = 10 ** DOUBLE_DIGITS;

function chosenAffinity(type: ValueType): Affinity | undefined {
  const chosen = chosenType(type);
  return chosen && affinityOf(chosen.text);
}

/** The number of units, such as cents for a `unit` of 100, if the double is exactly that of such a decimal. */
export function exactUnits(stored: number, unit: number): number | undefined {
  const units = Math.round(stored * unit);
  return unit <= UNITS_LIMIT && Math.abs(units) < UNITS_LIMIT && units / unit === stored ? units : undefined;
}

/** A double stands for the decimal that has its first 15 digits; the rest is the noise of binary fractions. */
function decimalReader(scale: number | undefined): (stored: unknown) => string {
  const decode = decimalDecoder(scale);
  const unit = 10 ** (scale ?? NaN);
  return stored => {
    if (typeof stored !== 'number') return decode(stored);
    const units = exactUnits(stored, unit);
    if (units !== undefined) return spell(units, scale!);
    return decode(Number.isSafeInteger(stored) ? stored : stored.toPrecision(DOUBLE_DIGITS));
  };
}

/** Several times faster than `toFixed`. */
function spell(units: number, scale: number): string {
  const digits = String(Math.abs(units)).padStart(scale + 1, '0');
  const text = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return units < 0 ? `-${text}` : text;
}

function decimalCodec(type: ValueType): Codec {
  const { scale } = type;
  const decode = decimalReader(scale);
  if (!holdsDecimalAsText(type)) return { encode: Number, decode };
  if (!scale) return { decode };
  // An operand is spelled as the column spells it, so that equal values are equal text.
  const encode = (plain: unknown): unknown => {
    const value = parseDecimal(plain as string);
    return value.scale < scale ? formatDecimal(value, scale) : plain;
  };
  return { encode, store: plain => plain, decode };
}

/** Any column can hold a number, whatever its declared type. */
function decodeText(stored: unknown): string {
  if (typeof stored === 'string') return stored;
  return typeof stored === 'object' ? fail('is binary data; map it with t.bytes()') : String(stored);
}

/** A number is bound as REAL, which only a column of numeric affinity turns into an integer. */
function integerCodec(type: ValueType): Codec {
  const affinity = chosenAffinity(type);
  const keepsReals = affinity === 'text' || affinity === 'blob';
  return keepsReals
    ? { ...usualCodec(type), encode: plain => BigInt(plain as number | boolean) }
    : usualCodec(type);
}

function carry(type: ValueType): Codec {
  switch (type.kind) {
    case 'int':
      return integerCodec(type);
    case 'boolean':
      return { encode: integerCodec(type).encode, decode: decodeBoolean };
    case 'decimal':
      return decimalCodec(type);
    case 'string':
      return { decode: decodeText };
    case 'uuid':
      return { encode: chosenType(type)?.name === 'blob' ? uuidToBytes : undefined, decode: decodeUuid };
    case 'timestamp':
      return timestampCodec(type);
    case 'date':
      return dateCodec(type);
    default:
      return usualCodec(type);
  }
}

function survivesNumericAffinity(plain: unknown): void {
  const text = plain as string;
  const looksNumeric = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i.test(text);
  if (looksNumeric && String(Number(text)) !== text) {
    fail('looks like a number, and its column would store it as another text; use a TEXT column');
  }
}

function checkFor(type: ValueType): StoreCheck | undefined {
  const affinity = chosenAffinity(type);
  switch (type.kind) {
    case 'int':
    case 'bigint':
      // Every integer column has 64 bits, whatever its name says.
      return affinity ? integerBits(affinity === 'real' ? 54 : 64) : usualIntegerRange(type);
    case 'decimal':
      return affinity && !holdsDecimalAsText(type) ? significantDigits(DOUBLE_DIGITS) : undefined;
    case 'string':
      return affinity && affinity !== 'text' && affinity !== 'blob' ? survivesNumericAffinity : undefined;
    case 'timestamp':
      return storedFormCheck(type);
    default:
      return undefined;
  }
}

export const sqliteCodec: (type: ValueType) => Codec = codecCache(carry, checkFor);
