import { QueryError } from '../../errors/index.js';
import { canGenerateCode } from '../../model/code-generation.js';
import type { EntityType } from '../../model/metadata.js';
import { ValueProblem } from '../../model/values.js';
import type { StoredRow } from '../../sql/session.js';
import type { Identities, Tracker } from '../tracker.js';
import { closureReader } from './closure-reader.js';
import { generatedReader } from './generated-reader.js';
import type { Reading } from './statement.js';

/** The rows of one statement, and of the statements that loaded for them. */
export interface Fetched {
  readonly reading: Reading;
  readonly rows: readonly StoredRow[];
  readonly loads: readonly FetchedLoad[];
}

export interface FetchedLoad {
  readonly fetched: Fetched;
  /** For each owner's row, the positions of its own among the fetched ones. */
  readonly positions: readonly (readonly number[] | undefined)[];
}

/** Everything that turning one statement's rows into results needs. */
export interface Run {
  readonly values: readonly unknown[];
  readonly tracker: Tracker;
  /** In the order of the reader's `hierarchies`. */
  readonly identities: readonly Identities[];
  /** Each gives the results that a load holds for the row at a position. */
  readonly loads: readonly ((position: number) => unknown[])[];
}

export interface Reader {
  readonly read: (row: StoredRow, position: number, run: Run) => unknown;
  readonly hierarchies: readonly EntityType[];
}

const NONE: readonly never[] = [];
const untrackedReaders = new WeakMap<Reading, Reader>();
const trackingReaders = new WeakMap<Reading, Reader>();

function readerOf(reading: Reading, tracks: boolean): Reader {
  const readers = tracks ? trackingReaders : untrackedReaders;
  let reader = readers.get(reading);
  if (!reader)
    readers.set(
      reading,
      (reader = (canGenerateCode() ? generatedReader : closureReader)(reading.shape, tracks)),
    );
  return reader;
}

function startRun(
  { hierarchies }: Reader,
  { rows, loads }: Fetched,
  values: readonly unknown[],
  tracker: Tracker | undefined,
): Run {
  const identities = hierarchies.length === 0 ? NONE : hierarchies.map(root => tracker!.identities(root));
  // The others are those of references, which many rows may share.
  identities[0]?.expect?.(rows.length);
  return {
    values,
    tracker: tracker!,
    identities,
    loads: loads.length === 0 ? NONE : loads.map(load => loadReader(load, values, tracker)),
  };
}

/** Owners with the same key each get objects of their own, unless a tracker makes them one. */
export function loadReader(
  { fetched, positions }: FetchedLoad,
  values: readonly unknown[],
  tracker: Tracker | undefined,
): (position: number) => unknown[] {
  const reader = readerOf(fetched.reading, tracker !== undefined);
  const run = startRun(reader, fetched, values, tracker);
  const { rows } = fetched;
  const { read } = reader;
  return owner => positions[owner]?.map(position => read(rows[position], position, run)) ?? [];
}

export function readResults(
  fetched: Fetched,
  values: readonly unknown[],
  tracker: Tracker | undefined,
): unknown[] {
  const reader = readerOf(fetched.reading, tracker !== undefined);
  const run = startRun(reader, fetched, values, tracker);
  const { rows } = fetched;
  const { read } = reader;
  const results = new Array<unknown>(rows.length);
  try {
    for (let position = 0; position < rows.length; position++)
      results[position] = read(rows[position], position, run);
  } catch (error) {
    throw explained(error, fetched);
  }
  return results;
}

/** The readers do not track which column they are at, so the rows are gone through again to name it. */
export function explained(error: unknown, fetched: Fetched): unknown {
  if (!(error instanceof ValueProblem)) return error;
  return new QueryError(
    `A stored value of ${labelOfProblem(fetched, error) ?? 'the result'} ${error.message}.`,
    {
      code: 'VALUE_UNREADABLE',
    },
  );
}

function labelOfProblem({ reading, rows, loads }: Fetched, problem: ValueProblem): string | undefined {
  const fails = (decode: (stored: unknown) => unknown, stored: unknown): boolean => {
    try {
      if (stored !== null) decode(stored);
      return false;
    } catch (error) {
      return error instanceof ValueProblem && error.message === problem.message;
    }
  };
  const check = reading.checks.find(
    (column, index) => column?.decode && rows.some(row => fails(column.decode!, row[index])),
  );
  return (
    check?.label ??
    loads.map(load => labelOfProblem(load.fetched, problem)).find(label => label !== undefined)
  );
}
