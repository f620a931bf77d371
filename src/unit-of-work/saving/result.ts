import { ConcurrencyError } from '../../errors/index.js';

/** How many entities and many-to-many links a save wrote. An owned list counts as an update of its owner. */
export interface SaveResult {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
}

export function checkExpectation(result: SaveResult, expected: number | Partial<SaveResult>): void {
  const { inserted, updated, deleted } = result;
  const isMet =
    typeof expected === 'number'
      ? inserted + updated + deleted === expected
      : Object.entries(expected).every(
          ([kind, count]) => count === undefined || result[kind as keyof SaveResult] === count,
        );
  if (isMet) return;
  throw new ConcurrencyError(
    `The save would insert ${inserted}, update ${updated} and delete ${deleted} rows, but ${JSON.stringify(expected)} was expected. Nothing was saved.`,
    { code: 'UNEXPECTED_ROW_COUNT' },
  );
}
