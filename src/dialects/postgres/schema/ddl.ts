import type { ColumnRename, PlannedChange, TableAlteration, TableRename } from '../../../schema/changes.js';
import type { SchemaDescription, TableDescription, TableReference } from '../../../schema/description.js';
import { rowVersionTriggerName, withHash } from '../../../schema/names.js';
import type { DdlWriter } from '../../../schema/schema-dialect.js';
import { NO_SURROUNDINGS, type Statement } from '../../../schema/statements.js';
import { tableId } from '../../../schema/tables.js';
import {
  dataGuards,
  differencesOf,
  enumCheckChanges,
  withAttachments,
  type Attachment,
} from '../../shared/schema/alterations.js';
import { rowVersionColumns, spelling } from '../../shared/schema/ddl-writer.js';
import { addColumn, alterColumn, commentOn, commentOnColumn } from './columns.js';
import { createEnumType, dropEnumTypes, enumTypeOf } from './enum-types.js';
import { addPart, dropPart, onEnumCheck, renamePart } from './parts.js';
import { dollarQuoted, sql } from './table-sql.js';

/** CREATE SCHEMA IF NOT EXISTS needs the right to create one even if it is there. */
function createSchema({ schema }: TableReference): Statement[] {
  if (schema === undefined) return [];
  const statement = sql.text(`CREATE SCHEMA IF NOT EXISTS ${sql.quote(schema)}`);
  return [
    {
      generatedBy: `SELECT ${statement} AS statement WHERE to_regnamespace(${sql.text(sql.quote(schema))}) IS NULL`,
    },
  ];
}

function createTable(table: TableDescription): Statement[] {
  const enumTypes = new Map(
    table.columns.flatMap(({ type }) => enumTypeOf(type) ?? []).map(type => [type.name, type]),
  );
  return [
    ...createSchema(table),
    ...[...enumTypes.values()].map(createEnumType),
    sql.createTable(table, sql.items(table)),
    ...table.indexes.map(index => sql.createIndex(table, index)),
    ...(table.comment === undefined ? [] : [commentOn(`TABLE ${sql.quoteTable(table)}`, table.comment)]),
    ...table.columns
      .filter(column => column.comment !== undefined)
      .map(column => commentOnColumn(table, column)),
  ];
}

/** Their names follow the table's and the column's. */
function renameEnumChecks({ before, after }: TableRename | ColumnRename): Statement[] {
  const old = sql.enumChecks(before);
  return sql
    .enumChecks(after)
    .flatMap((check, at) =>
      check.name === old[at].name ? [] : onEnumCheck(after, { ...check, name: old[at].name }, check.name),
    );
}

function renameTable(change: TableRename): Statement[] {
  const { before, after } = change;
  const rename = (table: TableReference, name: string): string =>
    `ALTER TABLE ${sql.quoteTable(table)} RENAME TO ${sql.quote(name)}`;
  if (before.schema === after.schema) return [rename(before, after.name), ...renameEnumChecks(change)];
  // Either name may be taken in the other schema.
  const name = withHash('mortise_moving', tableId(before));
  const head = sql.text(`ALTER TABLE ${sql.quoteTable({ ...before, name })} SET SCHEMA `);
  const target = after.schema === undefined ? 'current_schema()' : sql.text(after.schema);
  return [
    ...createSchema(after),
    rename(before, name),
    { generatedBy: `SELECT ${head} || quote_ident(${target}) AS statement` },
    rename({ ...after, name }, after.name),
    ...renameEnumChecks(change),
  ];
}

function alterTable(change: TableAlteration, schema: SchemaDescription): Statement[] {
  const { before, after } = change;
  const differences = differencesOf(change);
  const { droppedParts, renamedParts, addedParts, dropped, altered, added } = differences;
  const enumChecks = enumCheckChanges(sql, before, after);
  const table = sql.quoteTable(after);
  return [
    ...dataGuards(sql, before, differences),
    ...droppedParts.map(part => dropPart(before, part)),
    ...enumChecks.dropped.map(check => onEnumCheck(before, check)),
    ...renamedParts.map(([old, { value }]) => renamePart(before, old, value.name!)),
    ...dropped.map(({ name }) => `ALTER TABLE ${table} DROP COLUMN ${sql.quote(name)}`),
    ...altered.flatMap(entry => alterColumn(before, after, entry)),
    ...added.flatMap(entry => addColumn(after, entry)),
    ...enumChecks.added.map(value => addPart(after, { kind: 'check', value })),
    ...addedParts.map(part => addPart(after, part)),
    ...(before.comment === after.comment ? [] : [commentOn(`TABLE ${table}`, after.comment)]),
    ...dropEnumTypes(
      [...dropped, ...altered.map(({ old }) => old)].map(column => column.type),
      schema,
    ),
  ];
}

function attachmentsOf(table: TableDescription): Attachment[] {
  return rowVersionColumns(table).map(name => {
    const trigger = rowVersionTriggerName(table.name, name);
    const routine = `${sql.quoteTable({ schema: table.schema, name: trigger })}()`;
    const column = sql.quote(name);
    const body = ` BEGIN IF NEW.${column} = OLD.${column} THEN NEW.${column} := OLD.${column} + 1; END IF; RETURN NEW; END `;
    return {
      create: [
        `CREATE OR REPLACE FUNCTION ${routine} RETURNS trigger LANGUAGE plpgsql AS ${dollarQuoted(body)}`,
        `CREATE TRIGGER ${sql.quote(trigger)} BEFORE UPDATE ON ${sql.quoteTable(table)} FOR EACH ROW EXECUTE FUNCTION ${routine}`,
      ],
      drop: [
        `DROP TRIGGER IF EXISTS ${sql.quote(trigger)} ON ${sql.quoteTable(table)}`,
        `DROP FUNCTION IF EXISTS ${routine}`,
      ],
    };
  });
}

function statementsOf({ change, schema }: PlannedChange): Statement[] {
  switch (change.kind) {
    case 'createTable':
      return createTable(change.table);
    case 'dropTable':
      return [
        `DROP TABLE ${sql.quoteTable(change.table)}`,
        ...dropEnumTypes(
          change.table.columns.map(column => column.type),
          schema,
        ),
      ];
    case 'renameTable':
      return renameTable(change);
    case 'renameColumn':
      return [
        `ALTER TABLE ${sql.quoteTable(change.after)} RENAME COLUMN ${sql.quote(change.from)} TO ${sql.quote(change.to)}`,
        ...renameEnumChecks(change),
      ];
    case 'alterTable':
      return alterTable(change, schema);
  }
}

export const ddl: DdlWriter = {
  ...spelling(sql),
  allowsForwardReferences: false,
  steps: planned => [withAttachments(planned.change, attachmentsOf, [statementsOf(planned)]).flat()],
  createIfMissing: table => [...createSchema(table), sql.createTable(table, sql.items(table), true)],
  // Casts between dates and instants go by the session's zone.
  surroundings: changes =>
    changes.some(({ change }) => change.kind === 'alterTable')
      ? { ...NO_SURROUNDINGS, first: ["SET LOCAL TIME ZONE 'UTC'"] }
      : NO_SURROUNDINGS,
};
