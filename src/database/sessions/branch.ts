import type { TwoPhaseDialect } from '../../sql/cluster-dialect.js';
import type { Branch, TransactionOptions } from '../../sql/session.js';
import type { Environment, OutcomeListener } from './base-session.js';
import { LeaseSession } from './lease-session.js';
import { ANY_SCOPE, type Lease } from './lease.js';
import { announceCommit, announceRollback } from './outcome.js';

/** One database's part of a two-phase commit, on a connection that it keeps to the end. */
export class LeaseBranch implements Branch {
  readonly session: LeaseSession;
  private readonly sql: TwoPhaseDialect;
  private readonly listeners: OutcomeListener[] = [];
  private state: 'open' | 'preparing' | 'prepared' = 'open';
  private stopClock: (() => Promise<void>) | undefined;

  constructor(
    private readonly environment: Environment,
    private readonly lease: Lease,
    private readonly id: string,
    private readonly options: TransactionOptions,
    private readonly giveBack: () => void,
  ) {
    this.sql = environment.pool.dialect.twoPhase!;
    this.session = new LeaseSession(
      environment,
      lease,
      new LeaseSession(environment, lease),
      options,
      this.listeners,
    );
  }

  async begin(): Promise<this> {
    const { pool, clock } = this.environment;
    const { isolation, signal } = this.options;
    try {
      await this.lease.begin(this.sql.begin(this.id, pool.transactions.begin(isolation)), ANY_SCOPE, signal);
      this.stopClock = await clock?.start(this.lease);
      return this;
    } catch (error) {
      await this.end(false);
      throw error;
    }
  }

  async prepare(): Promise<void> {
    await this.lease.idle();
    await this.session.end();
    await this.stopClock?.();
    this.state = 'preparing';
    await this.lease.conclude(this.sql.prepare(this.id), false);
    this.state = 'prepared';
  }

  async end(commits: boolean | undefined): Promise<boolean> {
    const { lease, sql, id, state } = this;
    await this.session.end();
    const statements = state === 'prepared' ? [sql.finish(id, commits === true)] : sql.discard(id);
    const hasEnded =
      commits !== undefined &&
      (await lease.conclude(statements, true).then(
        () => true,
        () => false,
      ));
    // Closing the link rolls back what is not prepared, and lets another connection end what is.
    lease.broken ||= !hasEnded;
    if (state === 'open') await this.environment.clock?.afterRollback(lease);
    this.giveBack();
    await (commits
      ? announceCommit(this.listeners).catch(process.emitWarning)
      : announceRollback(this.listeners));
    return state === 'open' || (state === 'prepared' && hasEnded);
  }
}
