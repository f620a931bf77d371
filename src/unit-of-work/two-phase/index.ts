import { checkOptionNames } from '../../errors/index.js';
import type { AnyDatabase } from './decisions.js';
import type { RecoveredTransaction, RecoveryOptions } from './recovery.js';

/**
 * Ends the transactions that a commit over several databases left prepared, as its coordinator decided.
 * It is safe to run at any time, and from several processes.
 *
 * @example await recoverTransactions(ordersDb, [billingDb, stockDb]);
 */
export async function recoverTransactions(
  coordinator: AnyDatabase,
  databases: readonly AnyDatabase[],
  options: RecoveryOptions = {},
): Promise<RecoveredTransaction[]> {
  checkOptionNames(options, ['olderThan', 'dryRun'], 'recoverTransactions()');
  return (await import('./recovery.js')).recover(coordinator, databases, options);
}
