import { sameData } from '../../schema/canonical.js';
import type {
  ColumnDescription,
  ForeignKeyDescription,
  SchemaDescription,
  TableDescription,
  TableReference,
} from '../../schema/description.js';
import {
  listedColumns,
  PART_TITLES,
  partsOf,
  usesColumn,
  withPartName,
  withParts,
  type Part,
  type PartKind,
} from '../../schema/parts.js';
import { mentionsColumn, withColumnRenamed } from '../../schema/sql-text.js';
import { findColumn, findTable, referenceTo, sameTable, tableLabel } from '../../schema/tables.js';
import type { HistoryOperation, Operation, TableOperation } from './operation.js';
import { invalid } from './read-specs.js';

export const EMPTY_SCHEMA: SchemaDescription = { tables: [] };

/** Starts the name that something has while another takes its own. */
export const ASIDE = 'mortise_aside';

const IF_MADE_BY_SQL = 'If SQL made it, declare it with m.assume().';

export function requireTable(schema: SchemaDescription, table: TableReference): TableDescription {
  return (
    findTable(schema, table) ??
    invalid(`The migrations so far have no table ${tableLabel(table)}. ${IF_MADE_BY_SQL}`)
  );
}

function requireColumn(table: TableDescription, name: string): ColumnDescription {
  return (
    findColumn(table, name) ??
    invalid(`The migrations so far give ${tableLabel(table)} no column ${name}. ${IF_MADE_BY_SQL}`)
  );
}

export function findPart(table: TableDescription, kind: PartKind, name: string): Part | undefined {
  return partsOf(table).find(part => part.kind === kind && part.value.name === name);
}

function requirePart(table: TableDescription, kind: PartKind, name: string): Part {
  return (
    findPart(table, kind, name) ??
    invalid(
      `The migrations so far give ${tableLabel(table)} no ${PART_TITLES[kind]} ${name}. ${IF_MADE_BY_SQL}`,
    )
  );
}

function refuseTaken(isTaken: unknown, subject: string): void {
  if (isTaken) invalid(`The migrations so far already have ${subject}.`);
}

function addColumn(table: TableDescription, column: ColumnDescription): TableDescription {
  refuseTaken(findColumn(table, column.name), `the column ${tableLabel(table)}.${column.name}`);
  return { ...table, columns: [...table.columns, column] };
}

function alterColumn(table: TableDescription, column: ColumnDescription): TableDescription {
  const old = requireColumn(table, column.name);
  if (!sameData(old.computed, column.computed)) {
    invalid(
      `alterColumn cannot change how ${tableLabel(table)}.${column.name} is computed. Drop the column and add it again.`,
    );
  }
  return {
    ...table,
    columns: table.columns.map(other =>
      other === old ? { ...column, renamedFrom: old.renamedFrom } : other,
    ),
  };
}

function dropColumn(table: TableDescription, name: string): TableDescription {
  const column = requireColumn(table, name);
  const user =
    partsOf(table).find(part => usesColumn(part, name))?.value ??
    table.columns.find(other => other !== column && mentionsColumn(other.computed?.sql, name));
  if (user) invalid(`${user.name} uses the column ${tableLabel(table)}.${name}. Drop it before the column.`);
  return { ...table, columns: table.columns.filter(other => other !== column) };
}

function addPart(table: TableDescription, part: Part): TableDescription {
  for (const name of listedColumns(part)) requireColumn(table, name);
  const isTaken =
    part.kind === 'primaryKey' ? table.primaryKey : findPart(table, part.kind, part.value.name!);
  refuseTaken(isTaken, `the ${PART_TITLES[part.kind]} ${part.value.name} of ${tableLabel(table)}`);
  return withParts(table, [...partsOf(table), part]);
}

function changeTable(table: TableDescription, operation: TableOperation): TableDescription {
  switch (operation.kind) {
    case 'setComment':
      return { ...table, comment: operation.comment };
    case 'addColumn':
      return addColumn(table, operation.column);
    case 'alterColumn':
      return alterColumn(table, operation.column);
    case 'dropColumn':
      return dropColumn(table, operation.name);
    case 'addPart':
      return addPart(table, operation.part);
    case 'dropPart': {
      const { value } = requirePart(table, operation.of, operation.name);
      return withParts(
        table,
        partsOf(table).filter(part => part.value !== value),
      );
    }
    case 'renamePart': {
      const { value } = requirePart(table, operation.of, operation.name);
      refuseTaken(
        findPart(table, operation.of, operation.to),
        `the ${PART_TITLES[operation.of]} ${operation.to} of ${tableLabel(table)}`,
      );
      return withParts(
        table,
        partsOf(table).map(part => (part.value === value ? withPartName(part, operation.to) : part)),
      );
    }
  }
}

function changeHistory(
  schema: SchemaDescription,
  table: TableDescription,
  operation: HistoryOperation,
): TableDescription {
  const subject = `the history of ${tableLabel(table)}`;
  if (operation.kind === 'addHistory') refuseTaken(table.history, subject);
  else if (!table.history) invalid(`The migrations so far do not keep ${subject}.`);
  if (operation.kind === 'dropHistory') return { ...table, history: undefined };
  const { history } = operation;
  if (!table.primaryKey) invalid(`${tableLabel(table)} needs a primary key to have history.`);
  refuseTaken(findTable(schema, history.table), `the table ${tableLabel(history.table)}`);
  for (const name of [history.validFrom, history.validTo])
    refuseTaken(findColumn(table, name), `the column ${tableLabel(table)}.${name}`);
  return { ...table, history };
}

/** Versions are told apart by their key, so a table that is left without one would record nothing. */
export function checkHistories({ tables }: SchemaDescription): void {
  const keyless = tables.find(table => table.history && !table.primaryKey);
  if (keyless)
    invalid(
      `${tableLabel(keyless)} keeps history, so it needs a primary key. Add one, or call m.dropHistory().`,
    );
}

/** The name to remember a rename by, which is not the one it had on the way. */
function formerName({
  name,
  renamedFrom,
}: {
  readonly name: string;
  readonly renamedFrom?: string | undefined;
}): string | undefined {
  return name.startsWith(ASIDE) ? renamedFrom : name;
}

function withColumnName(table: TableDescription, from: string, to: string): TableDescription {
  const rename = (name: string): string => (name === from ? to : name);
  const keyed = <Key extends { readonly columns: readonly string[] }>(key: Key): Key => ({
    ...key,
    columns: key.columns.map(rename),
  });
  return {
    ...table,
    columns: table.columns.map(({ computed, ...column }) => ({
      ...column,
      ...(column.name === from && { name: to, renamedFrom: formerName(column) }),
      computed: computed && { ...computed, sql: withColumnRenamed(computed.sql, from, to) },
    })),
    primaryKey: table.primaryKey && keyed(table.primaryKey),
    uniqueKeys: table.uniqueKeys.map(keyed),
    foreignKeys: table.foreignKeys.map(keyed),
    checks: table.checks.map(check => ({ ...check, sql: withColumnRenamed(check.sql, from, to) })),
    indexes: table.indexes.map(index => ({
      ...index,
      where: index.where && withColumnRenamed(index.where, from, to),
      parts: index.parts.map(part =>
        'column' in part
          ? { ...part, column: rename(part.column) }
          : { ...part, expression: withColumnRenamed(part.expression, from, to) },
      ),
    })),
  };
}

/** Replaces a table, and changes the foreign keys that point at it. */
function replace(
  schema: SchemaDescription,
  old: TableDescription,
  table: TableDescription,
  follow?: (key: ForeignKeyDescription) => ForeignKeyDescription,
): SchemaDescription {
  const points = (key: ForeignKeyDescription): boolean => sameTable(key.principal, old);
  const tables = schema.tables.map(other => (other === old ? table : other));
  if (!follow) return { tables };
  return {
    tables: tables.map(other =>
      other.foreignKeys.some(points)
        ? { ...other, foreignKeys: other.foreignKeys.map(key => (points(key) ? follow(key) : key)) }
        : other,
    ),
  };
}

function createTable(schema: SchemaDescription, table: TableDescription): SchemaDescription {
  refuseTaken(findTable(schema, table), `the table ${tableLabel(table)}`);
  const bare = table.columns.reduce(addColumn, withParts({ ...table, columns: [] }, []));
  const { history } = table;
  const made = partsOf(table).reduce(addPart, { ...bare, history: undefined });
  return {
    tables: [
      ...schema.tables,
      history ? changeHistory(schema, made, { kind: 'addHistory', table, history }) : made,
    ],
  };
}

function dropTable(
  schema: SchemaDescription,
  table: TableDescription,
  isAssumed: boolean,
): SchemaDescription {
  const tables = schema.tables.filter(other => other !== table);
  const key = tables.flatMap(other => other.foreignKeys).find(({ principal }) => sameTable(principal, table));
  if (key && !isAssumed)
    invalid(`The foreign key ${key.name} points at ${tableLabel(table)}. Drop it before the table.`);
  return { tables };
}

/** The schema after an operation. What it does not change stays the very same object. */
export function applyOperation(
  schema: SchemaDescription,
  operation: Operation,
  isAssumed = false,
): SchemaDescription {
  if (operation.kind === 'sql' || operation.kind === 'run') return schema;
  if (operation.kind === 'assume')
    return operation.operations.reduce((state, inner) => applyOperation(state, inner, true), schema);
  if (operation.kind === 'createTable') return createTable(schema, operation.table);
  const table = requireTable(schema, operation.table);
  switch (operation.kind) {
    case 'dropTable':
      return dropTable(schema, table, isAssumed);
    case 'renameTable': {
      const { to } = operation;
      refuseTaken(findTable(schema, to), `the table ${tableLabel(to)}`);
      const renamed = { ...table, name: to.name, schema: to.schema, renamedFrom: formerName(table) };
      return replace(schema, table, renamed, key => ({ ...key, principal: referenceTo(to) }));
    }
    case 'renameColumn': {
      const { name, to } = operation;
      requireColumn(table, name);
      refuseTaken(findColumn(table, to), `the column ${tableLabel(table)}.${to}`);
      const follow = (key: ForeignKeyDescription): ForeignKeyDescription => ({
        ...key,
        principalColumns: key.principalColumns.map(other => (other === name ? to : other)),
      });
      return replace(schema, table, withColumnName(table, name, to), follow);
    }
    case 'addHistory':
    case 'renameHistory':
    case 'dropHistory':
      return replace(schema, table, changeHistory(schema, table, operation));
    default:
      return replace(schema, table, changeTable(table, operation));
  }
}
