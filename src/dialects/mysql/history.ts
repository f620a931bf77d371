import type { HistoryDialect } from '../../sql/history-dialect.js';
import { joined, name, table, text } from '../../sql/tree.js';
import { historyByTriggers } from '../shared/history.js';

/** Holds the start of the transaction, which a trigger has no other way to learn. */
export const BEGAN = '@mortise_began';
export const OPEN_END = "TIMESTAMP '9999-12-31 23:59:59.999'";

export const mysqlHistory: HistoryDialect = {
  ...historyByTriggers(),
  // The mark that a deleted row leaves goes with its last version.
  tidy({ history, key }, isOwned) {
    const rows = table(history.table);
    const sameKey = joined(
      key.map(column => text`${name(column, 'version')} = ${name(column, 'mark')}`),
      ' AND ',
    );
    return text`DELETE mark FROM ${rows} AS mark LEFT JOIN ${rows} AS version ON ${sameKey} AND ${name(history.validTo, 'version')} < ${OPEN_END} WHERE ${isOwned('mark')} AND ${name(history.validFrom, 'mark')} = ${OPEN_END} AND ${name(history.validTo, 'version')} IS NULL`;
  },
  clock: {
    start: `SET ${BEGAN} = UTC_TIMESTAMP(6)`,
    stop: `SET ${BEGAN} = NULL`,
    survivesRollback: true,
    paces: false,
  },
};
