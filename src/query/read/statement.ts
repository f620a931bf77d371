import type { PrintedSql } from '../../sql/printer.js';
import type { StoredRow } from '../../sql/session.js';
import type { Conversion, Shape } from './shape.js';

/** What is needed to say which column held a value that could not be read. */
export interface ColumnCheck {
  readonly label: string | undefined;
  readonly decode: Conversion;
}

/** How the rows of one statement become results. */
export interface Reading {
  readonly shape: Shape;
  /** By position in the select list. */
  readonly checks: readonly ColumnCheck[];
  readonly loads: readonly Load[];
}

/** A statement that reads the nested rows of many owners at once. */
export interface Load extends Reading {
  /** Sorts the owners' rows into distinct keys. `slots` gives each row's key by position, or -1 for none. */
  keysOf(owners: readonly StoredRow[]): LoadKeys;
  /** Set if the statement leaves the order to its reader: each owner's rows go by this number. */
  readonly rankOf?: ((row: StoredRow) => number | bigint) | undefined;
  /** The statement for this many keys. It finds them after the values of the call. */
  statement(keyCount: number): PrintedSql;
}

export interface LoadKeys {
  readonly keys: readonly unknown[];
  readonly slots: readonly number[];
  /** The position of the key that a loaded row belongs to. */
  slotOf(row: StoredRow): number;
}
