import { fail } from './decoders.js';

const DATE_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?)?\s*(?:[Zz]|([+-])(\d\d)(?::?(\d\d))?(?::(\d\d))?)?$/;
const PLAIN_DATE = /^(?!0000)\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])$/;
const TIME = /^((?:[01]\d|2[0-3]):[0-5]\d)(?:(:[0-5]\d)(?:\.(\d*?)0*)?)?$/;
const DAYS_IN_MONTH = [0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DAYS_BEFORE_MONTH = [0, 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const DAYS_BEFORE_1970 = 719_162;
export const MILLISECONDS_PER_DAY = 86_400_000;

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

function digitAt(text: string, index: number): number {
  const digit = text.charCodeAt(index) - 48;
  return digit >= 0 && digit <= 9 ? digit : NaN;
}

function pairAt(text: string, index: number): number {
  return digitAt(text, index) * 10 + digitAt(text, index + 1);
}

/** Reads the spellings in UTC that databases nearly always give, without allocating. NaN for the others. */
function parseCommon(text: string): number {
  const separated = text[4] === '-' && text[7] === '-' && text[13] === ':' && text[16] === ':';
  if (!separated || (text[10] !== 'T' && text[10] !== ' ')) return NaN;
  let time =
    startOfDay(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5), pairAt(text, 8)) +
    sinceMidnight(pairAt(text, 11), pairAt(text, 14), pairAt(text, 17));
  let end = 19;
  if (text.length > end && text[end] === '.') {
    for (let unit = 100; ++end < text.length && digitAt(text, end) >= 0; unit = (unit / 10) | 0) {
      time += digitAt(text, end) * unit;
    }
  }
  const rest = text.length - end;
  return rest === 0 || (rest === 1 && text[end] === 'Z') || (rest === 3 && text.endsWith('+00')) ? time : NaN;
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

export function isoText(plain: unknown): string {
  return (plain as Date).toISOString();
}
