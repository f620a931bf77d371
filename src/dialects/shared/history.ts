import type { HistoryDialect } from '../../sql/history-dialect.js';
import { joined, table, text } from '../../sql/tree.js';

/** History that triggers keep: one table holds every version, so a query of the past reads nothing else. */
export function historyByTriggers(latest = 'GREATEST', earliest = 'LEAST'): HistoryDialect {
  return {
    versions: ({ history }) => table(history.table),
    extreme: (which, bounds) => text`${which === 'latest' ? latest : earliest}(${joined(bounds)})`,
  };
}
