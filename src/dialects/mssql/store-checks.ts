import { DOUBLE_DIGITS, compareDecimals, parseDecimal } from '../../model/decimal.js';
import { isNumeric, type ValueType } from '../../model/value-type.js';
import { fail } from '../shared/decoders.js';
import {
  allOf,
  decimalDigits,
  fitsFloat32,
  integerBits,
  isMidnight,
  maxBytes,
  noTrailingSpace,
  secondDigits,
  significantDigits,
  usualIntegerRange,
  type StoreCheck,
} from '../shared/store-checks.js';
import type { StoreType } from '../shared/store-type.js';
import {
  chosenType,
  holdsText,
  isFixedLength,
  MAX_INLINE_LENGTH,
  MAX_PRECISION,
  UNLIMITED_SCALE,
} from './column-types.js';

const INTEGER_BITS = new Map(Object.entries({ tinyint: 8, smallint: 16, int: 32, integer: 32, bigint: 64 }));

const MONEY_LIMITS = new Map(Object.entries({ money: '922337203685477.5807', smallmoney: '214748.3647' }));

// oxlint-disable-next-line no-control-regex
const OUTSIDE_WINDOWS_1252 = /[^\x01-\x7f\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/;

/** The collations whose varchar holds Windows-1252. */
export const WESTERN_COLLATION = /^(?:Latin1_General|SQL_Latin1_General_(?:Pref_)?CP1)_(?!.*UTF8)/i;

export function isFloat32(chosen: StoreType | undefined): boolean {
  return chosen?.name === 'real' || (chosen?.name === 'float' && chosen.arguments[0] <= 24);
}

function maxCodeUnits(length: number): StoreCheck {
  const problem = `must be at most ${length} characters long; SQL Server counts one outside the basic plane, such as an emoji, as two`;
  return plain => void ((plain as string).length > length && fail(problem));
}

/** The server would store a question mark, or a letter that looks alike. */
function isWestern(plain: unknown): void {
  if (OUTSIDE_WINDOWS_1252.test(plain as string))
    fail('has a character that its varchar column cannot hold; make the column nvarchar');
}

function textCheck(type: ValueType, chosen: StoreType): StoreCheck | undefined {
  const [length] = chosen.arguments as (number | undefined)[];
  const collation = /\scollate\s+(\w+)/i.exec(chosen.text)?.[1] ?? 'Latin1_General_';
  const isUnicode = chosen.name.startsWith('n');
  const countsBytes = !isUnicode && /UTF8$/i.test(collation);
  return allOf(
    length !== undefined && (countsBytes ? maxBytes(length) : maxCodeUnits(length)),
    !isUnicode && WESTERN_COLLATION.test(collation) && isWestern,
    isFixedLength(type) && noTrailingSpace,
  );
}

function moneyRange(limit: string): StoreCheck {
  const most = parseDecimal(limit);
  return plain => {
    if (compareDecimals(parseDecimal(String(plain).replace('-', '')), most) > 0)
      fail(`must be within ±${limit}`);
  };
}

function numberCheck({ kind }: ValueType, chosen: StoreType): StoreCheck | undefined {
  const { name } = chosen;
  const bits = INTEGER_BITS.get(name);
  if (bits)
    return allOf(kind !== 'int' && kind !== 'bigint' && decimalDigits(20), integerBits(bits, bits === 8));
  if (name === 'bit') return integerBits(1, true);
  if (MONEY_LIMITS.has(name)) return allOf(decimalDigits(19, 4), moneyRange(MONEY_LIMITS.get(name)!));
  if (/^(?:decimal|numeric|dec)$/.test(name))
    return decimalDigits(chosen.arguments[0] ?? 18, chosen.arguments[1]);
  if (isFloat32(chosen)) return fitsFloat32;
  const isExact = kind === 'decimal' || kind === 'bigint';
  return isExact && /^(?:float|double)/.test(name) ? significantDigits(DOUBLE_DIGITS) : undefined;
}

function fitsDatetime(plain: unknown): void {
  const instant = plain as Date;
  if (instant.getUTCFullYear() < 1753) fail('must not be before 1753, where a datetime column starts');
  if (![0, 3, 7].includes(instant.getUTCMilliseconds() % 10))
    fail('must have milliseconds that end in 0, 3 or 7, which is all that a datetime column keeps');
}

function fitsSmalldatetime(plain: unknown): void {
  const time = (plain as Date).getTime();
  if (time % 60_000 !== 0 || time < Date.UTC(1900, 0) || time >= Date.UTC(2079, 5, 7))
    fail('must be a whole minute from 1900 to 2079-06-06, which is all that a smalldatetime column keeps');
}

function timeCheck(type: ValueType, { name, arguments: [digits = 7] }: StoreType): StoreCheck | undefined {
  if (/^(?:datetime2|datetimeoffset|time)$/.test(name)) return secondDigits(type, digits);
  if (type.kind !== 'timestamp') return undefined;
  return name === 'date'
    ? isMidnight
    : name === 'datetime'
      ? fitsDatetime
      : name === 'smalldatetime'
        ? fitsSmalldatetime
        : undefined;
}

function bytesCheck({ name, arguments: [length] }: StoreType): StoreCheck | undefined {
  if (name !== 'binary') return length === undefined ? undefined : maxBytes(length);
  return plain =>
    void (
      (plain as Uint8Array).length !== (length ?? 1) && fail(`must be exactly ${length ?? 1} bytes long`)
    );
}

/** Refuses what the column's SQL type would change or reject. */
export function checkFor(type: ValueType): StoreCheck | undefined {
  const { kind, length = Infinity, precision } = type;
  const chosen = chosenType(type);
  if (!chosen) {
    if (kind === 'string') return length <= MAX_INLINE_LENGTH ? maxCodeUnits(length) : undefined;
    const isUnlimited = kind === 'decimal' && precision === undefined;
    return isUnlimited ? decimalDigits(MAX_PRECISION, UNLIMITED_SCALE) : usualIntegerRange(type);
  }
  if (isNumeric(type)) return numberCheck(type, chosen);
  if (kind === 'string' || kind === 'enum') return holdsText(type) ? textCheck(type, chosen) : undefined;
  return kind === 'bytes' ? bytesCheck(chosen) : timeCheck(type, chosen);
}
