import { QueryError, UnsupportedError } from '../../errors/index.js';
import type { ModelMetadata } from '../../model/metadata.js';
import { plainFor, type View } from '../../query/scoping/view.js';
import type { Dialect } from '../../sql/dialect.js';
import type { Branch, DatabaseAdmin, MaybePromise, Session, TransactionOptions } from '../../sql/session.js';
import { ForwardingSession, type Work } from './forwarding-session.js';

export interface Policies {
  readonly metadata: ModelMetadata;
  readonly role: string | undefined;
  /** Whether a database without row-level security may go without. */
  readonly isOptional: boolean;
}

export function checkPoliciesPossible({ rowSecurity, title }: Dialect, isOptional: boolean): void {
  if (rowSecurity || isOptional) return;
  throw new UnsupportedError(
    `${title} has no row-level security that Mortise can set up. Say rowLevelSecurity: 'whereSupported' to go without it there.`,
  );
}

const verified = new WeakMap<Session, WeakSet<ModelMetadata>>();

/**
 * Tells the database's policies the tenant. The setting ends with its transaction, so nothing stays on a
 * connection, and a statement outside a transaction gets one of its own.
 */
export class PolicySession extends ForwardingSession {
  constructor(
    readonly inner: Session,
    private readonly policies: Policies,
    private readonly view: View,
  ) {
    super();
  }

  get dialect(): Dialect {
    return this.inner.dialect;
  }

  get admin(): DatabaseAdmin {
    return this.inner.admin;
  }

  get inTransaction(): boolean {
    return this.inner.inTransaction;
  }

  get branch(): Session['branch'] {
    const { inner } = this;
    return inner.branch && (async (id, options) => this.entered(await inner.branch!(id, options)));
  }

  get beforeClose(): Session['beforeClose'] {
    return this.inner.beforeClose?.bind(this.inner);
  }

  protected use<Result>(work: Work<Result>, options: TransactionOptions): Promise<Result> {
    return this.transaction(async session => work(session), options);
  }

  transaction<T>(work: (session: Session) => Promise<T>, options?: TransactionOptions): Promise<T> {
    return this.inner.transaction(async session => {
      await this.enter(session);
      return work(session);
    }, options);
  }

  reserve<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.inner.reserve(session => work(new PolicySession(session, this.policies, this.view)));
  }

  onOutcome(listener: (committed: boolean) => MaybePromise<void>): void {
    this.inner.onOutcome(listener);
  }

  private async entered(branch: Branch): Promise<Branch> {
    try {
      await this.enter(branch.session);
      return branch;
    } catch (error) {
      await branch.end(false);
      throw error;
    }
  }

  private async enter(transaction: Session): Promise<void> {
    const { metadata, role, isOptional } = this.policies;
    const { tenant, acrossTenants } = this.view;
    const { rowSecurity } = transaction.dialect;
    checkPoliciesPossible(transaction.dialect, isOptional);
    if (!rowSecurity) return;
    const column = metadata.entities.find(type => type.tenant)!.tenant!;
    const id =
      tenant === undefined ? undefined : String(plainFor(column, tenant, 'The id given to forTenant()'));
    await rowSecurity.enter(transaction, { tenant: id, acrossTenants, role });
    if (id === undefined || acrossTenants || verified.get(this.inner)?.has(metadata)) return;

    // Policies that do not apply raise no error of their own.
    const guarded = metadata.entities.filter(type => type.hasPolicy && !type.options.excludeFromMigrations);
    const exposed = await rowSecurity.exposed(
      transaction,
      guarded.map(type => type.table!),
    );
    if (exposed.length > 0) {
      throw new QueryError(
        `Row-level security does not apply to ${exposed.join(', ')}: either the policies are not migrated yet, or this login owns the tables or is a superuser. Connect as another, or give connect tenants: { role }.`,
        { code: 'POLICY_INACTIVE' },
      );
    }
    verified.set(this.inner, (verified.get(this.inner) ?? new WeakSet()).add(metadata));
  }
}

export function withoutPolicies(session: Session): Session {
  return session instanceof PolicySession ? session.inner : session;
}
