import type { QueryContext } from '../../query/context.js';
import type { OutboxStore } from './store.js';

/** A message as its handler gets it. */
export interface Delivery {
  /** The same in every delivery of this message, so that a receiver can tell a repeat. */
  readonly id: string;
  readonly topic: string;
  readonly key: string;
  readonly payload: unknown;
  readonly headers: Readonly<Record<string, string>>;
  readonly createdAt: Date;
  /** Counts from 1. */
  readonly attempt: number;
  /** Fires when the handler's time is up, or another worker may have taken the message over. */
  readonly signal: AbortSignal;
}

/** The message is delivered when this returns, and is tried again if it throws. */
export type MessageHandler = (message: Delivery) => unknown;

/** Times are in milliseconds. */
export interface OutboxWorkerOptions {
  /** Takes only these. A message still waits for the earlier ones of its key, whatever their topic. */
  readonly topics?: readonly string[] | undefined;
  /** How many messages, of different keys, to handle at once. Defaults to 10. */
  readonly concurrency?: number | undefined;
  /** The pause while there is nothing to deliver. Defaults to 1,000. */
  readonly pollInterval?: number | undefined;
  /** How long a dead worker's messages wait. A live one renews its lease. Defaults to 30,000. */
  readonly lease?: number | undefined;
  /** A handler that takes longer has failed. Defaults to 300,000. */
  readonly timeout?: number | undefined;
  /** After this many, a message is a dead letter. Defaults to 10. */
  readonly maxAttempts?: number | undefined;
  /** The pause after the first failure; it doubles each time. Defaults to 1,000. */
  readonly baseDelay?: number | undefined;
  /** Defaults to 300,000. */
  readonly maxDelay?: number | undefined;
  /** Whether a dead letter holds back the later messages of its key, which is the default, or lets them pass. */
  readonly deadLetters?: 'block' | 'skip' | undefined;
  /** Hears of a failed delivery, with its message, and of the database's errors. Defaults to `process.emitWarning`. */
  readonly onError?:
    ((error: unknown, message?: Delivery & { readonly isDead: boolean }) => void) | undefined;
}

export interface OutboxWorker {
  /** Takes no more messages, and waits for the handlers that are running. `db.close()` does this too. */
  stop(): Promise<void>;
}

export interface DeliveryCounts {
  delivered: number;
  /** The attempts that failed, those that made a dead letter included. */
  failed: number;
  dead: number;
}

/** `db.outbox`. Its code is loaded on first use. */
export class Outbox {
  readonly #context: QueryContext;

  /** @internal */
  constructor(context: QueryContext) {
    this.#context = context;
  }

  /**
   * Starts a worker that delivers each message at least once. Any number of processes can run one.
   *
   * @example const worker = await db.outbox.work(message => broker.publish(message.topic, message.payload));
   */
  async work(handler: MessageHandler, options: OutboxWorkerOptions = {}): Promise<OutboxWorker> {
    return (await import('./worker.js')).startWorker(await this.#store(), handler, options);
  }

  /**
   * Delivers until no message is due, for a scheduled job or a test. It rejects on an error of the database.
   *
   * @example await db.outbox.drain(message => broker.publish(message.topic, message.payload));
   */
  async drain(handler: MessageHandler, options: OutboxWorkerOptions = {}): Promise<DeliveryCounts> {
    return (await import('./worker.js')).drain(await this.#store(), handler, options);
  }

  /** Gives a dead letter a new round of attempts. False if no dead letter has this id. */
  async retry(id: string): Promise<boolean> {
    return (await this.#store()).revive(id);
  }

  /** Deletes a dead letter, which frees its key. False if no dead letter has this id. */
  async discard(id: string): Promise<boolean> {
    return (await this.#store()).discard(id);
  }

  async #store(): Promise<OutboxStore> {
    await this.#context.opening?.();
    return new (await import('./store.js')).OutboxStore(this.#context);
  }
}
