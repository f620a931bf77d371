// Prepared statements come in a few sizes, since the server limits how many it keeps.
import type { WriteOutcome } from '../../sql/session.js';
import type { Sql } from '../../sql/tree.js';
import type { Batch } from '../../sql/write-dialect.js';
import { chunksOf, powerOfTwoAtLeast, powerOfTwoAtMost } from '../shared/write-batches.js';
import { cellsOfRows, printedOnUse, type Cells } from '../shared/write-statements.js';

/** Well under the smallest usual `max_allowed_packet`. */
export const BYTES_PER_STATEMENT: number = 3 * 2 ** 20;
const LARGEST_EXACT_INSERT = 16;

export interface Sizing {
  readonly mostRows: number;
  /** How many of the rows that would fit go into one statement. */
  readonly fit: (count: number, bytesOfLast: number) => number;
  /** The size of the statement that takes them. */
  readonly size: (count: number) => number;
}

/** Inserts are split to fit the sizes. */
export const INSERTS: Sizing = {
  mostRows: 1024,
  fit: count => (count <= LARGEST_EXACT_INSERT ? count : powerOfTwoAtMost(count)),
  size: count => count,
};

/** A match repeats its last row to fill a size, unless that row is so large that it could pass the limit. */
export function padded(mostRows: number): Sizing {
  return {
    mostRows,
    fit: (count, bytesOfLast) =>
      bytesOfLast * mostRows <= BYTES_PER_STATEMENT ? count : powerOfTwoAtMost(count),
    size: powerOfTwoAtLeast,
  };
}

export function inChunks(
  { mostRows, fit, size }: Sizing,
  build: (rows: Cells[]) => Sql,
): Batch<WriteOutcome[]> {
  const statement = printedOnUse((_, count) => build(cellsOfRows(count)));
  let mostBound: number | undefined;
  return async (session, rows, options) => {
    const { dialect } = session;
    mostBound ??= powerOfTwoAtMost(dialect.syntax.maxParameters / statement(dialect, 2).bind([[]]).length);
    const limits = { rows: Math.min(mostBound, mostRows), bytes: BYTES_PER_STATEMENT, fit };
    const outcomes: WriteOutcome[] = [];
    for (const chunk of chunksOf(rows, limits)) {
      const { sql, bind } = statement(dialect, size(chunk.length));
      outcomes.push(await session.write(sql, bind(chunk), options));
    }
    return outcomes;
  };
}
