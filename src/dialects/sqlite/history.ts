import type { HistoryDialect } from '../../sql/history-dialect.js';
import { historyByTriggers } from '../shared/history.js';

/** Has one row while Mortise is in a transaction. No other connection ever sees it. */
export const CLOCK_TABLE = 'mortise_clock';
export const INSTANT_FORMAT = "'%Y-%m-%dT%H:%M:%fZ'";

export const sqliteHistory: HistoryDialect = {
  ...historyByTriggers('max', 'min'),
  clock: {
    probe: `SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = '${CLOCK_TABLE}'`,
    start: `REPLACE INTO ${CLOCK_TABLE} VALUES (1, strftime(${INSTANT_FORMAT}, 'now'), random(), 0, 0)`,
    stop: `DELETE FROM ${CLOCK_TABLE} RETURNING used`,
    survivesRollback: false,
    paces: true,
    isReadOnly: error =>
      String((error as { cause?: { code?: unknown } }).cause?.code).startsWith('SQLITE_READONLY'),
  },
};
