import type { DatePart } from '../node.js';

const YEAR_ONE = Date.parse('0001-01-01T00:00:00Z');

/** A plain timestamp, date or time as an instant. */
function instantOf(plain: unknown): Date {
  if (plain instanceof Date) return plain;
  return new Date(
    (plain as string).includes(':') ? `1970-01-01T${plain as string}Z` : `${plain as string}T00:00:00Z`,
  );
}

export function dayText(instant: Date): string {
  return instant.toISOString().slice(0, 10);
}

/** A date stays a date, and a timestamp a timestamp. */
function inFormOf(plain: unknown, instant: Date): unknown {
  return plain instanceof Date ? instant : dayText(instant);
}

const PARTS: Record<DatePart, (instant: Date) => number> = {
  year: instant => instant.getUTCFullYear(),
  month: instant => instant.getUTCMonth() + 1,
  day: instant => instant.getUTCDate(),
  hour: instant => instant.getUTCHours(),
  minute: instant => instant.getUTCMinutes(),
  second: instant => instant.getUTCSeconds(),
};

export function partOf(part: DatePart, plain: unknown): number {
  return PARTS[part](instantOf(plain));
}

export function addMonths(plain: unknown, months: number): unknown {
  const instant = new Date(instantOf(plain));
  const day = instant.getUTCDate();
  // Day 0 of the month after is the last day of the month that is meant.
  instant.setUTCMonth(instant.getUTCMonth() + months + 1, 0);
  instant.setUTCDate(Math.min(day, instant.getUTCDate()));
  return inFormOf(plain, instant);
}

export function addMilliseconds(plain: unknown, milliseconds: number): unknown {
  return inFormOf(plain, new Date(instantOf(plain).getTime() + milliseconds));
}

export function millisecondsOf(plain: unknown): number {
  return instantOf(plain).getTime() - YEAR_ONE;
}
