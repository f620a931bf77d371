import { setTimeout as sleep } from 'node:timers/promises';
import { ignore, messageOf } from '../../errors/caught.js';
import { MortiseError, TimeoutError } from '../../errors/index.js';
import type { OutboxMessage } from '../../unit-of-work/own-tables.js';
import { waitFor } from '../sessions/waiting.js';
import type { Delivery, DeliveryCounts, MessageHandler, OutboxWorkerOptions } from './outbox.js';
import type { OutboxStore } from './store.js';

const LONGEST_ERROR = 2000;
export const DEFAULT_LEASE = 30_000;

/** Text that every database can store: no NUL, and no half of a surrogate pair. */
function storable(error: unknown): string {
  return messageOf(error)
    .slice(0, LONGEST_ERROR)
    .replace(/\p{Cs}|\0/gu, '\uFFFD');
}

/** Takes one claimed message to the handler, and records what came of it. */
export class Courier {
  readonly counts: DeliveryCounts = { delivered: 0, failed: 0, dead: 0 };

  constructor(
    private readonly store: OutboxStore,
    private readonly handler: MessageHandler,
    private readonly options: OutboxWorkerOptions,
  ) {}

  /** Whether it was delivered. Throws only the database's errors. */
  async deliver(message: OutboxMessage): Promise<boolean> {
    const { id, topic, key, payload, headers, createdAt, attempts: attempt } = message;
    const stop = new AbortController();
    const delivery = {
      id,
      topic,
      key,
      payload,
      headers: headers ?? {},
      createdAt,
      attempt,
      signal: stop.signal,
    };
    try {
      await this.handle(message, delivery, stop);
    } catch (error) {
      stop.abort(error);
      await this.fail(message, delivery, error);
      return false;
    }
    await this.store.remove(message);
    this.counts.delivered++;
    return true;
  }

  report(error: unknown, message?: Delivery & { readonly isDead: boolean }): void {
    const { onError } = this.options;
    // The handler's own words may quote the payload, and are kept in the message's row.
    const text = message
      ? `The outbox message ${message.id} failed on attempt ${message.attempt}${message.isDead ? ', and is now a dead letter' : ''}. See its lastError.`
      : `An outbox worker will try again after this error: ${messageOf(error)}`;
    if (!onError) return process.emitWarning(text, { type: 'MortiseWarning', code: 'outbox' });
    (async () => onError(error, message))().catch((thrown: unknown) =>
      process.emitWarning(`The onError function of an outbox worker threw: ${messageOf(thrown)}`),
    );
  }

  private async handle(message: OutboxMessage, delivery: Delivery, stop: AbortController): Promise<void> {
    const { maxAttempts = 10, timeout = 300_000 } = this.options;
    // A message that ends its worker's process is never seen to fail, and must not go round for good.
    if (message.attempts > maxAttempts)
      throw new MortiseError(
        'DELIVERY_ABANDONED',
        'The worker that had the last attempt never reported back.',
      );
    const done = new AbortController();
    this.keepLease(message, stop, done.signal).catch(ignore);
    const error = (): TimeoutError =>
      new TimeoutError(`The handler did not end within its timeout of ${timeout} ms.`);
    try {
      await waitFor((async () => this.handler(delivery))(), { timeout, error }, undefined, ignore);
    } finally {
      done.abort();
    }
  }

  private async keepLease(message: OutboxMessage, stop: AbortController, done: AbortSignal): Promise<void> {
    const { lease = DEFAULT_LEASE } = this.options;
    const lose = (): void => {
      if (!done.aborted)
        stop.abort(new MortiseError('LEASE_LOST', 'Another worker may have taken this message over.'));
    };
    const expiry = setTimeout(lose, lease).unref();
    try {
      for (;;) {
        await sleep(lease / 3, undefined, { signal: done, ref: false });
        const isHeld = await this.store.renew(message, lease).catch((error: unknown) => this.report(error));
        if (isHeld === false) return lose();
        if (isHeld) expiry.refresh();
      }
    } finally {
      clearTimeout(expiry);
    }
  }

  private async fail(message: OutboxMessage, delivery: Delivery, error: unknown): Promise<void> {
    const { maxAttempts = 10, baseDelay = 1000, maxDelay = 300_000 } = this.options;
    const { attempts } = message;
    const isDead = attempts >= maxAttempts;
    const delay = Math.min(baseDelay * 2 ** Math.min(attempts - 1, 40), maxDelay) * (1 - Math.random() / 4);
    await (isDead
      ? this.store.bury(message, storable(error), Math.min(attempts, maxAttempts))
      : this.store.postpone(message, storable(error), delay));
    this.counts.failed++;
    if (isDead) this.counts.dead++;
    this.report(error, { ...delivery, isDead });
  }
}
