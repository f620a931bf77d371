import { setTimeout as sleep } from 'node:timers/promises';
import { MigrationError, TimeoutError } from '../../errors/index.js';
import type { SchemaDialect } from '../../schema/schema-dialect.js';
import { withSurroundings, type Surroundings } from '../../schema/statements.js';
import type { Session } from '../../sql/session.js';

const DEFAULT_LOCK_TIMEOUT = 600_000;
const FIRST_PAUSE = 20;
const LONGEST_PAUSE = 500;
const TAKEN = Symbol('taken');

export interface MigrationLockOptions {
  /** How long to wait for another runner, in milliseconds. Defaults to ten minutes. */
  readonly lockTimeout?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

export function stopIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted)
    throw new MigrationError('The migration was canceled.', { code: 'CANCELED', cause: signal.reason });
}

export function lockLost(cause?: unknown): never {
  throw new MigrationError('This runner lost the migration lock, and another may have it. Run it again.', {
    code: 'MIGRATION_LOCK_LOST',
    cause,
  });
}

/**
 * Keeps runners apart. It asks again and again, and never waits on the server: a waiting transaction
 * would hold up the very runner that it waits for, if that one builds an index concurrently.
 */
export class MigrationLock {
  private hasWaited = false;

  constructor(
    private readonly dialect: SchemaDialect,
    private readonly session: Session,
    private readonly name: string,
    private readonly options: MigrationLockOptions,
    private readonly onWait?: () => void,
  ) {
    const { lockTimeout = 0 } = options;
    if (!(lockTimeout >= 0))
      throw new MigrationError('lockTimeout must be a number of milliseconds.', {
        code: 'MIGRATION_INVALID',
      });
  }

  /** Reads without the lock, as soon as the database lets it. */
  read<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.untilFree(() => work(this.session).catch((error: unknown) => this.takenIfBusy(error)));
  }

  /** Runs `work` under the lock: in one transaction if `isAtomic`, and else on one connection. */
  hold<T>(isAtomic: boolean, surroundings: Surroundings, work: (session: Session) => Promise<T>): Promise<T> {
    return this.untilFree(() =>
      this.session.reserve(connection =>
        withSurroundings(connection, surroundings, () =>
          isAtomic ? this.inTransaction(connection, work) : this.onConnection(connection, work),
        ),
      ),
    );
  }

  private async inTransaction<T>(
    connection: Session,
    work: (session: Session) => Promise<T>,
  ): Promise<T | typeof TAKEN> {
    const { locks } = this.dialect;
    let hasBegun = false;
    const locked = async (transaction: Session): Promise<T | typeof TAKEN> => {
      hasBegun = true;
      return !locks.tryInTransaction || (await locks.tryInTransaction(transaction, this.name))
        ? work(transaction)
        : TAKEN;
    };
    try {
      return await connection.transaction(locked, { signal: this.options.signal, retry: false });
    } catch (error) {
      if (hasBegun) throw error;
      return this.takenIfBusy(error);
    }
  }

  private async onConnection<T>(
    connection: Session,
    work: (session: Session) => Promise<T>,
  ): Promise<T | typeof TAKEN> {
    const { locks } = this.dialect;
    if (!(await locks.tryOnConnection(connection, this.name))) return TAKEN;
    try {
      return await work(connection);
    } finally {
      // This fails only when the connection is lost, which frees the lock too.
      await locks.release(connection, this.name).catch(() => undefined);
    }
  }

  private takenIfBusy(error: unknown): typeof TAKEN {
    if (this.dialect.locks.isBusy?.(error)) return TAKEN;
    throw error;
  }

  private async untilFree<T>(attempt: () => Promise<T | typeof TAKEN>): Promise<T> {
    const { lockTimeout = DEFAULT_LOCK_TIMEOUT, signal } = this.options;
    const deadline = performance.now() + lockTimeout;
    for (let pause = FIRST_PAUSE; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      stopIfAborted(signal);
      const result = await attempt();
      if (result !== TAKEN) return result;
      if (!this.hasWaited) this.onWait?.();
      this.hasWaited = true;
      if (performance.now() >= deadline) {
        throw new TimeoutError(
          `Another runner was still changing the schema after ${lockTimeout} ms. Wait for it, or raise lockTimeout.`,
          { code: 'MIGRATION_LOCKED' },
        );
      }
      await sleep(pause);
    }
  }
}
