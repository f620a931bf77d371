import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dateTimeText, isoText, parseInstant } from '../../src/dialects/shared/date-text.js';

const FIRST = Date.parse('0001-01-01T00:00:00.000Z');
const LAST = Date.parse('9999-12-31T23:59:59.999Z');
const DAY = 86_400_000;

describe('the text of an instant', () => {
  it('is what the engine writes and reads, on every day of a whole cycle of leap years', () => {
    const wrong = [];
    for (let time = Date.UTC(1800, 0, 1); time < Date.UTC(2201, 0, 1); time += DAY - 997) {
      const text = new Date(time).toISOString();
      if (isoText(new Date(time)) !== text || parseInstant(text) !== time) wrong.push(text);
    }
    expect(wrong).toEqual([]);
  });

  it('is the same from the first instant to the last', () => {
    const check = (time: number) => {
      const text = new Date(time).toISOString();
      expect(isoText(new Date(time))).toBe(text);
      expect(dateTimeText(new Date(time))).toBe(text.slice(0, 23).replace('T', ' '));
      expect(parseInstant(dateTimeText(new Date(time)))).toBe(time);
    };
    fc.assert(fc.property(fc.integer({ min: FIRST, max: LAST }), check), {
      seed: 1,
      numRuns: 3000,
      examples: [[FIRST], [LAST], [-1], [0]],
    });
  });

  it('is left to the engine outside those years', () => {
    for (const time of [FIRST - 1, LAST + 1, -8.64e15, 8.64e15])
      expect(isoText(new Date(time))).toBe(new Date(time).toISOString());
    expect(() => isoText(new Date(NaN))).toThrow(RangeError);
  });

  it.each([
    '2026-02-29 00:00:00',
    '2026-13-01 00:00:00',
    '0000-01-01 00:00:00',
    '2026-01-00 00:00:00',
    '2026-01-01 24:00:00',
    '2026-01-01 00:00:0',
    '2026-01-01 00:0/:00',
    '20:6-01-01 00:00:00',
    '2026-01-01 00:00:00.1x',
  ])('is not %s', text => expect(parseInstant(text)).toBeNaN());
});
