import { AsyncLocalStorage } from 'node:async_hooks';
import { announceCommit, announceRollback } from '../database/sessions/outcome.js';
import { QueryError } from '../errors/index.js';
import type { Dialect } from '../sql/dialect.js';
import type { DatabaseAdmin, Session, TransactionOptions } from '../sql/session.js';

type Listener = Parameters<Session['onOutcome']>[0];

/** A session that leaves to its subclass where each statement goes. */
abstract class ForwardingSession implements Session {
  readonly dialect: Dialect;
  readonly admin: DatabaseAdmin;
  abstract readonly inTransaction: boolean;

  constructor({ dialect, admin }: Session) {
    this.dialect = dialect;
    this.admin = admin;
  }

  protected abstract target(): Session;
  protected abstract guarded<Result>(send: (session: Session) => Result): Result | Promise<Awaited<Result>>;
  abstract transaction<T>(work: (session: Session) => Promise<T>, options?: TransactionOptions): Promise<T>;
  abstract onOutcome(listener: Listener): void;

  read: Session['read'] = (...args) => this.target().read(...args);
  stream: Session['stream'] = (...args) => this.target().stream(...args);
  write: Session['write'] = (...args) => this.guarded(session => session.write(...args));
  writeEach: Session['writeEach'] = (...args) => this.guarded(session => session.writeEach(...args));
  raw: Session['raw'] = (...args) => this.guarded(session => session.raw(...args));
  resultSets: Session['resultSets'] = (...args) => this.guarded(session => session.resultSets(...args));
  script: Session['script'] = (...args) => this.guarded(session => session.script(...args));
  copy: Session['copy'] = (...args) => this.guarded(session => session.copy(...args));
  reserve: Session['reserve'] = work => this.target().reserve(work);
}

/** A savepoint that passes for a transaction: its listeners hear of a commit when it is released. */
class PretendTransaction extends ForwardingSession {
  readonly inTransaction = true;
  isOpen = true;

  constructor(
    readonly savepoint: Session,
    private readonly listeners: Listener[],
    private readonly scopes: AsyncLocalStorage<PretendTransaction>,
  ) {
    super(savepoint);
  }

  /** Runs `work` in a savepoint of `parent`, and leaves what it registers in `listeners`. */
  static async run<T>(
    parent: Session,
    scopes: AsyncLocalStorage<PretendTransaction>,
    work: (session: Session) => Promise<T>,
    options: TransactionOptions | undefined,
    listeners: Listener[],
  ): Promise<T> {
    try {
      // A savepoint cannot have an isolation level, and on one connection none would make a difference.
      return await parent.transaction(
        async savepoint => {
          const session = new PretendTransaction(savepoint, listeners, scopes);
          return scopes.run(session, () => work(session)).finally(() => (session.isOpen = false));
        },
        { ...options, isolation: undefined },
      );
    } catch (error) {
      await announceRollback(listeners);
      throw error;
    }
  }

  protected target(): Session {
    return this.savepoint;
  }

  protected guarded<Result>(send: (session: Session) => Result): Result {
    return send(this.savepoint);
  }

  async transaction<T>(work: (session: Session) => Promise<T>, options?: TransactionOptions): Promise<T> {
    const listeners: Listener[] = [];
    const result = await PretendTransaction.run(this.savepoint, this.scopes, work, options, listeners);
    for (const listener of listeners) this.listeners.push(listener);
    return result;
  }

  onOutcome(listener: Listener): void {
    this.listeners.push(listener);
  }
}

interface OpenSandbox {
  readonly transaction: Session;
  end(): Promise<void>;
}

const ROLL_BACK = new Error('The test has ended.');

/**
 * Passes for a pool. Between `begin` and `rollback` everything goes to one transaction that never commits,
 * and the code under test sees its own transactions commit and its failed statements do no harm.
 */
export class SandboxSession extends ForwardingSession {
  readonly inTransaction = false;
  private readonly scopes = new AsyncLocalStorage<PretendTransaction>();
  private opening: Promise<OpenSandbox> | undefined;
  private open: OpenSandbox | undefined;

  constructor(private readonly pool: Session) {
    super(pool);
  }

  get isActive(): boolean {
    return this.opening !== undefined;
  }

  async begin(): Promise<void> {
    if (this.opening)
      throw new QueryError(
        'begin() was called twice. Call rollback() after each test, and run tests that share a database one at a time.',
      );
    this.opening = new Promise((resolve, reject) => {
      const hold = (transaction: Session): Promise<never> =>
        new Promise((_, fail) => resolve({ transaction, end: () => (fail(ROLL_BACK), finished) }));
      const finished: Promise<void> = this.pool.transaction(hold, { retry: false }).catch(reject);
    });
    try {
      this.open = await this.opening;
    } catch (error) {
      this.opening = undefined;
      throw error;
    }
  }

  async rollback(): Promise<void> {
    const open = await this.opening;
    // Until it has ended, late work must fail on the transaction and not slip through to the pool.
    await open?.end();
    this.opening = this.open = undefined;
  }

  /** Inside a transaction's callback, a call through `db` would otherwise wait for that very transaction. */
  protected target(): Session {
    const scope = this.scopes.getStore();
    return scope?.isOpen ? scope.savepoint : (this.open?.transaction ?? this.pool);
  }

  /** On PostgreSQL a failed statement would end the whole test's transaction. */
  protected guarded<Result>(send: (session: Session) => Result): Result | Promise<Awaited<Result>> {
    return this.open
      ? (this.target().transaction(async session => send(session)) as Promise<Awaited<Result>>)
      : send(this.pool);
  }

  async transaction<T>(work: (session: Session) => Promise<T>, options?: TransactionOptions): Promise<T> {
    if (!this.open) return this.pool.transaction(work, options);
    const listeners: Listener[] = [];
    const result = await PretendTransaction.run(this.target(), this.scopes, work, options, listeners);
    await announceCommit(listeners);
    return result;
  }

  onOutcome(listener: Listener): void {
    this.pool.onOutcome(listener);
  }
}
