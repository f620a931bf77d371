import { END_OF_TIME } from '../../../sql/history-dialect.js';
import type { Attachment } from '../../shared/schema/alterations.js';
import { HistorySql, type HistoryTriggers } from '../../shared/schema/history-ddl.js';
import { historyTriggerName, WRITE_EVENTS, type Temporal } from '../../shared/schema/history-table.js';
import { dollarQuoted, sql } from './table-sql.js';

const END = `TIMESTAMPTZ '${END_OF_TIME}'`;
const NOW = "date_trunc('milliseconds', now())";
const TICK = "interval '1 millisecond'";

/** A version that the same transaction wrote was never seen by anyone else, and leaves no trace. */
function endVersions(names: HistorySql, row: string | undefined): string {
  const { history, from, to, writer } = names;
  const isCurrent = `${row ? `${names.hasKey('h', names.keyOf(row))} AND ` : ''}h.${to} = ${END}`;
  return `DELETE FROM ${history} AS h WHERE ${isCurrent} AND h.${writer} = mortise_me;
    UPDATE ${history} AS h SET ${to} = greatest(mortise_at, h.${from} + ${TICK}) WHERE ${isCurrent}`;
}

function bodyOf(names: HistorySql): string {
  const lastEnd = `SELECT h.${names.to} INTO mortise_last FROM ${names.history} AS h WHERE ${names.hasKey('h', names.keyOf('NEW'))} ORDER BY h.${names.to} DESC LIMIT 1`;
  return `
DECLARE
  mortise_at timestamptz := ${NOW};
  mortise_me bigint := (extract(epoch FROM now()) * 1000000)::bigint * 1000 + pg_backend_pid() % 1000;
  mortise_last timestamptz;
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    ${endVersions(names, undefined)};
  ELSIF TG_OP <> 'INSERT' THEN
    ${endVersions(names, 'OLD')} RETURNING h.${names.to} INTO mortise_last;
  END IF;
  IF TG_OP IN ('INSERT', 'UPDATE') THEN
    ${lastEnd};
    IF mortise_last = ${END} THEN
      ${endVersions(names, 'NEW')};
      ${lastEnd};
    END IF;
    ${names.insert}
    VALUES (${names.columnsOf('NEW').join(', ')}, greatest(mortise_at, mortise_last), ${END}, mortise_me);
  END IF;
  IF greatest(mortise_at, mortise_last) - clock_timestamp() BETWEEN -${TICK} AND ${TICK} THEN
    PERFORM pg_sleep(0.001);
  END IF;
  RETURN NULL;
END
`;
}

/**
 * The function waits out the millisecond that it writes, so that the next transaction gets a later one. Its
 * plans are kept, and one that was made for an almost empty table would read all of it for every row.
 */
function triggersOf(table: Temporal): Attachment[] {
  const names = new HistorySql(sql, table);
  const nameOf = (event: string): string => historyTriggerName(table.name, table.history.table.name, event);
  const routine = `${sql.quoteTable({ schema: table.schema, name: nameOf('keep') })}()`;
  const events = [...WRITE_EVENTS, 'truncate'];
  return [
    {
      create: [
        `CREATE OR REPLACE FUNCTION ${routine} RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT SET enable_seqscan = off AS ${dollarQuoted(bodyOf(names))}`,
        ...events.map(
          event =>
            `CREATE TRIGGER ${sql.quote(nameOf(event))} AFTER ${event.toUpperCase()} ON ${names.source} FOR EACH ${event === 'truncate' ? 'STATEMENT' : 'ROW'} EXECUTE FUNCTION ${routine}`,
        ),
      ],
      drop: [
        ...events.map(event => `DROP TRIGGER IF EXISTS ${sql.quote(nameOf(event))} ON ${names.source}`),
        `DROP FUNCTION IF EXISTS ${routine}`,
      ],
    },
  ];
}

export const historyTriggers: HistoryTriggers = { sql, now: NOW, end: END, triggersOf };
