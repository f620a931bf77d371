import { MigrationError } from '../../../errors/index.js';
import type { TableDescription } from '../../../schema/description.js';
import { isWord, significantTokens } from '../../../schema/sql-text.js';
import { selectRows, type Guard, type Statement } from '../../../schema/statements.js';
import { tableLabel } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { sql } from './table-sql.js';
import {
  editedItems,
  isComputed,
  parseTable,
  sameName,
  type TableEdit,
  type TableText,
} from './table-text.js';

const NEW_TABLE = { name: 'mortise_rebuilt' };
export const LEGACY_RENAMES_OFF = 'PRAGMA legacy_alter_table = OFF';
/** What only the text of CREATE TABLE shows, and a script would lose if the migrations did not know of it. */
const UNDESCRIBED = ['COLLATE', 'CHECK', 'UNIQUE', 'REFERENCES', 'DEFAULT', 'DEFERRED', 'ON CONFLICT'];

export async function readTable(session: Session, table: TableDescription): Promise<TableText> {
  const [row] = await selectRows<{ sql: string }>(session, `SELECT sql ${catalogRow(table)}`);
  if (!row)
    throw new MigrationError(
      `There is no table ${tableLabel(table)} to change. Compare the database with the model by "mortise database diff".`,
    );
  return parseTable(row.sql);
}

function catalogRow(table: TableDescription): string {
  return `FROM sqlite_master WHERE type = 'table' AND name = ${sql.nameOf(table)} COLLATE NOCASE`;
}

/** `values` has what to put in each column that does not simply keep its own. */
export function rebuildFrom(
  text: TableText,
  edit: TableEdit,
  values: ReadonlyMap<string, string>,
): Statement[] {
  const others = text.columns.filter(
    live => !isComputed(live) && !edit.before.columns.some(column => sameName(column.name, live.name)),
  );
  const create = `${sql.createTable(NEW_TABLE, editedItems(text, edit))} ${text.options}`;
  return replaceTable(
    edit,
    create,
    values,
    others.map(column => column.name),
  );
}

/** A script cannot read the table's definition, so it refuses a table that has more than the migrations know. */
export function scriptedRebuild(edit: TableEdit, values: ReadonlyMap<string, string>): Statement[] {
  return [
    undescribedGuard(edit.before),
    ...replaceTable(edit, sql.createTable(NEW_TABLE, sql.items(edit.after)), values, []),
  ];
}

function undescribedGuard(table: TableDescription): Guard {
  const known = sql.items(table).join().toUpperCase();
  const name = sql.nameOf(table);
  // The names of the table and of its constraints may hold a keyword too.
  const text = `replace(upper(sql), upper(${name}), '')`;
  const expected = known.replaceAll(table.name.toUpperCase(), '');
  const signs = [
    `(SELECT count(*) FROM pragma_table_xinfo(${name})) <> ${table.columns.length}`,
    `(SELECT wr OR strict FROM pragma_table_list(${name}))`,
    ...UNDESCRIBED.map(
      word =>
        `length(${text}) - length(replace(${text}, '${word}', '')) > ${(expected.split(word).length - 1) * word.length}`,
    ),
  ];
  return {
    refuseIf: `SELECT 1 ${catalogRow(table)} AND (${signs.join('\n  OR ')})`,
    message: `${tableLabel(table)} has columns, constraints or options that no migration describes, and a script would lose them. Use "mortise database update" or a bundle, which keep them.`,
  };
}

/** The steps of SQLite's manual. Foreign keys are off, so dropping the old table deletes no dependent. */
function replaceTable(
  { before, after }: TableEdit,
  create: string,
  values: ReadonlyMap<string, string>,
  others: readonly string[],
): Statement[] {
  const [table, name] = [sql.quoteTable(after), sql.nameOf(after)];
  const copied = after.columns.filter(
    column =>
      !column.computed && (values.has(column.name) || before.columns.some(old => old.name === column.name)),
  );
  const columns = [...copied.map(column => column.name), ...others];
  const selected = columns.map(column => values.get(column) ?? sql.quote(column));
  const keepsCounter = significantTokens(create, sql.vocabulary.lexicon).some(token =>
    isWord(token, 'AUTOINCREMENT'),
  );
  // With no column in common, the row ids stand for the rows.
  const [into, from] = columns.length > 0 ? [sql.list(columns), selected.join(', ')] : ['rowid', 'rowid'];
  return [
    `CREATE TEMP TABLE mortise_kept AS SELECT sql FROM sqlite_master WHERE tbl_name = ${name} COLLATE NOCASE AND type IN ('index', 'trigger') AND sql IS NOT NULL ORDER BY rowid`,
    create.trimEnd(),
    ...(keepsCounter
      ? [
          `INSERT INTO sqlite_sequence (name, seq) SELECT ${sql.nameOf(NEW_TABLE)}, seq FROM sqlite_sequence WHERE name = ${name} COLLATE NOCASE`,
        ]
      : []),
    `INSERT OR ABORT INTO ${sql.quoteTable(NEW_TABLE)} (${into}) SELECT ${from} FROM ${table}`,
    `DROP TABLE ${table}`,
    // Otherwise the rename would stop at the views and triggers that name the table just dropped.
    'PRAGMA legacy_alter_table = ON',
    `ALTER TABLE ${sql.quoteTable(NEW_TABLE)} RENAME TO ${table}`,
    LEGACY_RENAMES_OFF,
    { generatedBy: 'SELECT sql AS statement FROM temp.mortise_kept ORDER BY rowid' },
    'DROP TABLE temp.mortise_kept',
    ...checkUsers(before, after),
  ];
}

/** A rename, even to the same name, fails if a view or a trigger names a column that is gone. */
function checkUsers(before: TableDescription, after: TableDescription): string[] {
  if (before.columns.every(old => after.columns.some(column => column.name === old.name))) return [];
  const column = sql.quote(after.columns[0].name);
  return [`ALTER TABLE ${sql.quoteTable(after)} RENAME COLUMN ${column} TO ${column}`];
}
