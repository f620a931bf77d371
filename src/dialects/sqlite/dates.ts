import type { StoredForm, ValueType } from '../../model/value-type.js';
import { FIRST_INSTANT, LAST_INSTANT } from '../../model/values.js';
import type { Codec } from '../../sql/dialect.js';
import { decodeDate, decodeTimestamp, isoText, MILLISECONDS_PER_DAY } from '../shared/date-text.js';
import { fail } from '../shared/decoders.js';
import { isMidnight, type StoreCheck } from '../shared/store-checks.js';

const JULIAN_DAY_OF_1970 = 2_440_587.5;
const LAST_JULIAN_DAY = 5_373_484.5;
function isNumericForm(form: StoredForm | undefined): boolean {
  return form !== undefined && !form.startsWith('YYYY');
}

/** The rule of SQLite's `auto` modifier, and milliseconds for what is too large for it. */
export function guessForm(value: number): StoredForm {
  if (value >= 0 && value < LAST_JULIAN_DAY) return 'julian-day';
  return value >= -210_866_760_000 && value <= 253_402_300_799 ? 'unix-seconds' : 'unix-milliseconds';
}

function instantOfNumber(value: number, storedAs: StoredForm | undefined): Date {
  const form = isNumericForm(storedAs) ? storedAs : guessForm(value);
  const time = Math.round(
    form === 'julian-day'
      ? (value - JULIAN_DAY_OF_1970) * MILLISECONDS_PER_DAY
      : form === 'unix-seconds'
        ? value * 1000
        : value,
  );
  return time >= FIRST_INSTANT && time <= LAST_INSTANT
    ? new Date(time)
    : fail('is not a valid date in the years 1 to 9999');
}

/** Rounds to the millisecond exactly as SQLite's date functions do, so that a row equals its own value. */
function instantOfText(stored: unknown): Date {
  const instant = decodeTimestamp(stored);
  const text = stored as string;
  // A fourth digit of the fraction would stand here. Looking first spares most rows the search.
  const match = text.length > 23 && text[23] !== 'Z' ? /:(\d\d)\.(\d{4,})/.exec(text) : null;
  if (!match) return instant;
  const [, seconds, digits] = match;
  const fraction = Math.min(Number(digits) / 10 ** digits.length, 0.999);
  instant.setUTCMilliseconds(Math.floor((Number(seconds) + fraction) * 1000 + 0.5) - Number(seconds) * 1000);
  return instant;
}

/** Spells an instant in a column's form, cutting what the form has no place for. */
function writerOf(form: StoredForm): (instant: Date) => string | number {
  if (form === 'unix-milliseconds') return instant => instant.getTime();
  if (form === 'unix-seconds') return instant => Math.floor(instant.getTime() / 1000);
  if (form === 'julian-day') {
    // SQLite divides whole milliseconds too, so both get the very same double.
    return instant => (instant.getTime() + JULIAN_DAY_OF_1970 * MILLISECONDS_PER_DAY) / MILLISECONDS_PER_DAY;
  }
  const zone = form.endsWith('Z') ? 'Z' : '';
  const separator = form[10] ?? '';
  return instant => {
    const iso = isoText(instant);
    return iso.slice(0, 10) + separator + iso.slice(11, form.length - zone.length) + zone;
  };
}

/** An operand keeps its milliseconds, so that a comparison is right even where the column has none. */
function operandWriterOf(form: StoredForm): (instant: Date) => string | number {
  if (form === 'unix-seconds') return instant => instant.getTime() / 1000;
  const write = writerOf(form);
  if (isNumericForm(form)) return write;
  return instant => {
    const stored = write(instant);
    return decodeTimestamp(stored).getTime() === instant.getTime() ? stored : isoText(instant);
  };
}

export function timestampCodec({ storedAs }: ValueType): Codec {
  const decode = (stored: unknown): Date =>
    typeof stored === 'number' ? instantOfNumber(stored, storedAs) : instantOfText(stored);
  if (!storedAs) return { encode: isoText, decode };
  const write = writerOf(storedAs);
  const writeOperand = operandWriterOf(storedAs);
  return { encode: plain => writeOperand(plain as Date), store: plain => write(plain as Date), decode };
}

export function dateCodec({ storedAs }: ValueType): Codec {
  const write = storedAs && writerOf(storedAs);
  return {
    encode: write && (plain => write(decodeTimestamp(plain))),
    decode: stored =>
      typeof stored === 'number'
        ? isoText(instantOfNumber(stored, storedAs)).slice(0, 10)
        : decodeDate(stored),
  };
}

/** A form may cut parts of a second, and nothing coarser. */
export function storedFormCheck({ storedAs }: ValueType): StoreCheck | undefined {
  if (storedAs === 'YYYY-MM-DD') return isMidnight;
  if (!storedAs?.endsWith('HH:MM')) return undefined;
  return plain => {
    if ((plain as Date).getUTCSeconds() !== 0)
      fail('must be a whole minute, since its column keeps no seconds');
  };
}
