import { UnsupportedError } from '../../../errors/index.js';
import type { PlannedChange } from '../../../schema/changes.js';
import type { IndexDescription, TableDescription } from '../../../schema/description.js';
import { NO_SURROUNDINGS, type Surroundings } from '../../../schema/statements.js';
import { indexColumns, tableLabel } from '../../../schema/tables.js';
import type { Attachment } from '../../shared/schema/alterations.js';
import { changeProperty, propertyOf } from './properties.js';
import { exec, execResult, sql } from './table-sql.js';

// A full-text index can be neither made nor dropped in a transaction. So the transaction only notes the
// index in a property of the table. The index is dropped before it, and made afterwards as the note says.

export const FULL_TEXT_NOTE = 'mortise_full_text';

const CATALOG = 'mortise';

export interface FullTextNote {
  readonly version: 1;
  readonly index: IndexDescription;
}

function fullTextIndexOf(table: TableDescription): IndexDescription | undefined {
  const indexes = table.indexes.filter(index => index.fullText);
  if (indexes.length > 1 || (indexes.length === 1 && table.primaryKey?.columns.length !== 1)) {
    throw new UnsupportedError(
      `SQL Server takes one full-text index on a table, whose key must be one column. Change the indexes of ${tableLabel(table)}.`,
    );
  }
  return indexes[0];
}

function noteOf({ name, parts, fullText }: IndexDescription): string {
  return JSON.stringify({
    version: 1,
    index: { name, parts, unique: false, fullText },
  } satisfies FullTextNote);
}

export function fullTextNotes(table: TableDescription): Attachment[] {
  const index = fullTextIndexOf(table);
  if (!index) return [];
  const change = (...values: (string | undefined)[]): string[] =>
    changeProperty(FULL_TEXT_NOTE, table, undefined, values);
  return [{ create: change(undefined, noteOf(index)), drop: change(noteOf(index), undefined) }];
}

function hasIndex(table: TableDescription): string {
  return `EXISTS (SELECT 1 FROM sys.fulltext_indexes WHERE object_id = ${sql.objectId(table)})`;
}

function createIfNoted(table: TableDescription): string[] {
  const index = fullTextIndexOf(table)!;
  const { language } = index.fullText!;
  // Language 0 is the neutral one, which only breaks words.
  const columns = indexColumns(index).map(
    name =>
      `${sql.quote(name!)} LANGUAGE ${language === undefined || language === 'simple' ? '0' : sql.text(language)}`,
  );
  const head = sql.text(
    `CREATE FULLTEXT INDEX ON ${sql.quoteTable(table)} (${columns.join(', ')}) KEY INDEX `,
  );
  const isDue = `${propertyOf(table, FULL_TEXT_NOTE)} = ${sql.text(noteOf(index))} AND NOT ${hasIndex(table)}`;
  return [
    `IF ${isDue} AND NOT EXISTS (SELECT 1 FROM sys.fulltext_catalogs WHERE name = N'${CATALOG}') ${exec(`CREATE FULLTEXT CATALOG ${CATALOG}`)}`,
    execResult(
      `SELECT ${head} + QUOTENAME(name) + N' ON ${CATALOG} WITH STOPLIST = OFF' FROM sys.indexes WHERE object_id = ${sql.objectId(table)} AND is_primary_key = 1 AND ${isDue}`,
    ),
  ];
}

/** What the index depends on. While that stays the same, so can the index. */
function footing(table: TableDescription): string {
  const index = fullTextIndexOf(table);
  const names = index && [...indexColumns(index), ...table.primaryKey!.columns];
  return (
    JSON.stringify(
      index && [
        tableLabel(table),
        index,
        table.primaryKey,
        table.columns.filter(({ name }) => names!.includes(name)),
      ],
    ) ?? ''
  );
}

export function fullTextSurroundings(changes: readonly PlannedChange[]): Surroundings {
  const [before, after] = [new Set<string>(), new Set<string>()];
  for (const { change } of changes) {
    const sides = 'table' in change ? [change.table] : [change.before, change.after];
    if (sides.length === 2 && footing(sides[0]) === footing(sides[1])) continue;
    const [old] = sides;
    if (change.kind !== 'createTable' && fullTextIndexOf(old))
      before.add(`IF ${hasIndex(old)} ${exec(`DROP FULLTEXT INDEX ON ${sql.quoteTable(old)}`)}`);
    // After a rollback, it is the old index that is noted.
    for (const statement of sides.filter(fullTextIndexOf).flatMap(createIfNoted)) after.add(statement);
  }
  return after.size === 0 ? NO_SURROUNDINGS : { ...NO_SURROUNDINGS, before: [...before], after: [...after] };
}
