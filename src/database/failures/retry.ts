import { setTimeout as sleep } from 'node:timers/promises';
import { isError } from '../../errors/caught.js';
import { MortiseError, RetryLimitError } from '../../errors/index.js';
import type { MaybePromise } from '../../sql/session.js';
import type { RetryOptions } from '../options.js';
import { canceled } from '../sessions/waiting.js';

const TRANSIENT: readonly (string | number)[] = [
  'DEADLOCK',
  'SERIALIZATION_FAILURE',
  'DATABASE_BUSY',
  'CONNECTION_LOST',
  'CONNECTION_FAILED',
];
/** The first may have been applied, and the second has had its tries. */
const FINAL = ['COMMIT_UNKNOWN', 'RETRY_LIMIT'];

/** The error and what caused it: a caller's own error may wrap the database's. */
function chainOf(error: unknown): Error[] {
  const chain: Error[] = [];
  for (let link = error; isError(link) && !chain.includes(link); link = link.cause) chain.push(link);
  return chain;
}

function pause(duration: number, signal: AbortSignal | undefined): Promise<void> {
  return sleep(duration, undefined, { signal }).catch(() => Promise.reject(canceled(signal!)));
}

export class RetryPolicy {
  private readonly codes: ReadonlySet<unknown>;

  constructor(private readonly options: RetryOptions) {
    this.codes = new Set([...TRANSIENT, ...(options.errorCodes ?? [])]);
  }

  /** Answers at once when the first attempt does. */
  run<T>(attempt: () => MaybePromise<T>, signal: AbortSignal | undefined): MaybePromise<T> {
    try {
      const result = attempt();
      return result instanceof Promise
        ? result.catch((error: unknown) => this.again(attempt, error, signal))
        : result;
    } catch (error) {
      return this.again(attempt, error, signal);
    }
  }

  private async again<T>(
    attempt: () => MaybePromise<T>,
    first: unknown,
    signal: AbortSignal | undefined,
  ): Promise<T> {
    const { maxAttempts = 10, baseDelay = 25, maxDelay = 5000 } = this.options;
    let error = first;
    for (let made = 1; this.isTransient(error, made); made++) {
      if (made >= maxAttempts) {
        throw new RetryLimitError(
          `Gave up after ${made} attempts. The last failed with: ${(error as Error).message}`,
          { cause: error },
        );
      }
      // Chance keeps those who collided from colliding again.
      await pause(Math.random() * Math.min(baseDelay * 2 ** Math.min(made - 1, 40), maxDelay), signal);
      try {
        return await attempt();
      } catch (next) {
        error = next;
      }
    }
    throw error;
  }

  private isTransient(error: unknown, attempt: number): boolean {
    const chain = chainOf(error);
    const own = chain.filter(link => link instanceof MortiseError) as MortiseError[];
    if (own.length === 0 || own.some(({ code }) => FINAL.includes(code))) return false;
    return (
      this.options.shouldRetry?.(own[0], attempt) ??
      chain.some(
        (link: Error & { code?: unknown; errno?: unknown }) =>
          this.codes.has(link.code) || this.codes.has(link.errno),
      )
    );
  }
}

export function retryPolicy(retry: boolean | RetryOptions | undefined): RetryPolicy | undefined {
  return retry ? new RetryPolicy(retry === true ? {} : retry) : undefined;
}
