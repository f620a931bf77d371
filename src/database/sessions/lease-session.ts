import { Mutex } from '../../dialects/shared/mutex.js';
import { QueryError, TimeoutError } from '../../errors/index.js';
import type { Cursor } from '../../sql/driver.js';
import type {
  IsolationLevel,
  MaybePromise,
  RunOptions,
  Session,
  StoredRow,
  TransactionOptions,
} from '../../sql/session.js';
import { BaseSession, type Environment, type OutcomeListener } from './base-session.js';
import { ANY_SCOPE, type Lease, type Scope } from './lease.js';
import { CLOSE_CURSOR, FETCH, OPEN_CURSOR, seemsToRead } from './operations.js';
import { announceCommit, announceRollback } from './outcome.js';
import type { Call } from './runner.js';
import { checkRunOptions, waitFor } from './waiting.js';

const ISOLATION_LEVELS: readonly unknown[] = [
  'readUncommitted',
  'readCommitted',
  'repeatableRead',
  'snapshot',
  'serializable',
];

export function checkTransactionOptions(options: TransactionOptions): void {
  checkRunOptions(options);
  if (options.isolation !== undefined && !ISOLATION_LEVELS.includes(options.isolation)) {
    throw new QueryError(`isolation must be one of ${ISOLATION_LEVELS.join(', ')}.`);
  }
}

function eitherSignal(
  first: AbortSignal | undefined,
  second: AbortSignal | undefined,
): AbortSignal | undefined {
  return first && second && first !== second ? AbortSignal.any([first, second]) : (first ?? second);
}

/** A session on one connection: the reservation itself at depth 0, a transaction at 1, savepoints below. */
export class LeaseSession extends BaseSession implements Scope {
  readonly inTransaction: boolean;
  private readonly depth: number;
  private isOpen = true;
  /** Held by an open child, which would take this session's writes with it if it rolled back. */
  private readonly child = new Mutex();
  private readonly cursors = new Map<Cursor, string>();

  constructor(
    environment: Environment,
    private readonly lease: Lease,
    private readonly parent?: LeaseSession,
    private readonly options: TransactionOptions = {},
    private readonly listeners: OutcomeListener[] = [],
  ) {
    super(environment);
    this.depth = parent ? parent.depth + 1 : 0;
    this.inTransaction = this.depth > 0;
  }

  assertOpen(): void {
    if (this.isOpen) return this.parent?.assertOpen();
    throw new QueryError(
      'This transaction has ended. Await all of its work inside its callback, and do not keep its unit of work.',
      { code: 'TRANSACTION_ENDED' },
    );
  }

  async *stream(sql: string, input: unknown[], options?: RunOptions): AsyncIterable<StoredRow[]> {
    const cursor = await this.run({ operation: OPEN_CURSOR, sql, input, options });
    this.cursors.set(cursor, sql);
    try {
      for (;;) {
        const rows = await this.run({ operation: FETCH, sql, input: cursor, options });
        if (rows.length === 0) return;
        yield rows;
      }
    } finally {
      await this.closeCursor(cursor);
    }
  }

  async transaction<T>(work: (session: Session) => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    checkTransactionOptions(options);
    const listeners: OutcomeListener[] = [];
    const result = await this.transact(work, options, listeners).catch(async (error: unknown) => {
      await announceRollback(listeners);
      throw error;
    });
    if (!this.inTransaction) await announceCommit(listeners);
    return result;
  }

  /** Leaves it to the caller to tell `listeners`, so that it can first give the connection back. */
  async transact<T>(
    work: (session: Session) => Promise<T>,
    options: TransactionOptions,
    listeners: OutcomeListener[],
  ): Promise<T> {
    const signal = eitherSignal(this.options.signal, options.signal);
    const isolation = this.isolationWithin(options.isolation);
    const child = new LeaseSession(this.environment, this.lease, this, { signal, isolation }, listeners);
    await this.awaitChild({ signal });
    try {
      await child.begin();
      const result = await child.complete(work);
      if (this.inTransaction) for (const listener of listeners) this.listeners.push(listener);
      return result;
    } finally {
      this.child.leave();
    }
  }

  reserve<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return work(this);
  }

  onOutcome(listener: OutcomeListener): void {
    this.assertOpen();
    if (this.inTransaction) this.listeners.push(listener);
    else void listener(true);
  }

  /** Refuses further calls, those that wait for their turn included. */
  async end(): Promise<void> {
    this.isOpen = false;
    for (const cursor of this.cursors.keys()) await this.closeCursor(cursor);
  }

  protected run<Input, Output>(given: Call<Input, Output>): MaybePromise<Output> {
    const { signal } = this.options;
    if (given.options) checkRunOptions(given.options);
    const call = signal
      ? { ...given, options: { ...given.options, signal: eitherSignal(signal, given.options?.signal) } }
      : given;
    if (!this.child.isHeld || seemsToRead(call.operation, call.sql)) return this.lease.run(call, this);
    return this.runAfterChild(call);
  }

  private async runAfterChild<Input, Output>(call: Call<Input, Output>): Promise<Output> {
    await this.awaitChild(call.options);
    try {
      return await this.lease.run(call, this);
    } finally {
      this.child.leave();
    }
  }

  private awaitChild(options: RunOptions | undefined): Promise<void> | undefined {
    const wait = this.child.enter();
    const timeout = this.environment.acquireTimeout;
    const error = (): TimeoutError =>
      new TimeoutError(
        `A nested transaction was still open after ${timeout} ms, and the one around it cannot go on before it ends. Inside its callback, use the unit of work that the callback is given.`,
        { code: 'SAVEPOINT_TIMEOUT' },
      );
    return wait && waitFor(wait, { timeout, error }, options, () => this.child.leave());
  }

  private isolationWithin(wanted: IsolationLevel | undefined): IsolationLevel | undefined {
    if (!this.inTransaction) return wanted;
    if (wanted === undefined || wanted === this.options.isolation) return this.options.isolation;
    throw new QueryError(
      'A nested transaction is a savepoint, and cannot change the isolation level. Set it on the outermost one.',
    );
  }

  private get savepoint(): string | undefined {
    return this.depth > 1 ? `mortise_${this.depth - 1}` : undefined;
  }

  private begin(): Promise<void> {
    const { transactions } = this.environment.pool;
    const { savepoint, options } = this;
    return savepoint
      ? this.lease.control([transactions.savepoint(savepoint)], this.parent!, options.signal)
      : this.lease.begin(transactions.begin(options.isolation), this.parent!, options.signal);
  }

  private async complete<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const { transactions } = this.environment.pool;
    const { savepoint, lease } = this;
    const clock = savepoint ? undefined : this.environment.clock;
    try {
      const stopClock = clock && (await clock.start(lease));
      const result = await work(this);
      // Work that the callback started and did not await still belongs to the transaction.
      await this.awaitChild(undefined);
      await lease.idle();
      await this.end();
      this.child.leave();
      checkRunOptions(this.options);
      if (stopClock) await stopClock();
      await (savepoint ? lease.control(transactions.release(savepoint), this.parent!) : lease.commit());
      return result;
    } catch (error) {
      await this.end();
      await (savepoint
        ? lease.rollBack(transactions.rollbackTo(savepoint), this.parent)
        : lease.rollBack(undefined));
      if (clock) await clock.afterRollback(lease);
      throw error;
    }
  }

  private async closeCursor(cursor: Cursor): Promise<void> {
    const sql = this.cursors.get(cursor);
    if (sql === undefined) return;
    this.cursors.delete(cursor);
    try {
      // This session may be ending, so the call belongs to the one around it.
      const scope = this.parent ?? ANY_SCOPE;
      await this.lease.run({ operation: CLOSE_CURSOR, sql, input: cursor, options: undefined }, scope);
    } catch {
      // Inside a transaction the lease has noted the failure, and the rollback closes the cursor.
      this.lease.broken ||= !this.inTransaction;
    }
  }
}
