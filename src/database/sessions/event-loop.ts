import { setImmediate as nextTurn } from 'node:timers/promises';

/** How many milliseconds calls with a signal may follow each other before it gets a chance to fire. */
const LONGEST_HOLD = 10;

let heldSince: number | undefined;

/**
 * Timers and closed requests fire their signals from the event loop, which never gets a turn between calls that are
 * answered at once. Gives a promise to wait for if such calls have kept it waiting too long.
 */
export function overdueTurn(): Promise<void> | undefined {
  const now = performance.now();
  if (heldSince === undefined) {
    heldSince = now;
    void nextTurn().then(() => (heldSince = undefined));
  }
  // The first turn may begin past the timers.
  return now - heldSince < LONGEST_HOLD ? undefined : nextTurn().then(() => nextTurn());
}
