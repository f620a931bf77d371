import { QueryError, TimeoutError, type MortiseError } from '../../errors/index.js';
import type { RunOptions } from '../../sql/session.js';
import { LONGEST_TIMER } from '../option-checks.js';

export function canceled({ reason }: AbortSignal): MortiseError {
  return (reason as Error | undefined)?.name === 'TimeoutError'
    ? new TimeoutError("The operation was stopped by its signal's time limit.", { cause: reason })
    : new QueryError('The operation was canceled by its signal.', { code: 'CANCELED', cause: reason });
}

export function timedOut(timeout: number | undefined, cause?: unknown): TimeoutError {
  const limit = timeout === undefined ? "the server's limit" : `its timeout of ${timeout} ms`;
  return new TimeoutError(`The statement was stopped after ${limit}. Raise the limit, or make it faster.`, {
    cause,
  });
}

/** Throws unless a call with these options may start. */
export function checkRunOptions({ signal, timeout }: RunOptions): void {
  if (timeout !== undefined && !(typeof timeout === 'number' && timeout > 0)) {
    throw new QueryError('timeout must be a positive number of milliseconds.');
  }
  if (signal === undefined) return;
  if (typeof signal?.addEventListener !== 'function') throw new QueryError('signal must be an AbortSignal.');
  if (signal.aborted) throw canceled(signal);
}

const abortHandlers = new WeakMap<AbortSignal, Set<() => void>>();

/** One listener serves all calls that share a signal, since Node warns of a leak at the eleventh. */
function handlersOf(signal: AbortSignal): Set<() => void> {
  const known = abortHandlers.get(signal);
  if (known) return known;
  const handlers = new Set<() => void>();
  abortHandlers.set(signal, handlers);
  signal.addEventListener('abort', () => handlers.forEach(handler => handler()), { once: true });
  return handlers;
}

/** Calls `stop` at most once, when the signal fires or the time is up. Gives the function that ends the watch. */
export function watch(
  signal: AbortSignal | undefined,
  timeout: number | undefined,
  onTimeout: () => MortiseError,
  stop: (reason: MortiseError) => void,
): () => void {
  const fire = (reason: MortiseError): void => {
    unwatch();
    stop(reason);
  };
  const onAbort = (): void => fire(canceled(signal!));
  const timer = timeout! <= LONGEST_TIMER ? setTimeout(() => fire(onTimeout()), timeout) : undefined;
  const unwatch = (): void => {
    clearTimeout(timer);
    handlers?.delete(onAbort);
  };
  const handlers = signal && handlersOf(signal).add(onAbort);
  return unwatch;
}

export interface WaitLimit {
  readonly timeout: number;
  readonly error: () => MortiseError;
}

/**
 * Waits for a connection or a turn, within `limit` and the call's own options. What arrives after the
 * caller gave up goes to `giveBack`.
 */
export function waitFor<T>(
  pending: Promise<T>,
  limit: WaitLimit | undefined,
  options: RunOptions | undefined,
  giveBack: (late: T) => void,
): Promise<T> {
  const own = options?.timeout;
  const ownIsShorter = own !== undefined && own < (limit?.timeout ?? Infinity);
  const { timeout, error } = limit && !ownIsShorter ? limit : { timeout: own, error: () => timedOut(own) };
  return new Promise((resolve, reject) => {
    let gaveUp = false;
    const unwatch = watch(options?.signal, timeout, error, reason => {
      gaveUp = true;
      reject(reason);
    });
    pending.then(
      value => {
        unwatch();
        if (gaveUp) giveBack(value);
        else resolve(value);
      },
      (failure: unknown) => {
        unwatch();
        reject(failure);
      },
    );
  });
}

/** Calls `cleanUp` however `result` ends, at once if there is nothing to wait for. */
export function always<T>(result: T | Promise<T>, cleanUp: () => void): T | Promise<T> {
  if (!(result instanceof Promise)) {
    cleanUp();
    return result;
  }
  return result.then(
    value => {
      cleanUp();
      return value;
    },
    (error: unknown) => {
      cleanUp();
      throw error;
    },
  );
}
