import type { ColumnRename, PlannedChange, SchemaChange, TableRename } from '../../../schema/changes.js';
import type { TableDescription, TableReference } from '../../../schema/description.js';
import type { DdlWriter } from '../../../schema/schema-dialect.js';
import { NO_SURROUNDINGS, type Statement, type Step, type Surroundings } from '../../../schema/statements.js';
import { withAttachments } from '../../shared/schema/alterations.js';
import { spelling } from '../../shared/schema/ddl-writer.js';
import { alterTable, planAlteration, uniqueConstraintsFor } from './alter-table.js';
import { attachmentsOf } from './attachments.js';
import { LEGACY_RENAMES_OFF } from './rebuild.js';
import { sql } from './table-sql.js';

const BROKEN_KEYS = 'SELECT count(*) AS broken FROM pragma_foreign_key_check';

/**
 * Dropping a table would cascade to its dependents, so foreign keys are off, which can be set only
 * outside a transaction. They are checked at the end. Rows that broke them before are not held against it.
 */
const WITHOUT_FOREIGN_KEYS: Surroundings = {
  before: ['PRAGMA foreign_keys = OFF'],
  first: [
    {
      refuseIf: 'SELECT 1 FROM pragma_foreign_keys WHERE foreign_keys',
      message:
        'SQLite cannot rebuild a table inside another transaction, where its foreign keys stay on. Migrate outside one.',
    },
    `CREATE TEMP TABLE mortise_before AS ${BROKEN_KEYS}`,
  ],
  last: [
    {
      refuseIf: `SELECT 1 FROM temp.mortise_before WHERE broken < (${BROKEN_KEYS})`,
      message:
        'The migration would leave rows whose foreign key points at nothing. Mend or delete them first; nothing cascades while a table is rebuilt.',
    },
    'DROP TABLE temp.mortise_before',
  ],
  after: [LEGACY_RENAMES_OFF, 'PRAGMA foreign_keys = ON'],
};

function createTable(table: TableDescription): Statement[] {
  const indexes = table.indexes.filter(index => !index.fullText).map(index => sql.createIndex(table, index));
  return [sql.createTable(table, sql.items(table)), ...indexes];
}

function renameTable({ before, after }: TableRename): Statement[] {
  const rename = (from: TableReference, to: TableReference): string =>
    `ALTER TABLE ${sql.quoteTable(from)} RENAME TO ${sql.quoteTable(to)}`;
  // SQLite takes a name that differs only in case for the same one.
  const between = { name: 'mortise_renamed' };
  const isSame = sql.nameOf(before).toLowerCase() === sql.nameOf(after).toLowerCase();
  return isSame ? [rename(before, between), rename(between, after)] : [rename(before, after)];
}

/** The names of indexes start with the table's schema. */
function moveIndexes({ before, after }: TableRename): {
  readonly drop: Statement[];
  readonly create: Statement[];
} {
  if (before.schema === after.schema) return { drop: [], create: [] };
  const drop = alterTable(
    planAlteration({
      kind: 'alterTable',
      before,
      after: { ...before, indexes: [] },
      data: new Map(),
      renamed: new Map(),
    }),
  );
  return { drop, create: createTable(after).slice(1) };
}

function renameColumn({ after, from, to }: ColumnRename): Statement {
  return `ALTER TABLE ${sql.quoteTable(after)} RENAME COLUMN ${sql.quote(from)} TO ${sql.quote(to)}`;
}

function stepsOf(change: SchemaChange): Step[] {
  const attached = (statements: Statement[], remakeAll?: boolean): Step[] =>
    withAttachments(change, attachmentsOf, [statements], remakeAll);
  switch (change.kind) {
    case 'createTable':
      return attached(createTable(change.table));
    case 'dropTable':
      return attached([`DROP TABLE ${sql.quoteTable(change.table)}`]);
    case 'renameTable': {
      const { drop, create } = moveIndexes(change);
      return attached([...drop, ...renameTable(change), ...create]);
    }
    case 'renameColumn':
      return attached([renameColumn(change)]);
    case 'alterTable': {
      const plan = planAlteration(change);
      // A copy fires no trigger, so a search table would not hear of new values.
      return attached(
        alterTable(plan),
        plan.differences.altered.some(({ column }) => plan.values.has(column.name)),
      );
    }
  }
}

function mayDropTable({ change }: PlannedChange): boolean {
  if (change.kind === 'renameTable') return change.before.schema !== change.after.schema;
  if (change.kind !== 'alterTable') return change.kind === 'dropTable';
  const plan = planAlteration(change);
  return plan.rebuilds || uniqueConstraintsFor(plan).length > 0;
}

export const ddl: DdlWriter = {
  ...spelling(sql),
  allowsForwardReferences: true,
  steps: ({ change }) => [stepsOf(change).flat()],
  createIfMissing: table => [sql.createTable(table, sql.items(table), true)],
  surroundings: changes => (changes.some(mayDropTable) ? WITHOUT_FOREIGN_KEYS : NO_SURROUNDINGS),
};
