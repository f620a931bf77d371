import {
  CheckViolationError,
  ConcurrencyError,
  ForeignKeyViolationError,
  NotNullViolationError,
  RetryLimitError,
  UniqueViolationError,
  ValidationError,
} from 'mortise';
import {
  CustomConcurrencyException,
  CustomDbUpdateException,
  CustomException,
  CustomRetryLimitExceededException,
} from '../domain/exceptions.js';
import type { LotDatabase, LotUnitOfWork } from './database.js';

const REFUSALS = [
  CheckViolationError,
  ForeignKeyViolationError,
  NotNullViolationError,
  UniqueViolationError,
  ValidationError,
];

function exceptionFor(cause: unknown): CustomException {
  if (cause instanceof ConcurrencyError)
    return new CustomConcurrencyException('The row was changed by someone else.', { cause });
  if (cause instanceof RetryLimitError)
    return new CustomRetryLimitExceededException('The database did not answer.', { cause });
  if (REFUSALS.some(refusal => cause instanceof refusal))
    return new CustomDbUpdateException('The change was refused.', { cause });
  return new CustomException('The change could not be saved.', { cause });
}

/** One task's unit of work, with its events logged and its save errors in the domain's terms. */
export class LotContext implements Disposable {
  #uow: LotUnitOfWork | undefined;

  constructor(
    readonly db: LotDatabase,
    log?: (message: string) => void,
  ) {
    const uow = (this.#uow = db.unitOfWork());
    if (!log) return;
    uow.on('tracked', ({ set, state, fromQuery }) => log(`${set}: ${fromQuery ? 'loaded' : state}`));
    uow.on('stateChanged', ({ set, from, to }) => log(`${set}: ${from} -> ${to}`));
    uow.on('saving', () => log('saving'));
    uow.on('saved', ({ inserted, updated, deleted }) =>
      log(`saved: ${inserted} inserted, ${updated} updated, ${deleted} deleted`),
    );
    uow.on('saveFailed', ({ error }) => log(`save failed: ${String(error)}`));
  }

  get uow(): LotUnitOfWork {
    if (!this.#uow) throw new Error('This context has been disposed.');
    return this.#uow;
  }

  /** Gives the number of rows saved. */
  async saveChanges(): Promise<number> {
    const { inserted, updated, deleted } = await this.uow.saveChanges().catch(error => {
      throw exceptionFor(error);
    });
    return inserted + updated + deleted;
  }

  /** Saves and commits when `work` returns. */
  async transaction(work: (uow: LotUnitOfWork) => Promise<void>): Promise<void> {
    await this.uow.transaction(work).catch(error => {
      throw error instanceof CustomException ? error : exceptionFor(error);
    });
  }

  /** Drops what was not saved. A unit of work holds no connection, so there is nothing to close. */
  [Symbol.dispose](): void {
    this.#uow = undefined;
  }
}
