import { UnsupportedError } from '../../../errors/index.js';
import { sameData } from '../../../schema/canonical.js';
import type { ColumnRename, SchemaChange, TableAlteration } from '../../../schema/changes.js';
import { sourcesFirst } from '../../../schema/dependency-order.js';
import type { HistoryDescription, TableDescription } from '../../../schema/description.js';
import { withHash } from '../../../schema/names.js';
import { partsOf } from '../../../schema/parts.js';
import type { Statement } from '../../../schema/statements.js';
import { findColumn, tableId, tableLabel } from '../../../schema/tables.js';
import { END_OF_TIME } from '../../../sql/history-dialect.js';
import { differencesOf } from '../../shared/schema/alterations.js';
import { isRowversion } from '../column-types.js';
import { PERIOD_TYPE, retentionGuard, versioningOff, versioningOn } from '../history.js';
import { alteredColumns, isReshaped, needsRebuild, readersOf } from './alter-table.js';
import { dropColumn, newValue, renameColumn, survivalGuard } from './columns.js';
import { createSchema } from './create-table.js';
import { moveTable } from './move-table.js';
import { hasHelpers } from './parts.js';
import { sql } from './table-sql.js';

function alter(table: TableDescription, clause: string): string {
  return `ALTER TABLE ${sql.quoteTable(table)} ${clause}`;
}

function boundsOf({ validFrom, validTo }: HistoryDescription): string[] {
  return [validFrom, validTo];
}

function period(history: HistoryDescription): string {
  return `PERIOD FOR SYSTEM_TIME (${sql.list(boundsOf(history))})`;
}

/** The server refuses a start that is ahead of its own reading of the clock, as a rounded one can be. */
function start(table: TableDescription, history: HistoryDescription): string[] {
  const bound = (name: string, edge: string, value: string): string =>
    `${sql.quote(name)} ${PERIOD_TYPE} GENERATED ALWAYS AS ROW ${edge} HIDDEN NOT NULL DEFAULT ${value}`;
  const from = bound(history.validFrom, 'START', 'DATEADD(second, -1, SYSUTCDATETIME())');
  const to = bound(history.validTo, 'END', `'${END_OF_TIME.slice(0, -1)}'`);
  return [
    ...createSchema(history.table),
    alter(table, `ADD ${from}, ${to}, ${period(history)}`),
    versioningOn(table, history.table),
  ];
}

/** Turns versioning off, for `versioningOn` to follow. */
function pause(table: TableDescription): Statement[] {
  return [retentionGuard(table), versioningOff(table)];
}

/** With the period still there, an update would move the start of each row's version. */
function suspend(table: TableDescription): string[] {
  return [versioningOff(table), alter(table, 'DROP PERIOD FOR SYSTEM_TIME')];
}

function end(table: TableDescription, history: HistoryDescription): string[] {
  const bounds = boundsOf(history).map(
    name => ({ name, type: { kind: 'timestamp' }, nullable: false, default: { kind: 'now' } }) as const,
  );
  return [
    ...suspend(table),
    `DROP TABLE ${sql.quoteTable(history.table)}`,
    ...bounds.flatMap(column => dropColumn(table, column)),
  ];
}

function renameHistory(
  table: TableDescription,
  old: HistoryDescription,
  history: HistoryDescription,
): Statement[] {
  const [from, to] = [boundsOf(old), boundsOf(history)];
  const move = moveTable(old.table, history.table);
  return [
    ...from.flatMap((name, at) => (name === to[at] ? [] : renameColumn(table, name, to[at]))),
    ...(move.length > 0 ? [...pause(table), ...move, versioningOn(table, history.table)] : []),
  ];
}

/** Whether the server makes the same change to the history table by itself, and no row is written for it. */
function isPassedOn(change: TableAlteration | ColumnRename): boolean {
  const { before, after } = change;
  const hasHelperColumns = [before, after].some(table => partsOf(table).some(hasHelpers));
  if (change.kind === 'renameColumn')
    return !hasHelperColumns && readersOf(before, [change.from]).length === 0;
  const differences = differencesOf(change);
  return (
    // A table cannot be without its key while it is versioned.
    !differences.droppedParts.some(({ kind }) => kind === 'primaryKey') &&
    !differences.addedParts.some(hasHelpers) &&
    !differences.renamedParts.some(([part]) => hasHelpers(part)) &&
    alteredColumns(change, differences).every(entry => !entry.fill && !isReshaped(change, entry)) &&
    differences.added.every(
      ({ column, fill }) => column.nullable && !column.computed && !column.default && !fill,
    )
  );
}

/** What each column of a past version holds after the change, from the version as it was. */
function pastValues(
  change: TableAlteration | ColumnRename,
): { readonly name: string; readonly value: string }[] {
  const { before, after } = change;
  const data = change.kind === 'alterTable' ? change.data : undefined;
  return after.columns.flatMap(column => {
    const old = findColumn(
      before,
      change.kind === 'renameColumn' && column.name === change.to ? change.from : column.name,
    );
    const { using, fill = column.default } = data?.get(column.name) ?? {};
    const own = old && newValue(before, after, { old, column, using });
    const fallback =
      !column.nullable && (fill ? sql.value(after, column, fill) : column.identity && !old && '0');
    const value = own && fallback ? `COALESCE(${own}, ${fallback})` : (own ?? fallback);
    return value && !column.computed && !isRowversion(column.type) ? { name: column.name, value } : [];
  });
}

/** A history table must have its table's very columns, in their order. So the server makes a new one to fill. */
function aroundRemaking(
  change: TableAlteration | ColumnRename,
  history: HistoryDescription,
  own: readonly Statement[],
): Statement[] {
  const { before, after } = change;
  if (change.kind === 'alterTable' && needsRebuild(change))
    throw new UnsupportedError(
      `SQL Server cannot make a column of ${tableLabel(after)} generated while it keeps the table's history.`,
    );
  const aside = { schema: history.table.schema, name: withHash('mortise_old', tableId(history.table)) };
  const quoted = sql.quoteTable(history.table);
  const copied = [
    ...pastValues(change),
    ...boundsOf(history).map(name => ({ name, value: sql.quote(name) })),
  ];
  const altered = change.kind === 'alterTable' ? alteredColumns(change, differencesOf(change)) : [];
  return [
    {
      refuseIf: sql.firstRow(`sys.indexes WHERE object_id = ${sql.objectId(history.table)} AND type > 1`),
      message: `${tableLabel(history.table)} must be made anew for this change, and would lose its own indexes. Drop them first, and create them again afterwards.`,
    },
    ...altered.flatMap(entry =>
      survivalGuard({ ...before, schema: undefined, ...history.table }, after, entry),
    ),
    retentionGuard(before),
    ...suspend(before),
    ...moveTable(history.table, aside),
    ...own,
    alter(after, `ADD ${period(history)}`),
    ...boundsOf(history).map(name => alter(after, `ALTER COLUMN ${sql.quote(name)} ADD HIDDEN`)),
    versioningOn(after, history.table),
    versioningOff(after),
    `INSERT INTO ${quoted} (${sql.list(copied.map(({ name }) => name))}) SELECT ${copied.map(({ value }) => value).join(', ')} FROM ${sql.quoteTable(aside)}`,
    ...sourcesFirst(after.columns)
      .filter(column => column.computed)
      .map(column => `UPDATE ${quoted} SET ${sql.quote(column.name)} = ${sql.computedSql(after, column)}`),
    `DROP TABLE ${sql.quoteTable(aside)}`,
    versioningOn(after, history.table),
  ];
}

/** Adds to the statements of a change what it takes to keep the table system-versioned, or to start or stop that. */
export function withVersioning(change: SchemaChange, own: readonly Statement[]): readonly Statement[] {
  if ('table' in change) {
    const { table } = change;
    if (!table.history) return own;
    if (change.kind === 'createTable') return [...own, ...start(table, table.history)];
    return [versioningOff(table), ...own, `DROP TABLE ${sql.quoteTable(table.history.table)}`];
  }
  const { before, after } = change;
  const [old, history] = [before.history, after.history];
  if (!old || !history)
    return [...(old ? end(before, old) : []), ...own, ...(history ? start(after, history) : [])];
  if (change.kind === 'renameTable')
    return [
      ...pause(before),
      ...own,
      ...moveTable(old.table, history.table),
      versioningOn(after, history.table),
    ];
  if (!sameData(old, history)) return [...renameHistory(before, old, history), ...own];
  return isPassedOn(change) ? own : aroundRemaking(change, history, own);
}

/** Statements that empty the table's history, once its rows are gone. */
export function clearHistory(table: TableDescription): Statement[] {
  const history = table.history?.table;
  return history
    ? [...pause(table), `DELETE FROM ${sql.quoteTable(history)}`, versioningOn(table, history)]
    : [];
}
