import { MortiseError, type MortiseErrorOptions } from './mortise-error.js';

/** The database cannot be reached, refused the login or dropped the connection. */
export class ConnectionError extends MortiseError {
  override readonly name: string = 'ConnectionError';

  constructor(message: string, options?: MortiseErrorOptions) {
    super('CONNECTION_FAILED', message, options);
  }
}

/** A statement, a lock or the wait for a connection took too long. */
export class TimeoutError extends MortiseError {
  override readonly name: string = 'TimeoutError';

  constructor(message: string, options?: MortiseErrorOptions) {
    super('TIMEOUT', message, options);
  }
}

/** Every allowed attempt failed with a transient error. `cause` is the last one. */
export class RetryLimitError extends MortiseError {
  override readonly name: string = 'RetryLimitError';

  constructor(message: string, options?: MortiseErrorOptions) {
    super('RETRY_LIMIT', message, options);
  }
}
