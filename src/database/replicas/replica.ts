import { ignore } from '../../errors/caught.js';
import { ConnectionError, type MortiseError } from '../../errors/index.js';
import type { LogPosition } from '../../sql/cluster-dialect.js';
import type { ReplicaHealth } from '../monitoring/health.js';
import type { PoolSession } from '../sessions/pool-session.js';

/** `watching` opens one quiet connection, so that a check neither waits behind reads nor shows in the log. */
export type Opener = (watching: boolean) => Promise<PoolSession>;

/** One replica: whether it takes reads, and the connections for them. */
export class Replica {
  /** Present while it is reachable. */
  session: PoolSession | undefined;
  /** Why it takes no reads. */
  problem: MortiseError | undefined;
  private lagMs: number | undefined;
  private description: string | undefined;
  private watch: PoolSession | undefined;
  private isClosed = false;
  private readonly running = new Set<(error: MortiseError) => void>();
  private readonly closing = new Set<Promise<void>>();

  constructor(
    private readonly open: Opener,
    private readonly maxLag: number,
  ) {}

  get health(): ReplicaHealth {
    const { description, problem, lagMs } = this;
    return { ok: !problem, description, lagMs, pool: this.session?.usage(), error: problem };
  }

  async check(lagOf: (position: LogPosition) => number): Promise<void> {
    try {
      const watch = (this.watch ??= await this.open(true));
      this.description = watch.admin.description;
      const position = await watch.dialect.replication!.applied(watch);
      this.lagMs = position && Math.round(lagOf(position));
      this.session ??= await this.open(false);
      this.problem = (this.lagMs ?? 0) > this.maxLag ? this.lagging() : undefined;
    } catch (error) {
      this.drop(error as MortiseError);
    }
    if (this.isClosed) await this.close();
  }

  /** Fails as soon as the replica is dropped: on a link that has gone silent, a read would wait for good. */
  unlessDropped<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.running.add(reject);
      void (async () => work())()
        .then(resolve, reject)
        .finally(() => this.running.delete(reject));
    });
  }

  drop(problem: MortiseError): void {
    this.problem = problem;
    this.lagMs = undefined;
    const lost = new ConnectionError(`A replica was dropped: ${problem.message}`, {
      code: 'CONNECTION_LOST',
      cause: problem,
    });
    for (const reject of this.running) reject(lost);
    this.running.clear();
    this.disconnect('abandon');
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.disconnect('close');
    await Promise.all(this.closing);
  }

  private disconnect(how: 'close' | 'abandon'): void {
    for (const session of [this.session, this.watch]) {
      if (!session) continue;
      const closed: Promise<void> = session[how]()
        .catch(ignore)
        .then(() => void this.closing.delete(closed));
      this.closing.add(closed);
    }
    this.session = this.watch = undefined;
  }

  private lagging(): ConnectionError {
    return new ConnectionError(
      `The ${this.description} is ${this.lagMs} ms behind its primary, and replicas.maxLag is ${this.maxLag}.`,
      { code: 'REPLICA_BEHIND' },
    );
  }
}
