import type { History, TableName } from '../model/metadata.js';
import type { Sql } from './tree.js';

/** The end of a version that is still current. */
export const END_OF_TIME = '9999-12-31T23:59:59.999Z';

/** A table whose versions the database keeps. */
export interface TemporalTable {
  readonly table: TableName;
  readonly history: History;
  /** The columns that the model maps, without those of the period. */
  readonly columns: readonly string[];
  readonly key: readonly string[];
}

/** Tells the triggers that several statements are one transaction, where they cannot find that out themselves. */
export interface TransactionClock {
  /** Finds a row if the database has what the other statements need. Absent when they need nothing. */
  readonly probe?: string;
  /** The first statement of a transaction. */
  readonly start: string;
  /** Runs before the commit. Where `paces`, it gives a row with a true value if a version was written. */
  readonly stop: string;
  /** Whether a rollback leaves the clock set, so that `stop` must follow it. */
  readonly survivesRollback: boolean;
  /** Whether Mortise must wait for the next millisecond after writing a version, since a trigger cannot. */
  readonly paces: boolean;
  /** Whether `start` failed only because this connection cannot write anyway. */
  isReadOnly?(error: unknown): boolean;
}

/** How one database gives the versions of rows. Its `DdlWriter` makes it keep them. */
export interface HistoryDialect {
  /**
   * A row source, without an alias, of all versions, current ones included. It has the table's columns
   * and those of the period, which hold whole milliseconds of UTC. A current version ends at `END_OF_TIME`.
   */
  versions(table: TemporalTable): Sql;
  /** The latest or the earliest of two or more bounds of periods, none of which is null. */
  extreme(which: 'latest' | 'earliest', bounds: readonly Sql[]): Sql;
  /** What must run before and after rows are deleted from the history table, in the same transaction. */
  aroundPurge?(table: TemporalTable): { readonly before: readonly Sql[]; readonly after: readonly Sql[] };
  /** Deletes what is left of rows whose versions were all purged. `isOwned` gives the condition for an alias. */
  tidy?(table: TemporalTable, isOwned: (alias: string) => Sql): Sql;
  readonly clock?: TransactionClock;
}
