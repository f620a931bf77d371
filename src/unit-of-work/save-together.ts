import { QueryError } from '../errors/index.js';
import type { TransactionOptions } from '../sql/session.js';
import type { SaveResult } from './saving/result.js';
import { checkTransactionOptionNames, saveAll } from './transactions.js';
import type { AnyDatabase } from './two-phase/decisions.js';
import type { UnitOfWorkCore } from './unit-of-work.js';
import { workspaceOf } from './workspace.js';

export interface SaveTogetherOptions extends TransactionOptions {
  /** The database that decides a commit over several. Its model needs a `decisionTable()`. */
  readonly coordinator?: AnyDatabase | undefined;
}

/**
 * Saves several units of work of one `connect` in one transaction, in this order. With a `coordinator`
 * they may belong to several databases, which then commit in two phases.
 *
 * @example await saveTogether([ordersWork, billingWork], { coordinator: ordersDb });
 */
export async function saveTogether(
  units: readonly UnitOfWorkCore[],
  { coordinator, ...options }: SaveTogetherOptions = {},
): Promise<SaveResult[]> {
  if (!Array.isArray(units)) throw new QueryError('saveTogether takes a list of units of work.');
  checkTransactionOptionNames(options);
  if (units.length === 0) return [];
  const workspaces = units.map(workspaceOf);
  if (coordinator === undefined) return saveAll(workspaces, options);
  return (await import('./two-phase/commit.js')).saveAcross(workspaces, coordinator, options);
}
