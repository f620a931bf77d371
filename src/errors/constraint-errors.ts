import type { ErrorCode } from './codes.js';
import { MortiseError, type MortiseErrorOptions } from './mortise-error.js';

export interface ConstraintErrorOptions extends MortiseErrorOptions {
  readonly constraint?: string | undefined;
  readonly set?: string | undefined;
  readonly properties?: readonly string[] | undefined;
}

/** The database refused a write. The details are present as far as the database reports them. */
export abstract class ConstraintError extends MortiseError {
  /** The name of the index or constraint. */
  readonly constraint: string | undefined;
  readonly set: string | undefined;
  readonly properties: readonly string[];

  protected constructor(code: ErrorCode, message: string, options: ConstraintErrorOptions = {}) {
    super(code, message, options);
    this.constraint = options.constraint;
    this.set = options.set;
    this.properties = options.properties ?? [];
  }
}

/** Another row already has this key or unique value. */
export class UniqueViolationError extends ConstraintError {
  override readonly name: string = 'UniqueViolationError';

  constructor(message: string, options?: ConstraintErrorOptions) {
    super('UNIQUE_VIOLATION', message, options);
  }
}

/** A row points at a principal that does not exist, or a principal still has dependents. */
export class ForeignKeyViolationError extends ConstraintError {
  override readonly name: string = 'ForeignKeyViolationError';

  constructor(message: string, options?: ConstraintErrorOptions) {
    super('FOREIGN_KEY_VIOLATION', message, options);
  }
}

/** A check constraint refused the row. */
export class CheckViolationError extends ConstraintError {
  override readonly name: string = 'CheckViolationError';

  constructor(message: string, options?: ConstraintErrorOptions) {
    super('CHECK_VIOLATION', message, options);
  }
}

/** A required column got no value. */
export class NotNullViolationError extends ConstraintError {
  override readonly name: string = 'NotNullViolationError';

  constructor(message: string, options?: ConstraintErrorOptions) {
    super('NOT_NULL_VIOLATION', message, options);
  }
}
