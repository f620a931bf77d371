import { formatDecimal, trimZeros, tryParseDecimal, wholeDigits } from './decimal.js';
import type { ValueKind, ValueType } from './value-type.js';

/**
 * A value does not fit its type. The message completes a sentence about the value ("must be a string")
 * and never holds the value; whoever knows the entity and the property turns it into a Mortise error.
 */
export class ValueProblem extends Error {}

/** Takes a value that is not null and gives its plain form, or throws a `ValueProblem`. */
export type Normalizer = (value: unknown) => unknown;

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const DATE_TEXT = /^(\d{4})-(\d\d)-(\d\d)$/;
const TIME_TEXT = /^((?:[01]\d|2[0-3]):[0-5]\d)(?:(:[0-5]\d)(?:\.(\d{1,6}))?)?$/;
// oxlint-disable-next-line no-control-regex
const SUSPECT_CHARACTER = /[\0\ud800-\udfff]/;
// In Unicode mode a surrogate pair is one code point, so only a lone half matches.
// oxlint-disable-next-line no-control-regex
const UNSTORABLE_CHARACTER = /[\0\ud800-\udfff]/u;
export const FIRST_INSTANT = Date.parse('0001-01-01T00:00:00.000Z');
export const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z');
export const INT32_LIMIT = 2 ** 31;
const MAX_JSON_DEPTH = 30;

function fail(problem: string): never {
  throw new ValueProblem(problem);
}

function text(value: unknown): string {
  if (typeof value !== 'string') fail('must be a string');
  if (SUSPECT_CHARACTER.test(value) && UNSTORABLE_CHARACTER.test(value)) {
    fail('must not hold a NUL character or half of a surrogate pair');
  }
  return value;
}

function calendarDate(value: unknown): string {
  const match = typeof value === 'string' ? DATE_TEXT.exec(value) : null;
  if (!match) fail("must be a date such as '2026-01-31'");
  const instant = new Date(`${match[0]}T00:00:00Z`);
  if (instant.getUTCDate() !== Number(match[3]) || match[1] === '0000') fail('is not a day of the calendar');
  return match[0];
}

function timeOfDay(value: unknown): string {
  const match = typeof value === 'string' ? TIME_TEXT.exec(value) : null;
  if (!match) fail("must be a time such as '13:05:00'");
  const fraction = (match[3] ?? '').replace(/0+$/, '');
  return match[1] + (match[2] ?? ':00') + (fraction === '' ? '' : `.${fraction}`);
}

/** Refuses what `JSON.stringify` would change or drop, so that a value comes back as it was saved. */
function checkJson(value: unknown, depth: number): void {
  if (typeof value === 'string') text(value);
  else if (typeof value === 'number') {
    if (!Number.isFinite(value)) fail('must not hold NaN or Infinity, which JSON lacks');
  } else if (typeof value === 'object' && value !== null) {
    if (depth >= MAX_JSON_DEPTH) fail(`must not be cyclic or nested more than ${MAX_JSON_DEPTH} deep`);
    if (Array.isArray(value)) {
      for (const item of value) checkJson(item, depth + 1);
      return;
    }
    if (Object.prototype.toString.call(value) !== '[object Object]' || 'toJSON' in value) {
      fail('must hold only JSON values: convert a Date, Map, Set or bytes first');
    }
    for (const [key, item] of Object.entries(value)) {
      text(key);
      if (item !== undefined) checkJson(item, depth + 1);
    }
  } else if (value !== null && typeof value !== 'boolean') {
    fail(`must hold only JSON values, not ${typeof value}`);
  }
}

/** Checks that a value is of the kind. Limits such as length and range are not applied. */
const ofKind: Record<Exclude<ValueKind, 'enum' | 'array'>, Normalizer> = {
  int: value =>
    Number.isSafeInteger(value) ? (value as number) + 0 : fail('must be an integer within ±2^53'),
  bigint: value =>
    typeof value === 'bigint'
      ? value
      : Number.isSafeInteger(value)
        ? BigInt(value as number)
        : fail('must be a bigint'),
  float: value => (Number.isFinite(value) ? (value as number) + 0 : fail('must be a finite number')),
  decimal: value => {
    const convertible = typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
    const parsed = convertible ? tryParseDecimal(String(value)) : undefined;
    return parsed ? formatDecimal(parsed) : fail("must be a decimal such as '0.99'");
  },
  boolean: value => (typeof value === 'boolean' ? value : fail('must be true or false')),
  string: text,
  uuid: value =>
    typeof value === 'string' && UUID.test(value) ? value.toLowerCase() : fail('must be a UUID'),
  timestamp: value => {
    const time = value instanceof Date ? value.getTime() : fail('must be a Date');
    return time >= FIRST_INSTANT && time <= LAST_INSTANT
      ? value
      : fail('must be a valid Date in the years 1 to 9999');
  },
  date: calendarDate,
  time: timeOfDay,
  bytes: value => (value instanceof Uint8Array ? value : fail('must be a Uint8Array')),
  json: value => {
    checkJson(value, 0);
    return value;
  },
  native: value => value,
};

function boundedDecimal(precision: number, scale: number): Normalizer {
  const whole = precision > scale ? `(?:0|[1-9]\\d{0,${precision - scale - 1}})` : '0';
  const plain = new RegExp(`^${whole}${scale > 0 ? `\\.\\d{${scale}}` : ''}$`);
  return value => {
    if (typeof value === 'string' && plain.test(value)) return value;
    const parsed = trimZeros(tryParseDecimal(ofKind.decimal(value) as string)!);
    if (parsed.scale > scale) fail(`must have at most ${scale} digits after the point; round it first`);
    if (wholeDigits(parsed) > precision - scale) {
      fail(`must have at most ${precision - scale} digits before the point`);
    }
    return formatDecimal(parsed, scale);
  };
}

function boundedString(length: number): Normalizer {
  return value => {
    const checked = text(value);
    const fits = checked.length <= length || (checked.length <= 2 * length && [...checked].length <= length);
    return fits ? checked : fail(`must be at most ${length} characters long`);
  };
}

function int32(value: unknown): number {
  const checked = ofKind.int(value) as number;
  return checked >= -INT32_LIMIT && checked < INT32_LIMIT
    ? checked
    : fail('must fit in 32 bits; map larger numbers with t.bigint() or t.bigint().asNumber()');
}

function int64(value: unknown): bigint {
  const checked = ofKind.bigint(value) as bigint;
  return BigInt.asIntN(64, checked) === checked ? checked : fail('must fit in 64 bits');
}

function limited(type: ValueType): Normalizer | undefined {
  const { kind, length, precision, scale = 0 } = type;
  // The range of a type the user chose is the dialect's to check.
  if (kind === 'int' && type.storeType === undefined) return int32;
  if (kind === 'bigint' && type.storeType === undefined) return int64;
  if (kind === 'decimal' && precision !== undefined) return boundedDecimal(precision, scale);
  if (kind === 'string' && length !== undefined) return boundedString(length);
  if (kind === 'bytes' && length !== undefined) {
    return value =>
      (ofKind.bytes(value) as Uint8Array).length <= length
        ? value
        : fail(`must be at most ${length} bytes long`);
  }
  return undefined;
}

function unlimited(type: ValueType, forElement: (type: ValueType) => Normalizer): Normalizer {
  if (type.kind === 'enum') {
    const members = new Set<unknown>(type.values);
    return value => (members.has(value) ? value : fail(`must be one of ${type.values!.join(', ')}`));
  }
  if (type.kind === 'array') {
    const element = forElement(type.element!);
    const item: Normalizer = value =>
      value != null ? element(value) : type.nullableElements ? null : fail('must not hold null');
    return value => (Array.isArray(value) ? Array.from(value, item) : fail('must be an array'));
  }
  return ofKind[type.kind];
}

function converted({ converter }: ValueType, normalize: Normalizer): Normalizer {
  return converter ? value => normalize(converter.toStore(value)) : normalize;
}

function memoized(build: (type: ValueType) => Normalizer): (type: ValueType) => Normalizer {
  const built = new WeakMap<ValueType, Normalizer>();
  return type => {
    let normalizer = built.get(type);
    if (!normalizer) built.set(type, (normalizer = build(type)));
    return normalizer;
  };
}

/** For a value that is about to be written: converts it, and refuses it if it does not fit the column. */
export const columnNormalizer: (type: ValueType) => Normalizer = memoized(type =>
  converted(type, limited(type) ?? unlimited(type, columnNormalizer)),
);

/** For a value that is only compared with a column, and so may be longer or finer than the column. */
export const operandNormalizer: (type: ValueType) => Normalizer = memoized(type =>
  converted(type, unlimited(type, operandNormalizer)),
);

/** Turns a plain value that is not null into the property's value. Absent when the two are the same. */
export function plainToValue(type: ValueType): ((plain: unknown) => unknown) | undefined {
  const { converter } = type;
  const element = type.element && plainToValue(type.element);
  if (!element) return converter && (plain => converter.fromStore(plain));
  return plain => {
    const items = (plain as unknown[]).map(item => (item === null ? null : element(item)));
    return converter ? converter.fromStore(items) : items;
  };
}
