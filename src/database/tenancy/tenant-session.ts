import { QueryError } from '../../errors/index.js';
import type { TenantId } from '../../query/scoping/view.js';
import type { Dialect } from '../../sql/dialect.js';
import type { Branch, DatabaseAdmin, MaybePromise, Session, TransactionOptions } from '../../sql/session.js';
import { ForwardingSession, type Work } from './forwarding-session.js';
import type { TenantPools } from './tenant-pools.js';

/** One tenant's database. Its pool is opened at the first call, and again whenever it had to make room. */
export class TenantSession extends ForwardingSession {
  readonly inTransaction = false;
  private facts:
    { readonly dialect: Dialect; readonly name: string; readonly description: string } | undefined;

  constructor(
    private readonly pools: TenantPools,
    private readonly id: TenantId,
  ) {
    super();
  }

  readonly opening = (): Promise<void> | undefined => (this.facts ? undefined : this.use(() => undefined));

  get dialect(): Dialect {
    return this.known().dialect;
  }

  get admin(): DatabaseAdmin {
    const { name, description } = this.known();
    return {
      name,
      description,
      exists: () => this.use(({ admin }) => admin.exists()),
      create: () => this.use(({ admin }) => admin.create()),
      drop: () => this.use(({ admin }) => admin.drop()),
    };
  }

  protected use<Result>(work: Work<Result>): Promise<Result> {
    return this.pools.use(this.id, pool => {
      const { dialect, admin } = pool;
      this.facts = { dialect, name: admin.name, description: admin.description };
      return work(pool);
    });
  }

  transaction<T>(work: (session: Session) => Promise<T>, options?: TransactionOptions): Promise<T> {
    return this.use(pool => pool.transaction(work, options));
  }

  reserve<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.use(pool => pool.reserve(work));
  }

  onOutcome(listener: (committed: boolean) => MaybePromise<void>): void {
    void listener(true);
  }

  async branch(id: string, options: TransactionOptions): Promise<Branch> {
    const [pool, release] = await this.hold();
    try {
      const branch = await pool.branch!(id, options);
      return {
        session: branch.session,
        prepare: () => branch.prepare(),
        end: commits => branch.end(commits).finally(release),
      };
    } catch (error) {
      await release();
      throw error;
    }
  }

  private known(): NonNullable<TenantSession['facts']> {
    if (this.facts) return this.facts;
    throw new QueryError(
      "This needs to know the kind of the tenant's database, which is not open yet. Run a query first.",
    );
  }
}
