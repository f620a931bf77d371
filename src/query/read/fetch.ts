import type { MaybePromise, RunOptions, Session, StoredRow } from '../../sql/session.js';
import { explained, type Fetched, type FetchedLoad } from './reader.js';
import type { Load, Reading } from './statement.js';

/** What stays the same for all the statements of one call. */
export interface Call {
  readonly session: Session;
  readonly values: readonly unknown[];
  readonly options: RunOptions | undefined;
}

export const NO_LOADS: readonly FetchedLoad[] = [];

/** Continues at once when there is nothing to wait for. */
export function after<T, R>(value: MaybePromise<T>, next: (value: T) => MaybePromise<R>): MaybePromise<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Runs every statement that the rows need. No object is made until all rows are there. */
export function fetchNested(reading: Reading, rows: readonly StoredRow[], call: Call): MaybePromise<Fetched> {
  if (reading.loads.length === 0) return { reading, rows, loads: NO_LOADS };
  const loads: FetchedLoad[] = [];
  const fetched: Fetched = { reading, rows, loads };
  const next = (): MaybePromise<Fetched> => {
    if (loads.length === reading.loads.length) return fetched;
    let pending: MaybePromise<FetchedLoad>;
    try {
      pending = fetchLoad(reading.loads[loads.length], rows, call);
    } catch (error) {
      throw explained(error, fetched);
    }
    return after(pending, load => {
      loads.push(load);
      return next();
    });
  };
  return next();
}

function sortEach(lists: readonly (number[] | undefined)[], ranks: readonly (number | bigint)[]): void {
  const byRank = (a: number, b: number): number => (ranks[a] < ranks[b] ? -1 : ranks[a] > ranks[b] ? 1 : 0);
  for (const list of lists) {
    if (!list) continue;
    // An index on the foreign key mostly gives them in order, and `sort` is slow to start.
    let sorted = 1;
    while (sorted < list.length && ranks[list[sorted - 1]] <= ranks[list[sorted]]) sorted++;
    if (sorted < list.length) list.sort(byRank);
  }
}

export function fetchLoad(load: Load, owners: readonly StoredRow[], call: Call): MaybePromise<FetchedLoad> {
  const { keys, slots, slotOf } = load.keysOf(owners);
  let rows: MaybePromise<StoredRow[]> = [];
  if (keys.length > 0) {
    const { sql, bind } = load.statement(keys.length);
    rows = call.session.read(sql, bind([...call.values, keys]), call.options);
  }
  return after(rows, loaded => {
    const bySlot: (number[] | undefined)[] = keys.map(() => undefined);
    for (let position = 0; position < loaded.length; position++)
      (bySlot[slotOf(loaded[position])] ??= []).push(position);
    if (load.rankOf) sortEach(bySlot, loaded.map(load.rankOf));
    const positions = slots.map(slot => (slot < 0 ? undefined : bySlot[slot]));
    return after(fetchNested(load, loaded, call), fetched => ({ fetched, positions }));
  });
}
