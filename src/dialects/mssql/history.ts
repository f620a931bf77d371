import type { TableReference } from '../../schema/description.js';
import type { Guard } from '../../schema/statements.js';
import { tableLabel } from '../../schema/tables.js';
import type { HistoryDialect } from '../../sql/history-dialect.js';
import { joined, name, table, text, verbatim } from '../../sql/tree.js';
import { quote, quoteTable, quoteText, refusal } from './syntax.js';

/** Whole milliseconds, as a `Date` has. */
export const PERIOD_TYPE = 'datetime2(3)';

function setVersioning({ name: own, schema }: TableReference): string {
  return `ALTER TABLE ${quoteTable({ name: own, schema })} SET (SYSTEM_VERSIONING = `;
}

/** Turning versioning off makes the server forget how long it was to keep the history. */
export function retentionGuard({ name: own, schema }: TableReference): Guard {
  const source = { name: own, schema };
  return {
    refuseIf: `SELECT 1 AS found FROM sys.tables WHERE object_id = OBJECT_ID(${quoteText(quoteTable(source))}) AND history_retention_period > 0`,
    message: `This turns the versioning of ${tableLabel(source)} off and on, which would lose its HISTORY_RETENTION_PERIOD. Set that to INFINITE first, and set it again afterwards.`,
  };
}

export function versioningOff(source: TableReference): string {
  return `${setVersioning(source)}OFF)`;
}

/** The server creates a history table that is not there. It wants its schema, which only it may know. */
export function versioningOn(source: TableReference, history: TableReference): string {
  const head = `${setVersioning(source)}ON (HISTORY_TABLE = `;
  const tail = `.${quote(history.name)}, DATA_CONSISTENCY_CHECK = OFF))`;
  if (history.schema !== undefined) return head + quote(history.schema) + tail;
  return `DECLARE @statement nvarchar(max) = ${quoteText(head)} + QUOTENAME(SCHEMA_NAME()) + ${quoteText(tail)}; EXEC(@statement)`;
}

export const mssqlHistory: HistoryDialect = {
  versions({ table: source, history, columns }) {
    // A table that EF Core made keeps seven digits of a second.
    const period = [history.validFrom, history.validTo].map(
      bound => text`CAST(${name(bound)} AS ${PERIOD_TYPE}) AS ${name(bound)}`,
    );
    return text`(SELECT ${joined([...columns.map(column => name(column)), ...period])} FROM ${table(source)} FOR SYSTEM_TIME ALL)`;
  },
  // GREATEST and LEAST came only with SQL Server 2022.
  extreme(which, bounds) {
    const source = text`(VALUES ${joined(bounds.map(bound => text`(${bound})`))}) AS bounds(bound)`;
    const expression = verbatim(`${which === 'latest' ? 'MAX' : 'MIN'}(bound)`);
    return text`(${{ kind: 'select', columns: [{ expression }], from: { source, alias: 'bounds', joins: [] } }})`;
  },
  aroundPurge: ({ table: source, history }) => ({
    before: [verbatim(refusal(retentionGuard(source))), verbatim(versioningOff(source))],
    after: [verbatim(versioningOn(source, history.table))],
  }),
};
