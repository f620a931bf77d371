import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SlotIndex } from '../../src/unit-of-work/tracking/slot-index.js';

const ODD_KEYS = [0, -0, -1, 2 ** 31 - 1, -(2 ** 31), 2 ** 31, 2 ** 32 + 1, 1.5, '1', 1n, undefined];

const run = fc.record({
  action: fc.constantFrom('set', 'set', 'delete', 'renumber'),
  keys: fc.oneof(
    fc.subarray(ODD_KEYS),
    fc
      .tuple(fc.integer({ min: -300, max: 300 }), fc.nat(900), fc.constantFrom(1, -1, 1024, 2 ** 22))
      .map(([first, length, step]) => Array.from({ length }, (_, at) => (first + at) * step)),
  ),
});

it('answers as a Map does, while it grows and loses keys', () => {
  const property = fc.property(fc.array(run, { minLength: 4, maxLength: 12 }), runs => {
    const [index, map, everyKey] = [new SlotIndex(), new Map(), new Set(ODD_KEYS)];
    let slots = 0;
    for (const { action, keys } of runs) {
      for (const key of keys) {
        everyKey.add(key);
        if (action === 'delete') for (const target of [index, map]) target.delete(key);
        if (action === 'set') for (const target of [index, map]) target.set(key, slots);
        slots++;
      }
      if (action === 'renumber') {
        index.renumber(Array.from({ length: slots }, (_, slot) => slots - 1 - slot));
        for (const [key, slot] of map) map.set(key, slots - 1 - slot);
      }
      expect(index.size).toBe(map.size);
      expect([...everyKey].filter(key => index.get(key) !== map.get(key))).toEqual([]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
