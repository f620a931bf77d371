import type { ErrorCode } from './codes.js';

export interface MortiseErrorOptions {
  readonly cause?: unknown;
  /** Replaces the class's own code where a caller must tell this case from the others. */
  readonly code?: ErrorCode | undefined;
}

/** The base of every error Mortise throws. `code` is stable; the message is for people. */
export class MortiseError extends Error {
  override readonly name: string = 'MortiseError';
  readonly code: ErrorCode;

  constructor(defaultCode: ErrorCode, message: string, options: MortiseErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.code = options.code ?? defaultCode;
  }
}
