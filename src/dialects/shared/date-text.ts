import { fail } from './decoders.js';

const DATE_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?)?\s*(?:[Zz]|([+-])(\d\d)(?::?(\d\d))?(?::(\d\d))?)?$/;
const PLAIN_DATE = /^(?!0000)\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])$/;
const TIME = /^((?:[01]\d|2[0-3]):[0-5]\d)(?:(:[0-5]\d)(?:\.(\d*?)0*)?)?$/;
const DAYS_IN_MONTH = [0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DAYS_BEFORE_MONTH = [0, 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const DAYS_BEFORE_1970 = 719_162;
const DAYS_IN_400_YEARS = 146_097;
const DAYS_FROM_MARCH_OF_YEAR_0 = 719_468;
export const MILLISECONDS_PER_DAY = 86_400_000;

const SPACE = 0x20;
const DASH = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;

/** NaN for a day that the calendar lacks. Unlike `Date.UTC`, it takes the years 1 to 99 as they are. */
function startOfDay(year: number, month: number, day: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (!(year >= 1 && day >= 1 && day <= DAYS_IN_MONTH[month]) || (month === 2 && day === 29 && !isLeap))
    return NaN;
  const past = year - 1;
  const leapDays = (past >> 2) - ((past / 100) | 0) + ((past / 400) | 0) + (isLeap && month > 2 ? 1 : 0);
  return (
    (past * 365 + leapDays + DAYS_BEFORE_MONTH[month] + day - 1 - DAYS_BEFORE_1970) * MILLISECONDS_PER_DAY
  );
}

function sinceMidnight(hour: number, minute: number, second: number): number {
  return hour < 24 && minute < 60 && second < 60 ? ((hour * 60 + minute) * 60 + second) * 1000 : NaN;
}

/** The two digits at `index` as a number, or -1. Unlike NaN, that keeps the arithmetic in integers. */
function pairAt(text: string, index: number): number {
  const tens = text.charCodeAt(index) - ZERO;
  const ones = text.charCodeAt(index + 1) - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? tens * 10 + ones : -1;
}

function hasSeparators(text: string): boolean {
  const middle = text.charCodeAt(10);
  return (
    text.charCodeAt(4) === DASH &&
    text.charCodeAt(7) === DASH &&
    (middle === LETTER_T || middle === SPACE) &&
    text.charCodeAt(13) === COLON &&
    text.charCodeAt(16) === COLON
  );
}

/** Reads the spellings in UTC that databases nearly always give, without allocating. NaN for the others. */
function parseCommon(text: string): number {
  const { length } = text;
  if (length < 19 || !hasSeparators(text)) return NaN;
  const century = pairAt(text, 0);
  const year = pairAt(text, 2);
  const month = pairAt(text, 5);
  const day = pairAt(text, 8);
  const hour = pairAt(text, 11);
  const minute = pairAt(text, 14);
  const second = pairAt(text, 17);
  if ((century | year | month | day | hour | minute | second) < 0) return NaN;
  let end = 19;
  let milliseconds = 0;
  if (length > end && text.charCodeAt(end) === POINT) {
    for (let unit = 100; ++end < length; unit = (unit / 10) | 0) {
      const digit = text.charCodeAt(end) - ZERO;
      if (digit >>> 0 > 9) break;
      milliseconds += digit * unit;
    }
  }
  const rest = length - end;
  const isUtc =
    rest === 0 || (rest === 1 ? text.charCodeAt(end) === LETTER_Z : rest === 3 && text.endsWith('+00'));
  if (!isUtc) return NaN;
  return startOfDay(century * 100 + year, month, day) + sinceMidnight(hour, minute, second) + milliseconds;
}

function parseAny(text: string): number {
  const match = DATE_TIME.exec(text);
  if (!match) return NaN;
  const part = (index: number): number => Number(match[index] ?? 0);
  const milliseconds = Number((match[7] ?? '').padEnd(3, '0').slice(0, 3));
  const offset = sinceMidnight(part(9), part(10), part(11)) * (match[8] === '-' ? -1 : 1);
  return (
    startOfDay(part(1), part(2), part(3)) + sinceMidnight(part(4), part(5), part(6)) + milliseconds - offset
  );
}

/** Text without a zone is UTC. Digits past the millisecond are cut. NaN when the text is no instant. */
export function parseInstant(text: string): number {
  const time = parseCommon(text);
  return Number.isNaN(time) ? parseAny(text) : time;
}

export function decodeTimestamp(stored: unknown): Date {
  const time = typeof stored === 'string' ? parseInstant(stored) : NaN;
  return Number.isNaN(time) ? fail('is not a valid date in the years 1 to 9999') : new Date(time);
}

/** For values of unknown type: what is no instant, such as `infinity`, stays text. */
export function instantOrText(stored: unknown): unknown {
  const time = parseInstant(stored as string);
  return Number.isNaN(time) ? stored : new Date(time);
}

export function decodeDate(stored: unknown): string {
  if (typeof stored === 'string' && PLAIN_DATE.test(stored)) return stored;
  const instant = decodeTimestamp(stored);
  return (stored as string).length === 10 ? (stored as string) : isoText(instant).slice(0, 10);
}

export function decodeTime(stored: unknown): string {
  const match = typeof stored === 'string' ? TIME.exec(stored) : null;
  if (!match) return fail('is not a time of day from 00:00:00 to 23:59:59.999999');
  return match[1] + (match[2] ?? ':00') + (match[3] ? `.${match[3]}` : '');
}

const tens = (value: number): number => ZERO + (((value / 10) | 0) % 10);
const ones = (value: number): number => ZERO + (value % 10);

/** Several times faster than `toISOString`, which is otherwise the largest cost of writing a row. */
function spell(instant: Date, middle: number): string {
  const time = instant.getTime();
  const daysSince1970 = Math.floor(time / MILLISECONDS_PER_DAY);
  // Years that start in March have their leap day last, and then a month's length follows from its number.
  const days = (daysSince1970 + DAYS_FROM_MARCH_OF_YEAR_0) | 0;
  const centuries = ((4 * days + 3) / DAYS_IN_400_YEARS) | 0;
  const quarterDays = ((4 * days + 3) % DAYS_IN_400_YEARS) | 3;
  const dayOfYear = (quarterDays % 1461) >> 2;
  const monthsSinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const year = 100 * centuries + ((quarterDays / 1461) | 0) + (monthsSinceMarch >= 10 ? 1 : 0);
  if (!(daysSince1970 >= -DAYS_BEFORE_1970 && year <= 9999)) {
    return instant.toISOString().replace('T', String.fromCharCode(middle));
  }
  const century = (year / 100) | 0;
  const month = ((monthsSinceMarch + 2) % 12) + 1;
  const day = dayOfYear - (((153 * monthsSinceMarch + 2) / 5) | 0) + 1;
  const milliseconds = (time - daysSince1970 * MILLISECONDS_PER_DAY) | 0;
  const hour = (milliseconds / 3_600_000) | 0;
  const minute = ((milliseconds / 60_000) | 0) % 60;
  const second = ((milliseconds / 1000) | 0) % 60;
  // prettier-ignore
  return String.fromCharCode(
    tens(century), ones(century), tens(year), ones(year), DASH, tens(month), ones(month), DASH, tens(day), ones(day),
    middle, tens(hour), ones(hour), COLON, tens(minute), ones(minute), COLON, tens(second), ones(second),
    POINT, ones((milliseconds / 100) | 0), tens(milliseconds), ones(milliseconds), LETTER_Z,
  );
}

/** What `toISOString` gives. */
export function isoText(plain: unknown): string {
  return spell(plain as Date, LETTER_T);
}

/** As `2026-01-31 13:05:00.000`, in UTC. */
export function dateTimeText(plain: unknown): string {
  return spell(plain as Date, SPACE).slice(0, 23);
}
