import { END_OF_TIME } from '../../../sql/history-dialect.js';
import type { Attachment } from '../../shared/schema/alterations.js';
import { rowVersionColumns } from '../../shared/schema/ddl-writer.js';
import { HistorySql, type HistoryTriggers } from '../../shared/schema/history-ddl.js';
import { historyTriggerName, type Temporal } from '../../shared/schema/history-table.js';
import { flatName } from '../full-text.js';
import { CLOCK_TABLE, INSTANT_FORMAT } from '../history.js';
import { trigger } from './attachments.js';
import { sql } from './table-sql.js';

const END = sql.text(END_OF_TIME);
const NOW = `coalesce((SELECT began FROM ${CLOCK_TABLE}), strftime(${INSTANT_FORMAT}, 'now'))`;
const WRITER = `(SELECT writer FROM ${CLOCK_TABLE})`;
const MARK_USED = `UPDATE ${CLOCK_TABLE} SET used = 1 WHERE NOT used`;

/** The row breaks its own foreign key, so it cannot be committed, and never dates another transaction's writes. */
const CLOCK: Attachment = {
  create: [
    `CREATE TABLE IF NOT EXISTS ${CLOCK_TABLE} (id INTEGER PRIMARY KEY, began TEXT NOT NULL, writer INTEGER NOT NULL, used INTEGER NOT NULL, uncommitted INTEGER REFERENCES ${CLOCK_TABLE} (id) DEFERRABLE INITIALLY DEFERRED)`,
  ],
  drop: [],
};

/** A version that the same transaction wrote was never seen by anyone else, and leaves no trace. */
function endVersion(names: HistorySql, row: string): string[] {
  const { history, from, to, writer } = names;
  const isCurrent = `${names.hasKey(history, names.keyOf(row))} AND ${to} = ${END}`;
  return [
    `DELETE FROM ${history} WHERE ${isCurrent} AND ${writer} = ${WRITER}`,
    `UPDATE ${history} SET ${to} = max(${NOW}, strftime(${INSTANT_FORMAT}, ${from}, '+0.001 seconds')) WHERE ${isCurrent}`,
  ];
}

/** Copies the row from its table, since another trigger may have changed it again. */
function beginVersion(names: HistorySql): string {
  const key = names.keyOf('NEW');
  const lastEnd = `SELECT max(past.${names.to}) FROM ${names.history} AS past WHERE ${names.hasKey('past', key)}`;
  return `${names.insert} SELECT ${names.columnsOf('live').join(', ')}, max(${NOW}, coalesce((${lastEnd}), '')), ${END}, ${WRITER} FROM ${names.source} AS live WHERE ${names.hasKey('live', key)}`;
}

function triggersOf(table: Temporal): Attachment[] {
  const names = new HistorySql(sql, table);
  const on = (event: string, body: string[], when = ''): Attachment =>
    trigger(
      flatName(table.schema, historyTriggerName(table.name, table.history.table.name, event)),
      `AFTER ${event.toUpperCase()} ON ${names.source}${when}`,
      [...body, MARK_USED],
    );
  // An update that leaves the row version alone is followed by that trigger's own, which is the one to record.
  const advanced = rowVersionColumns(table).map(column => sql.quote(column));
  const changes = [...advanced, ...names.key].map(
    column => `NEW.${column} IS NOT OLD.${column} COLLATE BINARY`,
  );
  // REPLACE deletes the row that has the new key without firing a trigger.
  const write = [...endVersion(names, 'NEW'), beginVersion(names)];
  return [
    CLOCK,
    on('insert', write),
    on(
      'update',
      [...endVersion(names, 'OLD'), ...write],
      advanced.length > 0 ? ` WHEN ${changes.join(' OR ')}` : '',
    ),
    on('delete', endVersion(names, 'OLD')),
  ];
}

export const historyTriggers: HistoryTriggers = {
  sql,
  now: `strftime(${INSTANT_FORMAT}, 'now')`,
  end: END,
  triggersOf,
};
