import type { PlannedChange, TableRename } from '../../../schema/changes.js';
import type { TableDescription } from '../../../schema/description.js';
import { rowVersionTriggerName } from '../../../schema/names.js';
import type { DdlWriter } from '../../../schema/schema-dialect.js';
import type { Statement } from '../../../schema/statements.js';
import { withAttachments, type Attachment } from '../../shared/schema/alterations.js';
import { spelling } from '../../shared/schema/ddl-writer.js';
import { isRowversion } from '../column-types.js';
import { alterTable, needsRebuild, renameTableColumn } from './alter-table.js';
import { createSchema, createTable } from './create-table.js';
import { checkForeignKeys } from './foreign-keys.js';
import { fullTextNotes, fullTextSurroundings } from './full-text.js';
import { moveTable } from './move-table.js';
import { addPart, dropPart } from './parts.js';
import { sql } from './table-sql.js';
import { withVersioning } from './versioning.js';

/** The checks of enums are named after their table. */
function renameTable(change: TableRename): string[] {
  const { before, after } = change;
  return [
    ...sql.enumChecks(before).flatMap(value => dropPart(before, { kind: 'check', value })),
    ...moveTable(before, after),
    ...sql.enumChecks(after).flatMap(value => addPart(after, { kind: 'check', value })),
  ];
}

/** There are no triggers for each row, so this one updates again the rows whose version was left alone. */
function versionTriggers(table: TableDescription): Attachment[] {
  return table.columns
    .filter(column => column.rowVersion && !isRowversion(column.type))
    .map(({ name }) => {
      const trigger = sql.quoteTable({ schema: table.schema, name: rowVersionTriggerName(table.name, name) });
      const [quoted, version] = [sql.quoteTable(table), sql.quote(name)];
      const same = (alias: string): string =>
        table
          .primaryKey!.columns.map(key => `${alias}.${sql.quote(key)} = i.${sql.quote(key)}`)
          .join(' AND ');
      const stale = `inserted AS i INNER JOIN deleted AS d ON ${same('d')} AND d.${version} = i.${version}`;
      const advance = `UPDATE t SET ${version} = t.${version} + 1 FROM ${quoted} AS t WHERE EXISTS (SELECT 1 FROM ${stale} WHERE ${same('t')})`;
      return {
        create: [
          `CREATE TRIGGER ${trigger} ON ${quoted} AFTER UPDATE AS BEGIN SET NOCOUNT ON; IF EXISTS (SELECT 1 FROM ${stale}) ${advance}; END`,
        ],
        drop: [`DROP TRIGGER IF EXISTS ${trigger}`],
      };
    });
}

function statementsOf({ change, schema }: PlannedChange): Statement[] {
  switch (change.kind) {
    case 'createTable':
      checkForeignKeys(schema, change.table, change.table.foreignKeys);
      return createTable(change.table);
    case 'dropTable':
      return [`DROP TABLE ${sql.quoteTable(change.table)}`];
    case 'renameTable':
      return renameTable(change);
    case 'renameColumn':
      return renameTableColumn(change);
    case 'alterTable':
      return alterTable(change, schema);
  }
}

function steps(planned: PlannedChange): Statement[][] {
  const { change } = planned;
  const isRemade = change.kind === 'alterTable' && needsRebuild(change);
  const attachmentsOf = (table: TableDescription): Attachment[] => [
    ...versionTriggers(table),
    ...fullTextNotes(table),
  ];
  return [
    withAttachments(change, attachmentsOf, [withVersioning(change, statementsOf(planned))], isRemade).flat(),
  ];
}

export const ddl: DdlWriter = {
  ...spelling(sql),
  allowsForwardReferences: false,
  steps,
  createIfMissing: table => [
    ...createSchema(table),
    `IF ${sql.objectId(table)} IS NULL ${sql.createTable(table, sql.items(table))}`,
  ],
  surroundings: fullTextSurroundings,
};
