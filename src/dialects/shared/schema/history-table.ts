import type { PerDatabase } from '../../../model/per-database.js';
import { WRITER_COLUMN } from '../../../model/temporal.js';
import { sameData } from '../../../schema/canonical.js';
import type { ColumnData, SchemaChange, TableAlteration } from '../../../schema/changes.js';
import type {
  ColumnDescription,
  ColumnType,
  HistoryDescription,
  TableDescription,
} from '../../../schema/description.js';
import { indexName, primaryKeyName, withHash } from '../../../schema/names.js';
import { partsOf, withPartName, withParts } from '../../../schema/parts.js';
import { findColumn, referenceTo, sameNames, sameTable, startsWith } from '../../../schema/tables.js';

export interface Temporal extends TableDescription {
  readonly history: HistoryDescription;
}

export function isTemporal(table: TableDescription | undefined): table is Temporal {
  return table?.history !== undefined;
}

export const WRITE_EVENTS = ['insert', 'update', 'delete'] as const;

/** The name ties the table to its history table, which is how a live database is read back. */
export function historyTriggerName(table: string, historyTable: string, event: string): string {
  return withHash(`mortise_history_${event}_${table}`, JSON.stringify([table, historyTable, event]));
}

/** A history table only copies numbers. */
function withoutSequence(type: ColumnType): ColumnType {
  const isSerial = (text: string): boolean => /^\s*(?:small|big)?serial[248]?\s*$/i.test(text);
  const { storeType } = type;
  if (typeof storeType !== 'object') return storeType && isSerial(storeType) ? { kind: type.kind } : type;
  const kept = Object.entries(storeType).filter(([, text]) => !isSerial(text));
  return { ...type, storeType: Object.fromEntries(kept) as PerDatabase };
}

/**
 * The table of all versions, current ones included. Databases hold this format, so it can never change:
 * plain copies of the columns, then the period and the writer, with the end of the period last in the key.
 */
export function historyTableOf(table: Temporal): TableDescription {
  const { table: reference, validFrom, validTo } = table.history;
  const key = table.primaryKey?.columns;
  const lookups = [...table.foreignKeys, ...table.uniqueKeys]
    .map(({ columns }) => columns)
    .filter((columns, at, all) => at === all.findIndex(other => sameNames(other, columns)))
    .filter(columns => !key || !startsWith(key, columns));
  return {
    ...referenceTo(reference),
    columns: [
      ...table.columns.map(({ name, type }) => ({
        name,
        type: withoutSequence(type),
        nullable: !key?.includes(name),
      })),
      { name: validFrom, type: { kind: 'timestamp' }, nullable: false },
      { name: validTo, type: { kind: 'timestamp' }, nullable: false },
      { name: WRITER_COLUMN, type: { kind: 'bigint' }, nullable: true },
    ],
    primaryKey: key && { name: primaryKeyName(reference.name), columns: [...key, validTo] },
    uniqueKeys: [],
    foreignKeys: [],
    indexes: lookups.map(columns => {
      const index = { parts: columns.map(column => ({ column })), unique: false };
      return { name: indexName(reference.name, index), ...index };
    }),
    checks: [],
  };
}

/** What is equal on both sides becomes the very same object, which is how a dialect knows that it stays. */
function alteration(
  before: TableDescription,
  target: TableDescription,
  data = new Map<string, ColumnData>(),
): TableAlteration[] {
  if (sameData(before, target) && data.size === 0) return [];
  const renamed = new Map<object, object>();
  const parts = partsOf(target).map(part => {
    const old = partsOf(before).find(other => sameData(withPartName(other, part.value.name), part));
    if (old && old.value.name !== part.value.name) renamed.set(old.value, part.value);
    return old && !renamed.has(old.value) ? old : part;
  });
  const kept = (column: ColumnDescription): ColumnDescription =>
    before.columns.find(other => sameData(other, column)) ?? column;
  const after = withParts({ ...target, columns: target.columns.map(kept) }, parts);
  return [{ kind: 'alterTable', before, after, data, renamed }];
}

/** A rename leaves keys and indexes under their old names, so a second change brings those up to date. */
function renaming(old: Temporal, table: Temporal, column?: { from: string; to: string }): SchemaChange[] {
  const [before, target] = [historyTableOf(old), historyTableOf(table)];
  const names = partsOf(before).map(part => part.value.name);
  const after = withParts(
    target,
    partsOf(target).map((part, at) => withPartName(part, names[at])),
  );
  const rename: SchemaChange = column
    ? { kind: 'renameColumn', before, after, ...column }
    : { kind: 'renameTable', before, after };
  return [rename, ...alteration(after, target)];
}

function renamedHistory(before: Temporal, { history: wanted }: Temporal): SchemaChange[] {
  const changes: SchemaChange[] = [];
  let table = before;
  const move = (names: Partial<HistoryDescription>, column?: { from: string; to: string }): void => {
    const next = { ...table, history: { ...table.history, ...names } };
    changes.push(...renaming(table, next, column));
    table = next;
  };
  const rename = (bound: 'validFrom' | 'validTo', to: string): void => {
    if (table.history[bound] !== to) move({ [bound]: to }, { from: table.history[bound], to });
  };
  if (!sameTable(table.history.table, wanted.table)) move({ table: wanted.table });
  if (wanted.validFrom === table.history.validTo) rename('validTo', 'mortise_valid_to');
  rename('validFrom', wanted.validFrom);
  rename('validTo', wanted.validTo);
  return changes;
}

export function sidesOf(
  change: SchemaChange,
): readonly [TableDescription | undefined, TableDescription | undefined] {
  if (change.kind === 'createTable') return [undefined, change.table];
  return change.kind === 'dropTable' ? [change.table, undefined] : [change.before, change.after];
}

/** What a change of a table means for its history table. */
export function historyChangesOf(change: SchemaChange): SchemaChange[] {
  const [before, after] = sidesOf(change);
  if (!isTemporal(before))
    return isTemporal(after) ? [{ kind: 'createTable', table: historyTableOf(after) }] : [];
  if (!isTemporal(after)) return [{ kind: 'dropTable', table: historyTableOf(before) }];
  if (change.kind === 'renameColumn') return renaming(before, after, { from: change.from, to: change.to });
  if (change.kind !== 'alterTable') return [];
  if (!sameData(before.history, after.history)) return renamedHistory(before, after);
  // A past null stays null, unless its column is part of the key.
  const data = [...change.data].flatMap(([name, given]) => {
    const fill = after.primaryKey?.columns.includes(name) ? given.fill : undefined;
    return fill || given.using !== undefined ? [[name, { fill, using: given.using }] as const] : [];
  });
  const defaults = after.columns.flatMap(({ name, default: fill }) =>
    fill && !findColumn(before, name) && after.primaryKey?.columns.includes(name)
      ? [[name, { fill }] as const]
      : [],
  );
  return alteration(
    historyTableOf(before),
    historyTableOf(after),
    new Map<string, ColumnData>([...defaults, ...data]),
  );
}

/** Takes each history table out of a live schema, and marks the table that has the triggers to fill it. */
export function withHistoryFolded(
  tables: readonly TableDescription[],
  hasTrigger: (table: TableDescription, trigger: string) => boolean,
): TableDescription[] {
  const candidates = tables.filter(table => findColumn(table, WRITER_COLUMN));
  const folded = new Set<TableDescription>();
  const marked = tables.map(table => {
    const found = candidates.find(({ name }) =>
      WRITE_EVENTS.every(event => hasTrigger(table, historyTriggerName(table.name, name, event))),
    );
    if (!found) return table;
    folded.add(found);
    const writer = found.columns.findIndex(column => column.name === WRITER_COLUMN);
    const [validFrom, validTo] = found.columns.slice(writer - 2, writer).map(column => column.name);
    const columns = found.columns.toSpliced(writer - 2, 3);
    return { ...table, history: { table: referenceTo(found), validFrom, validTo, columns } };
  });
  return marked.filter(table => !folded.has(table));
}
