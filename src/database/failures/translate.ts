import { connectionError } from '../../dialects/shared/opening.js';
import {
  CheckViolationError,
  ConnectionError,
  ForeignKeyViolationError,
  MortiseError,
  NotNullViolationError,
  QueryError,
  TimeoutError,
  UniqueViolationError,
} from '../../errors/index.js';
import type { ModelMetadata } from '../../model/metadata.js';
import type { Failure, Pool } from '../../sql/driver.js';
import { timedOut } from '../sessions/waiting.js';
import { entitiesOfTable, subjectOf, type Subject } from './constraint-subject.js';

/** The statement that failed. */
export interface Attempt {
  readonly sql: string;
  readonly parameters?: readonly unknown[] | undefined;
  readonly timeout?: number | undefined;
}

const TRY_AGAIN = 'Run the whole transaction again, or set the retry option.';
/** Shorter values cannot be told from the message's own words and numbers. */
const SHORTEST_SECRET = 4;

/** A trigger or a function may quote a value in words that no dialect knows. */
function withoutValues(message: string, parameters: readonly unknown[] = []): string {
  let text = message;
  for (const value of parameters.flat()) {
    const spelled =
      typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint'
        ? String(value)
        : '';
    if (spelled.length >= SHORTEST_SECRET) text = text.replaceAll(spelled, '…');
  }
  return text;
}

function oneLine(message: string): string {
  return message.replace(/\s*\n\s*/g, ' ').replace(/\.$/, '');
}

function placeOf({ entity, table, properties }: Subject): string {
  const owner = entity?.name ?? (table === undefined ? 'a table' : `the table "${table}"`);
  const names = properties.map(({ name }) => name);
  return names.length === 0
    ? owner
    : names.length === 1
      ? `${owner}.${names[0]}`
      : `${owner} (${names.join(', ')})`;
}

function foreignKeyMessage(subject: Subject, place: string, name: string): string {
  const { principal, stillReferenced, properties } = subject;
  const row = principal ? `a row of ${principal.name}` : 'a row';
  if (stillReferenced) {
    const holder = principal || subject.constraint ? `${place} still points` : 'other rows still point';
    const what = principal || subject.constraint ? row : `a row of ${place}`;
    return `Cannot delete or change ${what}: ${holder} at it${name}. Delete or move those rows first, or map the relation with onDelete.`;
  }
  const source = properties.length > 0 ? place : `A foreign key of ${place}`;
  return `${source} points at ${row} that does not exist${name}. Save that row first, or correct the key.`;
}

function constraintError(failure: Failure, subject: Subject, cause: unknown): MortiseError {
  const { entity, properties, constraint } = subject;
  const options = { cause, constraint, set: entity?.name, properties: properties.map(({ name }) => name) };
  const unmapped = properties.length === 0 && failure.columns ? ` (${failure.columns.join(', ')})` : '';
  const place = placeOf(subject) + unmapped;
  const name = constraint === undefined ? '' : ` (${oneLine(constraint)})`;
  switch (failure.kind) {
    case 'unique':
      return new UniqueViolationError(
        `Another row has the same value in ${place}, which must be unique${name}. Use another value, or update that row.`,
        options,
      );
    case 'foreignKey':
      return new ForeignKeyViolationError(foreignKeyMessage(subject, place, name), options);
    case 'check':
      return new CheckViolationError(
        `A row of ${place} does not meet a check${name}. Correct its values.`,
        options,
      );
    default:
      return new NotNullViolationError(
        `A value is missing for ${place}, which cannot be null. Give it one, or give the column a default.`,
        options,
      );
  }
}

export function poolTimeout(timeout: number, description: string, cause?: unknown): TimeoutError {
  return new TimeoutError(
    `No connection to the ${description} was free within ${timeout} ms. Inside db.transaction, use its uow and not db; otherwise raise pool.max or pool.acquireTimeout.`,
    { code: 'POOL_TIMEOUT', cause },
  );
}

/** Turns a driver's errors into Mortise's, in the model's names where it can tell them. */
export class Translator {
  constructor(
    private readonly pool: Pool,
    private readonly metadata: ModelMetadata,
    private readonly acquireTimeout: number,
  ) {}

  /** For an error from before any statement was sent. */
  ofConnecting(error: unknown): MortiseError {
    if (error instanceof MortiseError) return error;
    const failure = this.pool.describe(error);
    const { description } = this.pool.admin;
    if (failure.kind === 'poolTimeout') return poolTimeout(this.acquireTimeout, description, error);
    return connectionError(failure, description, error);
  }

  ofStatement(cause: unknown, { sql, parameters, timeout }: Attempt): MortiseError {
    if (cause instanceof MortiseError) return cause;
    const failure = this.pool.describe(cause);
    const { title } = this.pool.dialect;
    const message = oneLine(failure.message);
    switch (failure.kind) {
      case 'unique':
      case 'foreignKey':
      case 'check':
      case 'notNull':
        return constraintError(failure, subjectOf(this.metadata, failure, sql), cause);
      case 'missingTable':
        return this.missingTable(failure, cause);
      case 'missingColumn':
        return new QueryError(
          `${title} has no such column: ${message}. Check its name, or apply the migrations.`,
          {
            code: 'COLUMN_NOT_FOUND',
            cause,
          },
        );
      case 'deadlock':
        return new QueryError(`${title} ended this transaction to break a deadlock. ${TRY_AGAIN}`, {
          code: 'DEADLOCK',
          cause,
        });
      case 'serialization':
        return new QueryError(`This transaction conflicts with a concurrent one. ${TRY_AGAIN}`, {
          code: 'SERIALIZATION_FAILURE',
          cause,
        });
      case 'lockTimeout':
        return new TimeoutError(
          'Another transaction holds a lock that the statement needs. Try again when it has ended.',
          {
            code: 'LOCK_TIMEOUT',
            cause,
          },
        );
      case 'busy':
        return new TimeoutError(
          `The ${this.pool.admin.description} is locked by another connection. Raise its busy timeout, or set the retry option.`,
          { code: 'DATABASE_BUSY', cause },
        );
      case 'timeout':
        return timedOut(timeout, cause);
      case 'lost':
        return this.lost(cause);
      case 'syntax':
        return new QueryError(`${title} refused the statement: ${message}.`, { cause });
      case 'readOnly':
      case 'other':
        return new QueryError(
          `${title} refused the statement: ${oneLine(withoutValues(failure.message, parameters))}.`,
          {
            code: 'STATEMENT_FAILED',
            cause,
          },
        );
      default:
        return this.ofConnecting(cause);
    }
  }

  /** Passes an error on to the caller by way of the pool, which may then look for another server. */
  noticed<Failed extends MortiseError>(error: Failed): Failed {
    this.pool.notice?.(error.code);
    return error;
  }

  lost(cause?: unknown): ConnectionError {
    return new ConnectionError(
      `The connection to the ${this.pool.admin.description} was lost. Try again, or set the retry option.`,
      { code: 'CONNECTION_LOST', cause },
    );
  }

  unknownOutcome(cause: unknown): ConnectionError {
    return new ConnectionError(
      `The connection to the ${this.pool.admin.description} was lost during a commit, which may or may not have happened. Check the data before you repeat the work.`,
      { code: 'COMMIT_UNKNOWN', cause },
    );
  }

  stoppedCommit(reason: MortiseError): ConnectionError {
    return new ConnectionError(
      `A statement on the ${this.pool.admin.description} was told to stop by its signal or timeout, but may have been committed. Check the data before you repeat the work.`,
      { code: 'COMMIT_UNKNOWN', cause: reason },
    );
  }

  private missingTable({ table }: Failure, cause: unknown): QueryError {
    const [entity] = entitiesOfTable(this.metadata, table);
    const remedy = entity ? 'Create it with db.schema.ensureCreated() or a migration' : 'Check its name';
    return new QueryError(
      `The table "${table}"${entity ? ` of ${entity.name}` : ''} does not exist in the ${this.pool.admin.description}. ${remedy}.`,
      { code: 'TABLE_NOT_FOUND', cause },
    );
  }
}
