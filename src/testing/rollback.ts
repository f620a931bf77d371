import { createDatabase, type Database } from '../database/database.js';
import type { Model } from '../model/model.js';
import { SandboxSession } from './sandbox-session.js';

/** A view of `db` whose work can be rolled back, and the session that does so. */
export function sandboxed<M extends Model>(
  db: Database<M>,
  close: () => Promise<void>,
): [Database<M>, SandboxSession] {
  const session = new SandboxSession(db.queryContext.session);
  return [createDatabase(db.model, { ...db.queryContext, session }, close), session];
}

/**
 * Gives `work` a `db` on which nothing lasts. Saves and transactions succeed as usual, and are undone at the end.
 *
 * @example it('renames', () => withRollback(db, async db => { ... }));
 */
export async function withRollback<M extends Model, Result>(
  db: Database<M>,
  work: (db: Database<M>) => Result | Promise<Result>,
): Promise<Result> {
  const [view, session] = sandboxed(db, async () => {});
  await session.begin();
  try {
    return await work(view);
  } finally {
    await session.rollback();
  }
}
