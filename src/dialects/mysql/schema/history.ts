import type { Attachment } from '../../shared/schema/alterations.js';
import type { HistoryTriggers } from '../../shared/schema/history-ddl.js';
import { historyTriggerName, type Temporal } from '../../shared/schema/history-table.js';
import { OPEN_END } from '../history.js';
import { cascadesAround } from './history-cascades.js';
import { differs, lines, TriggerWriter, wholeMilliseconds } from './history-statements.js';
import type { MysqlTableSql } from './table-sql.js';

function triggersOf(sql: MysqlTableSql, table: Temporal): Attachment[] {
  const writer = new TriggerWriter(sql, table);
  const versions = writer.versionsOf(table);
  const on = (event: string, body: readonly string[]): Attachment =>
    writer.trigger(
      historyTriggerName(table.name, table.history.table.name, event),
      `AFTER ${event.toUpperCase()}`,
      body,
    );
  const [values, previous] = [versions.columnsOf('NEW'), versions.columnsOf('OLD')];
  const inserted = versions.inserted(versions.keyOf('NEW'), values);
  const deleted = versions.deleted(versions.keyOf('OLD'), previous);
  const updated = versions.updated(versions.keyOf('NEW'), values, previous);
  return [
    on('insert', inserted),
    on('update', [
      `IF ${differs(versions.key)} THEN\n${lines([...deleted, ...inserted])}ELSE\n${lines(updated)}END IF`,
    ]),
    on('delete', deleted),
  ];
}

export function historyTriggers(sql: MysqlTableSql): HistoryTriggers {
  return {
    sql,
    now: `(${wholeMilliseconds('UTC_TIMESTAMP(6)')})`,
    end: OPEN_END,
    triggersOf: table => triggersOf(sql, table),
    cascadesAround: planned => cascadesAround(sql, planned),
  };
}
