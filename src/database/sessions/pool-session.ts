import { ignore } from '../../errors/caught.js';
import { ConnectionError, QueryError } from '../../errors/index.js';
import type { Connection, ConnectionUse, PoolUsage } from '../../sql/driver.js';
import type {
  Branch,
  MaybePromise,
  RunOptions,
  Session,
  StoredRow,
  TransactionOptions,
  WriteOutcome,
} from '../../sql/session.js';
import type { RetryPolicy } from '../failures/retry.js';
import { poolTimeout } from '../failures/translate.js';
import { BaseSession, type Environment, type OutcomeListener } from './base-session.js';
import { checkTransactionOptions, LeaseSession } from './lease-session.js';
import { Lease } from './lease.js';
import { READ, seemsToRead } from './operations.js';
import { announceCommit, announceRollback } from './outcome.js';
import type { Call } from './runner.js';
import { checkRunOptions, waitFor, type WaitLimit } from './waiting.js';

/** How long the driver gets to say goodbye to the server. */
const GOODBYE_TIMEOUT = 2000;

/** The session of `db`: it takes a connection for each statement, stream or transaction. */
export class PoolSession extends BaseSession {
  readonly inTransaction = false;
  private readonly waitLimit: WaitLimit;
  /** The calls that hold a connection or wait for one. */
  private active = 0;
  private onIdle: (() => void) | undefined;
  private closing: Promise<void> | undefined;
  private readonly leases = new Set<Lease>();
  private readonly stops = new Set<() => Promise<void>>();
  private isClosed = false;

  constructor(
    environment: Environment,
    private readonly retry: RetryPolicy | undefined,
  ) {
    super(environment);
    const timeout = environment.acquireTimeout;
    this.waitLimit = { timeout, error: () => poolTimeout(timeout, this.admin.description) };
  }

  override write(sql: string, input: unknown[], options?: RunOptions): MaybePromise<WriteOutcome> {
    const { pool, runner, clock } = this.environment;
    // Where a stopped write may have happened unseen, only a rollback makes sure that it has not.
    const mayNeedRollback = pool.dropsStoppedAnswers && runner.canStop(options);
    if (!mayNeedRollback && !clock?.needsTransaction(sql)) return super.write(sql, input, options);
    return this.transaction(async session => session.write(sql, input, options), { signal: options?.signal });
  }

  async *stream(sql: string, parameters: unknown[], options?: RunOptions): AsyncIterable<StoredRow[]> {
    // Only the start is tried again: later, the caller has seen rows.
    const { lease, batches, first } = await this.retrying(
      () => this.startStream(sql, parameters, options),
      options,
    );
    try {
      for (let step = first; !step.done; step = await batches.next()) yield step.value;
    } finally {
      await batches.return?.();
      this.endLease(lease);
    }
  }

  async transaction<T>(work: (session: Session) => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    checkTransactionOptions(options);
    let listeners: OutcomeListener[] = [];
    const attempt = async (): Promise<T> => {
      listeners = [];
      try {
        return await this.withLease(session => session.transact(work, options, listeners), options.signal);
      } catch (error) {
        await announceRollback(listeners);
        throw error;
      }
    };
    const result = await (options.retry === false ? attempt() : this.retrying(attempt, options));
    // Outside the attempt, so that a listener can use the pool, and cannot cause a replay by failing.
    await announceCommit(listeners);
    return result;
  }

  reserve<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.withLease(work, undefined);
  }

  onOutcome(listener: OutcomeListener): void {
    void listener(true);
  }

  async branch(id: string, options: TransactionOptions): Promise<Branch> {
    checkTransactionOptions(options);
    const { LeaseBranch } = await import('./branch.js');
    const lease = await this.startLease('exclusive', options.signal && { signal: options.signal });
    return new LeaseBranch(this.environment, lease, id, options, () => this.endLease(lease)).begin();
  }

  /** One round trip, which is never tried again. */
  async ping(options: RunOptions): Promise<void> {
    await this.acquireAndSend({ operation: READ, sql: 'SELECT 1', input: [], options });
  }

  usage(): PoolUsage | undefined {
    return this.environment.pool.usage?.();
  }

  beforeClose(stop: () => Promise<void>): () => void {
    this.stops.add(stop);
    return () => void this.stops.delete(stop);
  }

  /** Closes without waiting for running work, on a server that has stopped answering. */
  abandon(): Promise<void> {
    const closed = this.close();
    this.onIdle?.();
    return closed;
  }

  /** Refuses new work, gives running work until the acquire timeout, and then closes every connection. */
  close(): Promise<void> {
    return (this.closing ??= this.drainAndClose());
  }

  protected run<Input, Output>(call: Call<Input, Output>): MaybePromise<Output> {
    if (!this.retry) return this.acquireAndSend(call);
    if (call.operation.isRepeatable) return this.retrying(() => this.acquireAndSend(call), call.options);
    // A user's SQL may commit part of its work before it fails, and a copy uses its source up.
    const acquired = this.retrying(() => this.acquire('statement', call.sql, call.options), call.options);
    return this.sendWhenAcquired(acquired, call);
  }

  private retrying<T>(attempt: () => MaybePromise<T>, options: RunOptions | undefined): MaybePromise<T> {
    return this.retry ? this.retry.run(attempt, options?.signal) : attempt();
  }

  private acquireAndSend<Input, Output>(call: Call<Input, Output>): MaybePromise<Output> {
    const canShare = call.operation.onlyReads && !this.environment.runner.canStop(call.options);
    return this.sendWhenAcquired(this.acquire(canShare ? 'read' : 'statement', call.sql, call.options), call);
  }

  private sendWhenAcquired<Input, Output>(
    acquired: MaybePromise<Connection>,
    call: Call<Input, Output>,
  ): MaybePromise<Output> {
    return acquired instanceof Promise
      ? acquired.then(connection => this.send(connection, call))
      : this.send(acquired, call);
  }

  private send<Input, Output>(connection: Connection, call: Call<Input, Output>): MaybePromise<Output> {
    let result: MaybePromise<Output>;
    try {
      if (call.options) checkRunOptions(call.options);
      result = this.environment.runner.run(connection, call, !seemsToRead(call.operation, call.sql));
    } catch (error) {
      return this.fail(connection, call, error);
    }
    if (!(result instanceof Promise)) return this.finish(connection, call, result);
    return result.then(
      output => this.finish(connection, call, output),
      (error: unknown) => this.fail(connection, call, error),
    );
  }

  private finish<Input, Output>(connection: Connection, call: Call<Input, Output>, output: Output): Output {
    const { clock } = this.environment;
    if (clock && !seemsToRead(call.operation, call.sql)) clock.afterStatement(call.sql);
    const leftOpen = call.operation.kind === 'raw' && connection.inTransaction;
    this.release(connection, leftOpen);
    if (!leftOpen) return output;
    throw new QueryError('This SQL left a transaction open, so it was rolled back. Use db.transaction().');
  }

  /** A user's SQL may have begun a transaction before it failed, and no driver's error says so. */
  private fail<Input, Output>(
    connection: Connection,
    { operation, sql }: Call<Input, Output>,
    error: unknown,
  ): never {
    this.release(connection, operation.kind === 'raw' && /\b(?:begin|start|call)\b/i.test(sql));
    throw error;
  }

  private acquire(
    use: ConnectionUse,
    sql: string | undefined,
    options: RunOptions | undefined,
  ): MaybePromise<Connection> {
    if (this.isClosed) {
      throw new ConnectionError('The database is closed. Connect again to use it.', {
        code: 'DATABASE_CLOSED',
      });
    }
    if (options) checkRunOptions(options);
    const acquired = this.environment.pool.acquire(use, sql);
    this.active++;
    if (!(acquired instanceof Promise)) return acquired;
    const { telemetry, runner } = this.environment;
    const started = telemetry ? performance.now() : 0;
    return waitFor(acquired, this.waitLimit, options, late => late.release(false)).then(
      telemetry && (connection => (telemetry.waited(started), connection)),
      (thrown: unknown) => {
        this.endCall();
        const error = runner.translator.ofConnecting(thrown);
        telemetry?.waited(started, error);
        throw runner.translator.noticed(error);
      },
    );
  }

  private release(connection: Connection, broken: boolean): void {
    connection.release(broken);
    this.endCall();
  }

  private endCall(): void {
    if (--this.active === 0) this.onIdle?.();
  }

  private async startLease(use: ConnectionUse, options: RunOptions | undefined): Promise<Lease> {
    const lease = new Lease(await this.acquire(use, undefined, options), this.environment.runner);
    this.leases.add(lease);
    return lease;
  }

  private endLease(lease: Lease): void {
    this.leases.delete(lease);
    this.release(lease.connection, lease.broken);
  }

  private async withLease<T>(
    work: (session: LeaseSession) => Promise<T>,
    signal: AbortSignal | undefined,
  ): Promise<T> {
    const lease = await this.startLease('exclusive', signal && { signal });
    const session = new LeaseSession(this.environment, lease);
    try {
      return await work(session);
    } finally {
      await session.end();
      await lease.idle();
      this.endLease(lease);
    }
  }

  private async startStream(
    sql: string,
    parameters: unknown[],
    options: RunOptions | undefined,
  ): Promise<{ lease: Lease; batches: AsyncIterator<StoredRow[]>; first: IteratorResult<StoredRow[]> }> {
    const lease = await this.startLease('stream', options);
    const batches = new LeaseSession(this.environment, lease)
      .stream(sql, parameters, options)
      [Symbol.asyncIterator]();
    try {
      return { lease, batches, first: await batches.next() };
    } catch (error) {
      this.endLease(lease);
      throw error;
    }
  }

  private async drainAndClose(): Promise<void> {
    if (this.stops.size > 0) {
      const stopped = Promise.allSettled(Array.from(this.stops, stop => stop()));
      await waitFor(stopped, this.waitLimit, undefined, ignore).catch(ignore);
    }
    this.isClosed = true;
    if (this.active > 0) {
      const idle = new Promise<void>(resolve => (this.onIdle = resolve));
      await waitFor(idle, this.waitLimit, undefined, ignore).catch(ignore);
    }
    for (const { connection } of this.leases) connection.destroy();
    this.environment.telemetry?.close();
    const closed = this.environment.pool.close();
    await waitFor(closed, undefined, { timeout: GOODBYE_TIMEOUT }, ignore).catch(ignore);
  }
}
