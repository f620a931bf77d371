import { UnsupportedError } from '../../../errors/index.js';
import type { IndexDescription, TableDescription } from '../../../schema/description.js';
import { rowVersionTriggerName } from '../../../schema/names.js';
import { findColumn, indexColumns, tableLabel } from '../../../schema/tables.js';
import type { Attachment } from '../../shared/schema/alterations.js';
import { rowVersionColumns } from '../../shared/schema/ddl-writer.js';
import { flatName, isOwnNumber, keysTable } from '../full-text.js';
import { sql } from './table-sql.js';

/** Put before the names of a search table's columns, since FTS5 keeps some names for itself. */
export const SEARCH_COLUMN_PREFIX = '_';

export function searchTrigger(searchTable: string, event: 'insert' | 'update' | 'delete'): string {
  return `mortise_${searchTable}_${event}`;
}

export function trigger(name: string, head: string, body: readonly string[]): Attachment {
  return {
    create: [
      `CREATE TRIGGER ${sql.quote(name)} ${head} BEGIN\n${body.map(statement => `  ${statement};\n`).join('')}END`,
    ],
    drop: [`DROP TRIGGER IF EXISTS ${sql.quote(name)}`],
  };
}

function rowVersion(table: TableDescription, name: string): Attachment {
  const [target, column] = [sql.quoteTable(table), sql.quote(name)];
  const key = table.primaryKey?.columns.map(part => sql.quote(part)) ?? ['rowid'];
  const isRow = key.map(part => `${part} = NEW.${part}`).join(' AND ');
  return trigger(
    flatName(table.schema, rowVersionTriggerName(table.name, name)),
    `AFTER UPDATE ON ${target} WHEN NEW.${column} = OLD.${column}`,
    [`UPDATE ${target} SET ${column} = OLD.${column} + 1 WHERE ${isRow}`],
  );
}

/** How the rows of a table get their numbers in a search table. `row` is NEW, OLD or an alias. */
interface Numbering extends Attachment {
  numberOf(row: string): string;
  readonly add: readonly string[];
  readonly remove: readonly string[];
}

function numbering(table: TableDescription, key: readonly string[], searchTable: string): Numbering {
  if (isOwnNumber(key.map(name => findColumn(table, name)!.type))) {
    return { create: [], drop: [], add: [], remove: [], numberOf: row => `${row}.${sql.quote(key[0])}` };
  }
  const keys = sql.quote(keysTable(searchTable));
  const parts = key.map((_, position) => `k${position}`).join(', ');
  // The plus takes away the column's affinity, which would keep the index from being used.
  const isRow = (row: string): string =>
    key.map((name, position) => `k${position} = +${row}.${sql.quote(name)}`).join(' AND ');
  const numberOf = (row: string): string => `(SELECT id FROM ${keys} WHERE ${isRow(row)})`;
  return {
    create: [
      `CREATE TABLE ${keys} (id INTEGER PRIMARY KEY, ${parts}, UNIQUE (${parts}))`,
      `INSERT INTO ${keys} (${parts}) SELECT ${sql.list(key)} FROM ${sql.quoteTable(table)}`,
    ],
    drop: [`DROP TABLE IF EXISTS ${keys}`],
    add: [
      `INSERT INTO ${keys} (${parts}) SELECT ${key.map(name => `NEW.${sql.quote(name)}`).join(', ')} WHERE ${numberOf('NEW')} IS NULL`,
    ],
    remove: [`DELETE FROM ${keys} WHERE ${isRow('OLD')}`],
    numberOf,
  };
}

/** The search table keeps its own copy of the text, so it can forget a row that REPLACE deleted with no trigger. */
function fullText(table: TableDescription, index: IndexDescription): Attachment {
  const key = table.primaryKey?.columns;
  if (!key)
    throw new UnsupportedError(
      `On SQLite a full-text index needs a key, and ${tableLabel(table)} has none. Give it one.`,
    );
  const name = flatName(table.schema, index.name);
  const [search, source] = [sql.quote(name), sql.quoteTable(table)];
  const columns = indexColumns(index) as string[];
  const searched = sql.list(columns.map(column => SEARCH_COLUMN_PREFIX + column));
  const numbers = numbering(table, key, name);

  const copy = (row: string): string =>
    `INSERT INTO ${search} (rowid, ${searched}) SELECT ${numbers.numberOf(row)}, ${columns.map(column => `${row}.${sql.quote(column)}`).join(', ')}`;
  const forget = (row: string): string => `DELETE FROM ${search} WHERE rowid = ${numbers.numberOf(row)}`;
  const add = [...numbers.add, forget('NEW'), copy('NEW')];
  const remove = [forget('OLD'), ...numbers.remove];
  const isChanged = [...new Set([...key, ...columns])]
    .map(column => `NEW.${sql.quote(column)} IS NOT OLD.${sql.quote(column)}`)
    .join(' OR ');
  const triggers = [
    trigger(searchTrigger(name, 'insert'), `AFTER INSERT ON ${source}`, add),
    trigger(searchTrigger(name, 'update'), `AFTER UPDATE ON ${source} WHEN ${isChanged}`, [
      ...remove,
      ...add,
    ]),
    trigger(searchTrigger(name, 'delete'), `AFTER DELETE ON ${source}`, remove),
  ];
  return {
    create: [
      `CREATE VIRTUAL TABLE ${search} USING fts5(${searched}, tokenize = 'unicode61 remove_diacritics 0')`,
      ...numbers.create,
      `${copy('source')} FROM ${source} AS source`,
      ...triggers.flatMap(({ create }) => create),
    ],
    drop: [...triggers.flatMap(({ drop }) => drop), ...numbers.drop, `DROP TABLE IF EXISTS ${search}`],
  };
}

export function attachmentsOf(table: TableDescription): Attachment[] {
  return [
    ...table.indexes.filter(index => index.fullText).map(index => fullText(table, index)),
    ...rowVersionColumns(table).map(name => rowVersion(table, name)),
  ];
}
