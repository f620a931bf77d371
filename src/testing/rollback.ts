import { createDatabase, type Database } from '../database/database.js';
import { withoutPolicies } from '../database/tenancy/policy-session.js';
import { withMembers } from '../database/views.js';
import { QueryError } from '../errors/index.js';
import type { Model } from '../model/model.js';
import type { QueryContext } from '../query/context.js';
import { SandboxSession } from './sandbox-session.js';

type Relocate = NonNullable<QueryContext['relocate']>;

/** A view of `db` whose work can be rolled back, and the session that does so. */
export function sandboxed<M extends Model>(
  db: Database<M>,
  close: () => Promise<void>,
): [Database<M>, SandboxSession] {
  const { session: outer, relocate, view } = db.queryContext;
  const session = new SandboxSession(withoutPolicies(outer));
  const context = withMembers(db.queryContext, {
    session,
    relocate: relocate && stayingIn(session, relocate),
  });
  const hasPolicies = outer !== withoutPolicies(outer);
  return [createDatabase(db.model, hasPolicies ? relocate!(context, view!) : context, close), session];
}

/** What went to another tenant's database would last. */
function stayingIn(sandbox: SandboxSession, relocate: Relocate): Relocate {
  return (context, view) => {
    const moved = relocate(context, view);
    if (withoutPolicies(moved.session) === sandbox) return moved;
    throw new QueryError(
      "A rollback covers one database, and this tenant has another. Start from that tenant's db.forTenant(id).",
    );
  };
}

/**
 * Gives `work` a `db` on which nothing lasts. Saves and transactions succeed as usual, and are undone at the end.
 *
 * @example it('renames', () => withRollback(db, db => db.albums.executeUpdate(() => ({ title: 'Live' }))));
 */
export async function withRollback<M extends Model, Result>(
  db: Database<M>,
  work: (db: Database<M>) => Result | Promise<Result>,
): Promise<Result> {
  await db.queryContext.opening?.();
  const [view, session] = sandboxed(db, async () => {});
  await session.begin();
  try {
    return await work(view);
  } finally {
    await session.rollback();
  }
}
