import { MortiseError, type MortiseErrorOptions } from './mortise-error.js';

/** The model contradicts itself. The message names the entity and the property. */
export class ModelError extends MortiseError {
  override readonly name: string = 'ModelError';

  constructor(message: string, options?: MortiseErrorOptions) {
    super('MODEL_INVALID', message, options);
  }
}

/** A query or a call was used wrongly, or the database refused the statement. */
export class QueryError extends MortiseError {
  override readonly name: string = 'QueryError';

  constructor(message: string, options?: MortiseErrorOptions) {
    super('QUERY_INVALID', message, options);
  }
}

/** `get`, `first`, `single` or `last` found no row. */
export class NotFoundError extends MortiseError {
  override readonly name: string = 'NotFoundError';

  constructor(message: string, options?: MortiseErrorOptions) {
    super('NOT_FOUND', message, options);
  }
}

export interface ValidationIssue {
  /** Where the value is, such as `doctors[1].age`. Empty when the issue concerns the whole input. */
  readonly path: string;
  readonly message: string;
  /** The set of the entity that was being saved or searched. */
  readonly set?: string;
  /** The object that `path` starts from. */
  readonly entity?: object;
}

const ISSUES_IN_MESSAGE = 5;

/** Input was refused before it reached the database. `issues` lists everything that is wrong. */
export class ValidationError extends MortiseError {
  override readonly name: string = 'ValidationError';
  readonly issues: readonly ValidationIssue[];

  constructor(issues: readonly ValidationIssue[], options?: MortiseErrorOptions) {
    super('VALIDATION_FAILED', summarize(issues), options);
    // Loggers print enumerable properties, and an entity holds people's data.
    this.issues = issues.map(issue => Object.defineProperty({ ...issue }, 'entity', { enumerable: false }));
  }
}

function summarize(issues: readonly ValidationIssue[]): string {
  const shown = issues.slice(0, ISSUES_IN_MESSAGE).map(({ set, path, message }) => {
    const place = [set, path].filter(Boolean).join(path.startsWith('[') ? '' : '.');
    return place === '' ? message : `${place}: ${message}`;
  });
  const hidden = issues.length - shown.length;
  return shown.join('; ') + (hidden > 0 ? `; and ${hidden} more` : '');
}

/** A migration cannot be made, checked or applied. */
export class MigrationError extends MortiseError {
  override readonly name: string = 'MigrationError';

  constructor(message: string, options?: MortiseErrorOptions) {
    super('MIGRATION_FAILED', message, options);
  }
}

/** This database cannot do what was asked. */
export class UnsupportedError extends MortiseError {
  override readonly name: string = 'UnsupportedError';

  constructor(message: string, options?: MortiseErrorOptions) {
    super('UNSUPPORTED', message, options);
  }
}
