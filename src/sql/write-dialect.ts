import type { Property, TableName } from '../model/metadata.js';
import type { RunOptions, Session, StoredRow } from './session.js';
import { name, text, type Sql } from './tree.js';

/** The classes of a single-table hierarchy whose rows a statement may touch. */
export interface RowKinds {
  readonly discriminator: Property;
  readonly stored: readonly unknown[];
}

/** Finds rows by the values of `key`, then of `tokens`. */
export interface RowMatch {
  readonly table: TableName;
  readonly key: readonly Property[];
  /** Compared as Mortise read them: null equals null, and a timestamp counts to the millisecond. */
  readonly tokens: readonly Property[];
  readonly kinds: RowKinds | undefined;
}

/** A row holds the values of `columns`. */
export interface InsertShape {
  readonly table: TableName;
  readonly key: readonly Property[];
  readonly columns: readonly Property[];
  readonly returning: readonly Property[];
}

/** A row holds the values of `columns`, then those that the match needs. */
export interface UpdateShape extends RowMatch {
  readonly columns: readonly Property[];
  /** The row version to advance, as `nextVersion` does. */
  readonly advance: Property | undefined;
  readonly returning: readonly Property[];
}

export interface ReadShape extends RowMatch {
  readonly columns: readonly Property[];
  /** Reads the latest committed values, and keeps other writers off until the transaction ends. */
  readonly lock: boolean;
}

/** A row holds the values of `columns`. No two rows of a batch have the same values for `on`. */
export interface UpsertShape {
  readonly table: TableName;
  readonly columns: readonly Property[];
  /** A unique key, and a part of `columns`. */
  readonly on: readonly Property[];
  /** The condition of the unique index, where that is a partial one. Its columns are not qualified. */
  readonly where?: string | undefined;
  /** The part of `columns` that is written to a row that exists. When it is empty, that row stays as it is. */
  readonly update: readonly Property[];
  readonly advance: Property | undefined;
  readonly kinds: RowKinds | undefined;
}

export interface UpdateOutcome {
  readonly rowCount: number;
  /** The values of `returning` for each row, if there are any and every row matched. */
  readonly rows: readonly (StoredRow | undefined)[];
}

/** Sends any number of rows of stored values, in as few round trips as the database allows. */
export type Batch<Result> = (
  session: Session,
  rows: readonly unknown[][],
  options: RunOptions | undefined,
) => Promise<Result>;

/** A database that streams rows may ask `more` for further ones of the same shape, and send them in the same statement. */
export type Load<Result = unknown> = (
  ...batch: [...Parameters<Batch<Result>>, more?: () => readonly unknown[][] | undefined]
) => Promise<Result>;

/** Each method prepares the SQL for one shape. Callers keep the batch, and write only in a transaction. */
export interface WriteDialect {
  /** Whether the database gives this row version its values, which are then read back and never written. */
  generatesVersion?(version: Property): boolean;
  /** Gives the values of `returning` for each row, in the rows' order. */
  insert(shape: InsertShape): Batch<readonly StoredRow[]>;
  /** The fastest insert there is, for a shape that returns nothing. */
  load(shape: InsertShape): Load;
  update(shape: UpdateShape): Batch<UpdateOutcome>;
  /** Gives the number of rows deleted. */
  delete(match: RowMatch): Batch<number>;
  /** Gives false if a row met one that it must not update: of another class, or by another unique key. */
  upsert(shape: UpsertShape): Batch<boolean>;
  /** Gives the values of `columns` for each row that matches. The rows must differ from each other. */
  read(shape: ReadShape): Batch<readonly (StoredRow | undefined)[]>;
}

const LAST_VERSION = 2 ** 31 - 1;

/** A 32-bit row version starts again at 1, so that a busy row never becomes impossible to update. */
export function nextVersion(property: Property, version: number): number {
  return (property.type.storeType === undefined ? version % LAST_VERSION : version) + 1;
}

/** The same in SQL. */
export function advancedVersion(version: Property, alias?: string): Sql {
  const column = name(version.column, alias);
  return version.type.storeType === undefined
    ? text`${column} % ${String(LAST_VERSION)} + 1`
    : text`${column} + 1`;
}
