import { MortiseError, type MortiseErrorOptions } from './mortise-error.js';

/** A property that both sides changed, to different values. */
export interface PropertyConflict {
  readonly entity: object;
  /** With dots for a property of an owned object: `address.city`. */
  readonly property: string;
  readonly original: unknown;
  readonly mine: unknown;
  readonly theirs: unknown;
}

/** Gives the value that the property should have. */
export type ConflictResolver = (conflict: PropertyConflict) => unknown;

/** Each method prepares the unit of work for another `saveChanges()`, and writes nothing itself. */
export interface ConflictResolutions {
  /** The entity's values will replace the row's. A row that was deleted is inserted again. */
  mineWins(): void;
  /** The entity takes the row's values, and is detached if the row was deleted. */
  theirsWins(): void;
  /** Keeps both sides' changes. Where both changed a property, `resolve` decides; without it, mine stays. */
  merge(resolve?: ConflictResolver): void;
}

/** One entity whose row is no longer as it was read. The three sets of values are plain copies. */
export interface Conflict<T extends object = Record<string, unknown>> extends ConflictResolutions {
  readonly entity: T;
  readonly set: string;
  readonly original: Partial<T>;
  readonly mine: Partial<T>;
  /** Null if the row was deleted. */
  readonly theirs: Partial<T> | null;
}

export interface ConcurrencyErrorOptions extends MortiseErrorOptions {
  readonly conflicts?: readonly Conflict[];
}

/**
 * Someone else changed or deleted a row after it was read. Nothing was saved.
 *
 * @example
 * if (error instanceof ConcurrencyError) {
 *   error.merge();
 *   await uow.saveChanges();
 * }
 */
export class ConcurrencyError extends MortiseError implements ConflictResolutions {
  override readonly name: string = 'ConcurrencyError';
  declare readonly conflicts: readonly Conflict[];

  constructor(message: string, options?: ConcurrencyErrorOptions) {
    super('CONCURRENCY_CONFLICT', message, options);
    // Loggers print enumerable properties, and these hold people's data.
    Object.defineProperty(this, 'conflicts', { value: options?.conflicts ?? [] });
  }

  mineWins(): void {
    for (const conflict of this.conflicts) conflict.mineWins();
  }

  theirsWins(): void {
    for (const conflict of this.conflicts) conflict.theirsWins();
  }

  merge(resolve?: ConflictResolver): void {
    for (const conflict of this.conflicts) conflict.merge(resolve);
  }
}
