import { UnsupportedError } from '../../../errors/index.js';
import { isNumeric } from '../../../model/value-type.js';
import type { ColumnRename, PlannedChange, SchemaChange, TableRename } from '../../../schema/changes.js';
import type { ColumnDescription, TableDescription, TableReference } from '../../../schema/description.js';
import { rowVersionTriggerName } from '../../../schema/names.js';
import type { DdlWriter } from '../../../schema/schema-dialect.js';
import { NO_SURROUNDINGS, type Statement, type Step, type Surroundings } from '../../../schema/statements.js';
import { findColumn, findTable, sameTable, tableLabel } from '../../../schema/tables.js';
import { withAttachments, type Attachment } from '../../shared/schema/alterations.js';
import { rowVersionColumns, spelling } from '../../shared/schema/ddl-writer.js';
import { words } from '../../shared/schema/table-sql.js';
import { binaryCollation } from '../server.js';
import { alterTable, constraintClauses } from './alter-table.js';
import {
  alterStatement,
  assemble,
  definitionLike,
  dropEnumCheck,
  redefinition,
  separated,
  type Clause,
} from './clauses.js';
import { indexClause, storedIndexes } from './indexes.js';
import type { MysqlTableSql } from './table-sql.js';

/** A full-text index takes this setting from the session that builds it, or rebuilds its table. */
const WITHOUT_STOP_WORDS: Surroundings = {
  ...NO_SURROUNDINGS,
  before: ['SET SESSION innodb_ft_enable_stopword = OFF'],
  after: ['SET SESSION innodb_ft_enable_stopword = DEFAULT'],
};

/** CREATE DATABASE IF NOT EXISTS needs the right to create one even if it is there. */
function createSchema(sql: MysqlTableSql, { schema }: TableReference): Statement[] {
  if (schema === undefined) return [];
  const statement = `CREATE DATABASE IF NOT EXISTS ${sql.quote(schema)} CHARACTER SET utf8mb4 COLLATE ${binaryCollation(sql.server)}`;
  const known = `SELECT 1 FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = ${sql.text(schema)}`;
  return [
    { generatedBy: `SELECT ${sql.text(statement)} AS statement FROM DUAL WHERE NOT EXISTS (${known})` },
  ];
}

function createTable(sql: MysqlTableSql, table: TableDescription, ifMissing = false): Statement[] {
  const indexes = storedIndexes(sql, table);
  const rest = [
    ...indexes.flatMap(index => index.helpers.map(helper => helper.definition)),
    ...indexes.map(index => indexClause(sql, index)),
    ...sql.constraintsOf({ ...table, uniqueKeys: [] }).map(part => sql.constraint(table, part)),
  ];
  const options = words(
    `ENGINE = InnoDB DEFAULT CHARACTER SET utf8mb4 COLLATE ${binaryCollation(sql.server)}`,
    table.comment !== undefined && `COMMENT = ${sql.text(table.comment)}`,
  );
  const statement = (definition: (column: ColumnDescription) => Clause): Statement =>
    assemble(sql, [
      `CREATE TABLE ${ifMissing ? 'IF NOT EXISTS ' : ''}${sql.quoteTable(table)} (`,
      ...separated([...table.columns.map(definition), ...rest.map(item => [item])]),
      `\n) ${options}`,
    ]);
  // Both ends of a foreign key need one collation, and an adopted principal has its own.
  const adapted = statement(column => {
    const key = table.foreignKeys.find(
      ({ columns, principal }) => columns.includes(column.name) && !sameTable(principal, table),
    );
    const like = key && {
      table: key.principal,
      column: key.principalColumns[key.columns.indexOf(column.name)],
    };
    return definitionLike(sql, table, column, like);
  });
  const plain = statement(column => [sql.columnDefinition(table, column)]);
  return [
    ...createSchema(sql, table),
    typeof adapted === 'string' ? plain : { adapt: async () => [adapted], scripted: [plain] },
  ];
}

/** Their names follow the table's and the column's. */
function renameEnumChecks(sql: MysqlTableSql, { before, after }: TableRename | ColumnRename): Step {
  const old = sql.enumChecks(before);
  const clauses = sql
    .enumChecks(after)
    .flatMap((value, at) =>
      value.name === old[at].name
        ? []
        : [
            dropEnumCheck(sql, after, { ...value, name: old[at].name }),
            [`ADD ${sql.constraint(after, { kind: 'check', value })}`],
          ],
    );
  return alterStatement(sql, after, clauses);
}

function renameTable(sql: MysqlTableSql, change: TableRename): Step[] {
  const { before, after } = change;
  return [
    before.schema === after.schema ? [] : createSchema(sql, after),
    [`RENAME TABLE ${sql.quoteTable(before)} TO ${sql.quoteTable(after)}`],
    renameEnumChecks(sql, change),
  ];
}

/** MariaDB rewrites the expressions that name the column. MySQL refuses, unless they are given anew. */
function renameColumn(sql: MysqlTableSql, change: ColumnRename): Step[] {
  const { before, after, from, to } = change;
  const rename = [`RENAME COLUMN ${sql.quote(from)} TO ${sql.quote(to)}`];
  if (sql.server.flavor === 'mariadb')
    return [alterStatement(sql, after, [rename]), renameEnumChecks(sql, change)];

  const { drops, adds } = constraintClauses(
    sql,
    { before: { ...before, primaryKey: after.primaryKey }, after },
    [],
  );
  const computed = after.columns.flatMap(column => {
    const old = findColumn(before, column.name);
    const isChanged = old && sql.columnDefinition(before, old) !== sql.columnDefinition(after, column);
    return isChanged ? [['MODIFY COLUMN ', ...redefinition(sql, after, old, column)]] : [];
  });
  const [oldIndexes, indexes] = [storedIndexes(sql, before), storedIndexes(sql, after)];
  const [oldHelpers, helpers] = [oldIndexes, indexes].map(list =>
    list.flatMap(index => index.helpers.map(helper => helper.definition)),
  );
  const changedHelpers = helpers
    .filter(definition => !oldHelpers.includes(definition))
    .map(definition => [`MODIFY COLUMN ${definition}`]);
  const remade = indexes.filter(
    ({ name, parts }) =>
      parts.includes('(') && oldIndexes.some(old => old.name === name && old.parts !== parts),
  );
  return [
    alterStatement(sql, after, [
      ...drops,
      ...remade.map(index => [`DROP INDEX ${sql.quote(index.name)}`]),
      rename,
      ...computed,
      ...changedHelpers,
      ...remade.map(index => [`ADD ${indexClause(sql, index)}`]),
      ...adds,
    ]),
  ];
}

function attachmentsOf(sql: MysqlTableSql, table: TableDescription): Attachment[] {
  return rowVersionColumns(table).map(name => {
    const trigger = sql.quoteTable({ schema: table.schema, name: rowVersionTriggerName(table.name, name) });
    const [next, old] = [`NEW.${sql.quote(name)}`, `OLD.${sql.quote(name)}`];
    return {
      create: [
        `CREATE TRIGGER ${trigger} BEFORE UPDATE ON ${sql.quoteTable(table)} FOR EACH ROW SET ${next} = IF(${next} = ${old}, ${old} + 1, ${next})`,
      ],
      drop: [`DROP TRIGGER IF EXISTS ${trigger}`],
    };
  });
}

function stepsOf(sql: MysqlTableSql, change: SchemaChange): Step[] {
  switch (change.kind) {
    case 'createTable':
      return [createTable(sql, change.table)];
    case 'dropTable':
      return [[`DROP TABLE ${sql.quoteTable(change.table)}`]];
    case 'renameTable':
      return renameTable(sql, change);
    case 'renameColumn':
      return renameColumn(sql, change);
    case 'alterTable':
      return alterTable(sql, change);
  }
}

/** The server would say only that the foreign key is incorrectly formed. */
function checkKeyTypes(sql: MysqlTableSql, { change, schema }: PlannedChange): void {
  if (change.kind !== 'createTable' && change.kind !== 'alterTable') return;
  const [table, known] =
    change.kind === 'createTable' ? [change.table, []] : [change.after, change.before.foreignKeys];
  for (const key of table.foreignKeys) {
    const principal = findTable(schema, key.principal);
    if (!principal || known.some(other => other === key)) continue;
    key.columns.forEach((name, position) => {
      const [column, target] = [
        findColumn(table, name)!,
        findColumn(principal, key.principalColumns[position]),
      ];
      if (!target || column.type.kind === target.type.kind || !isNumeric(column.type)) return;
      const [mine, theirs] = [sql.typeOf(table, column), sql.typeOf(principal, target)];
      if (mine.toLowerCase() === theirs.toLowerCase()) return;
      throw new UnsupportedError(
        `${tableLabel(table)}.${name} is ${mine} and points at ${tableLabel(principal)}.${target.name}, which is ${theirs}. ${sql.vocabulary.title} needs one type at both ends of a foreign key.`,
      );
    });
  }
}

/** The server's own message names neither the table nor the column. */
function checkNumbering(sql: MysqlTableSql, table: TableDescription): void {
  const { primaryKey, uniqueKeys, foreignKeys, indexes } = table;
  const leading = [
    ...[primaryKey, ...uniqueKeys, ...foreignKeys].map(key => key?.columns[0]),
    ...indexes.map(({ parts: [first] }) => ('column' in first ? first.column : undefined)),
  ];
  const refused = table.columns
    .filter(column => column.identity)
    .find(({ name }, position) => position > 0 || !leading.includes(name));
  if (!refused) return;
  throw new UnsupportedError(
    `${sql.vocabulary.title} numbers one column of a table, which must start a key or an index, so it cannot number ${tableLabel(table)}.${refused.name}. Index it, or give it its values yourself.`,
  );
}

export function mysqlDdl(sql: MysqlTableSql): DdlWriter {
  const hasFullText = (change: SchemaChange): boolean =>
    ('table' in change ? change.table : change.after).indexes.some(index => index.fullText);
  return {
    ...spelling(sql),
    allowsForwardReferences: false,
    steps(planned) {
      checkKeyTypes(sql, planned);
      if (planned.change.kind === 'createTable') checkNumbering(sql, planned.change.table);
      return withAttachments(
        planned.change,
        table => attachmentsOf(sql, table),
        stepsOf(sql, planned.change),
      );
    },
    createIfMissing: table => createTable(sql, table, true),
    surroundings: changes =>
      changes.some(({ change }) => hasFullText(change)) ? WITHOUT_STOP_WORDS : NO_SURROUNDINGS,
  };
}
