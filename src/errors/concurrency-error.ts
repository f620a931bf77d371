import { MortiseError, type MortiseErrorOptions } from './mortise-error.js';

/** Someone else changed or deleted a row after it was read. Nothing was saved. */
export class ConcurrencyError extends MortiseError {
  override readonly name: string = 'ConcurrencyError';

  constructor(message: string, options?: MortiseErrorOptions) {
    super('CONCURRENCY_CONFLICT', message, options);
  }
}
