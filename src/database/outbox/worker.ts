import { setImmediate as nextTurn } from 'node:timers/promises';
import { ignore } from '../../errors/caught.js';
import { MortiseError, QueryError } from '../../errors/index.js';
import type { OutboxMessage } from '../../unit-of-work/own-tables.js';
import { COUNT, DELAY, FUNCTION, problemIn, TIME_LIMIT, type Rule } from '../option-checks.js';
import { Courier, DEFAULT_LEASE } from './courier.js';
import type { DeliveryCounts, MessageHandler, OutboxWorker, OutboxWorkerOptions } from './outbox.js';
import type { OutboxStore } from './store.js';

/** How many messages of one key go in a row before the other keys get their turn. */
const LONGEST_RUN = 100;
/** Two workers reached for the same messages. */
const LOST_RACE = /^(?:DEADLOCK|SERIALIZATION_FAILURE)$/;

const RULES: Record<keyof OutboxWorkerOptions, Rule> = {
  topics: [
    'a list of texts',
    value => Array.isArray(value) && value.every(topic => typeof topic === 'string'),
  ],
  concurrency: COUNT,
  pollInterval: TIME_LIMIT,
  lease: TIME_LIMIT,
  timeout: TIME_LIMIT,
  maxAttempts: COUNT,
  baseDelay: DELAY,
  maxDelay: DELAY,
  deadLetters: ["'block' or 'skip'", value => value === 'block' || value === 'skip'],
  onError: FUNCTION,
};

const codeOf = (error: unknown): string => (error instanceof MortiseError ? error.code : '');

class Worker {
  readonly courier: Courier;
  private readonly running = new Set<Promise<void>>();
  private isStopping = false;
  /** Counts the deliveries that have ended, each of which may have made another message due. */
  private ended = 0;
  private wake: () => void = ignore;
  private failure: { readonly error: unknown } | undefined;

  constructor(
    private readonly store: OutboxStore,
    handler: MessageHandler,
    private readonly options: OutboxWorkerOptions,
    private readonly drains: boolean,
  ) {
    if (typeof handler !== 'function')
      throw new QueryError('An outbox worker takes a function that delivers a message.');
    const problem = problemIn(options, RULES, 'db.outbox');
    if (problem) throw new QueryError(problem, { code: 'OPTION_INVALID' });
    this.courier = new Courier(store, handler, options);
  }

  /** Gives the end of the work, and the function that brings it about. */
  start(): { readonly finished: Promise<void>; readonly stop: () => Promise<void> } {
    const stop = (): Promise<void> => {
      this.isStopping = true;
      this.wake();
      return finished;
    };
    const withdraw = this.store.session.beforeClose?.(stop);
    const finished: Promise<void> = this.run().finally(withdraw);
    return { finished, stop };
  }

  private async run(): Promise<void> {
    const { concurrency = 10 } = this.options;
    while (!this.isStopping) {
      const { ended } = this;
      const limit = concurrency - this.running.size;
      const claimed =
        limit > 0 ? await this.claim(limit).catch((error: unknown) => this.fail(error)) : undefined;
      for (const message of claimed ?? []) this.launch(message);
      // SQLite answers without I/O, so a backlog would otherwise keep every timer and socket waiting.
      if (claimed || this.ended !== ended) await nextTurn();
      else if (this.drains && this.running.size === 0) break;
      else if (!this.isStopping) await this.pause();
    }
    await Promise.all(this.running);
    if (this.failure) throw this.failure.error;
  }

  private claim(limit: number, key?: string): Promise<OutboxMessage[] | undefined> {
    const { topics, deadLetters, lease = DEFAULT_LEASE } = this.options;
    return this.store.claim({ topics, deadLetters, lease, limit, key }).catch((error: unknown) => {
      if (LOST_RACE.test(codeOf(error))) return [];
      throw error;
    });
  }

  private launch(message: OutboxMessage): void {
    const run: Promise<void> = this.follow(message)
      .catch((error: unknown) => this.fail(error))
      .then(() => {
        this.running.delete(run);
        this.ended++;
        this.wake();
      });
    this.running.add(run);
  }

  /** The next message of a known key is found by its index, where a search of all keys reads the whole backlog. */
  private async follow(first: OutboxMessage): Promise<void> {
    let message: OutboxMessage | undefined = first;
    for (let count = 1; message && (await this.courier.deliver(message)); count++) {
      if (this.isStopping || count === LONGEST_RUN || first.key === first.id) return;
      message = (await this.claim(1, first.key))?.[0];
    }
  }

  private pause(): Promise<void> {
    return new Promise(resolve => {
      const timer = setTimeout(resolve, this.options.pollInterval ?? 1000);
      this.wake = () => resolve(clearTimeout(timer));
    });
  }

  private fail(error: unknown): undefined {
    this.isStopping ||= this.drains || codeOf(error) === 'DATABASE_CLOSED';
    if (this.drains) this.failure ??= { error };
    else if (codeOf(error) !== 'DATABASE_CLOSED') this.courier.report(error);
  }
}

export function startWorker(
  store: OutboxStore,
  handler: MessageHandler,
  options: OutboxWorkerOptions,
): OutboxWorker {
  return { stop: new Worker(store, handler, options, false).start().stop };
}

export async function drain(
  store: OutboxStore,
  handler: MessageHandler,
  options: OutboxWorkerOptions,
): Promise<DeliveryCounts> {
  const worker = new Worker(store, handler, options, true);
  await worker.start().finished;
  return worker.courier.counts;
}
