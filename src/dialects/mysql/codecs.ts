import { DOUBLE_DIGITS } from '../../model/decimal.js';
import { isNumeric, type ValueType } from '../../model/value-type.js';
import type { Codec } from '../../sql/dialect.js';
import { text, type Sql } from '../../sql/tree.js';
import { codecCache, usualCodec } from '../shared/codecs.js';
import { dateTimeText, decodeTimestamp } from '../shared/date-text.js';
import { decodeBoolean, decodeFloat, decodeUuid, fail, toBuffer, uuidToBytes } from '../shared/decoders.js';
import {
  allOf,
  decimalDigits,
  fitsFloat32,
  integerBits,
  isMidnight,
  maxBytes,
  maxCharacters,
  noTrailingSpace,
  secondDigits,
  shortestFloat32,
  significantDigits,
  usualIntegerRange,
  type StoreCheck,
} from '../shared/store-checks.js';
import type { StoreType } from '../shared/store-type.js';
import { chosenType, MAX_PRECISION, MAX_SCALE } from './column-types.js';

const INTEGER_BITS = new Map(
  Object.entries({ tinyint: 8, smallint: 16, mediumint: 24, int: 32, integer: 32, bigint: 64 }),
);
const LARGE_OBJECT = /^(tiny|medium|)(?:text|blob)$/;
const LARGE_OBJECT_BYTES: Record<string, number> = { tiny: 2 ** 8 - 1, '': 2 ** 16 - 1, medium: 2 ** 24 - 1 };

/**
 * The driver puts a date's text together from a dozen pieces, which takes longer than all the rest of a row.
 * The server spells dates in latin1, and any other character set here costs it a conversion.
 */
function columnAsText(expression: Sql): Sql {
  return expression.kind === 'name' ? text`CAST(${expression} AS CHAR CHARACTER SET latin1)` : expression;
}

function isFloat32(chosen: StoreType | undefined): boolean {
  return chosen?.name === 'float' && !(chosen.arguments.length === 1 && chosen.arguments[0] > 24);
}

/** A BIT column arrives as its bytes, the most significant first. */
function fromBits(stored: unknown): unknown {
  return stored instanceof Uint8Array ? BigInt(`0x${toBuffer(stored).toString('hex')}`).toString() : stored;
}

/** The protocol widens a FLOAT to a double, so 0.1 arrives as, and is only equal to, 0.10000000149. */
function float32Codec(type: ValueType): Codec {
  const { decode = decodeFloat } = usualCodec(type);
  return {
    encode: plain => {
      const value = Number(plain);
      return shortestFloat32(value) === value ? Math.fround(value) : value;
    },
    decode: stored =>
      decode(typeof stored === 'number' && Math.fround(stored) === stored ? shortestFloat32(stored) : stored),
  };
}

function carry(type: ValueType): Codec {
  const chosen = chosenType(type);
  if (isNumeric(type) && isFloat32(chosen)) return float32Codec(type);
  switch (type.kind) {
    case 'int':
    case 'bigint': {
      const { decode } = usualCodec(type);
      return chosen?.name === 'bit' ? { decode: stored => decode!(fromBits(stored)) } : { decode };
    }
    case 'boolean':
      // MySQL takes any number but zero for true, and a filter on 1 would miss those rows: they are refused.
      return { encode: Number, decode: stored => decodeBoolean(fromBits(stored)) };
    case 'string':
      // A binary column, or an expression that mixes one in, arrives as bytes.
      return { decode: stored => (typeof stored === 'string' ? stored : String(stored as Buffer | number)) };
    case 'uuid':
      return { encode: chosen?.name.endsWith('binary') ? uuidToBytes : undefined, decode: decodeUuid };
    case 'timestamp':
      return { encode: dateTimeText, decode: decodeTimestamp, select: columnAsText };
    default:
      return usualCodec(type);
  }
}

function isYear(plain: unknown): void {
  const year = Number(plain);
  if (year !== 0 && !(year >= 1901 && year <= 2155)) fail('must be a year from 1901 to 2155');
}

function isNotNegative(plain: unknown): void {
  if (Number(plain) < 0) fail('must not be negative');
}

function numberCheck(type: ValueType, chosen: StoreType): StoreCheck | undefined {
  const { name, unsigned } = chosen;
  const [precision, scale] = chosen.arguments;
  const bits = name === 'bit' ? (precision ?? 1) : INTEGER_BITS.get(name);
  const isWhole = type.kind === 'int' || type.kind === 'bigint';
  if (bits) return allOf(!isWhole && decimalDigits(20), integerBits(bits, unsigned || name === 'bit'));
  if (name === 'year') return isYear;
  const isDecimal = /^(?:decimal|numeric|dec|fixed)$/.test(name);
  const isExact = type.kind === 'decimal' || type.kind === 'bigint';
  return allOf(
    unsigned && isNotNegative,
    (isDecimal || scale !== undefined) && decimalDigits(precision ?? 10, scale),
    isFloat32(chosen) && fitsFloat32,
    isExact && /^(?:double|real|float)/.test(name) && significantDigits(DOUBLE_DIGITS),
  );
}

function lengthCheck(type: ValueType, { name, arguments: [length = 1] }: StoreType): StoreCheck | undefined {
  const size = LARGE_OBJECT.exec(name)?.[1];
  if (size !== undefined) return maxBytes(LARGE_OBJECT_BYTES[size]);
  if (name === 'varbinary') return maxBytes(length);
  if (name === 'binary') {
    return plain => {
      if (Buffer.byteLength(plain as Uint8Array) !== length) fail(`must be exactly ${length} bytes long`);
    };
  }
  if (type.kind !== 'string') return undefined;
  if (/^n?varchar$/.test(name)) return maxCharacters(length);
  return /^n?char$/.test(name) ? allOf(maxCharacters(length), noTrailingSpace) : undefined;
}

function checkFor(type: ValueType): StoreCheck | undefined {
  const chosen = chosenType(type);
  if (!chosen) {
    const isUnlimited = type.kind === 'decimal' && type.precision === undefined;
    return isUnlimited ? decimalDigits(MAX_PRECISION, MAX_SCALE) : usualIntegerRange(type);
  }
  if (isNumeric(type)) return numberCheck(type, chosen);
  if (type.kind === 'string' || type.kind === 'bytes') return lengthCheck(type, chosen);
  if (type.kind === 'timestamp' && chosen.name === 'date') return isMidnight;
  return /^(?:datetime|timestamp|time)$/.test(chosen.name)
    ? secondDigits(type, chosen.arguments[0] ?? 0)
    : undefined;
}

export const mysqlCodec: (type: ValueType) => Codec = codecCache(carry, checkFor);
