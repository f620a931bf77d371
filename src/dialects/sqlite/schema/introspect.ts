import { QueryError } from '../../../errors/index.js';
import type {
  ColumnDescription,
  ColumnType,
  SchemaDescription,
  TableDescription,
  TableReference,
  ViewDescription,
} from '../../../schema/description.js';
import type { IntrospectOptions, Survey, SurveyWarning } from '../../../schema/schema-dialect.js';
import { selectRows } from '../../../schema/statements.js';
import { findColumn, sameTable, tableLabel } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import {
  mapColumns,
  withCheckedForeignKeys,
  withEnums,
  withStoreType,
} from '../../shared/schema/introspect-tables.js';
import { readDefault, type DefaultReader } from '../../shared/schema/introspect-values.js';
import { sqliteCodec } from '../codecs.js';
import { columnType } from '../column-types.js';
import { declaredOn, readForeignKeys, readIndexes, referenceOf } from './introspect-constraints.js';
import { LEXICON, parseCreateTable, type DeclaredConstraint } from './introspect-ddl.js';
import { readColumnType } from './introspect-types.js';

interface RelationRow {
  readonly name: string;
  readonly type: 'table' | 'view' | 'virtual';
  readonly sql: string;
}

interface ColumnRow {
  readonly name: string;
  readonly type: string;
  readonly notnull: number;
  readonly dflt_value: string | null;
  readonly pk: number;
  /** 2 for a virtual computed column, and 3 for a stored one. */
  readonly hidden: number;
}

/** A column as it was declared. */
export interface DeclaredColumn {
  readonly table: TableReference;
  readonly name: string;
  readonly type: ColumnType;
  readonly isKey: boolean;
  readonly defaultSql: string | null;
  readonly collation: string | undefined;
}

export type TypeChooser = (column: DeclaredColumn) => Promise<ColumnType>;

const RELATIONS = `
  SELECT l.name, l.type, m.sql FROM pragma_table_list l JOIN sqlite_master m ON m.name = l.name AND m.type IN ('table', 'view')
  WHERE l.schema = 'main' AND l.type <> 'shadow' AND l.name NOT LIKE 'sqlite!_%' ESCAPE '!' ORDER BY l.name`;

const DEFAULTS: DefaultReader = {
  lexicon: LEXICON,
  codec: sqliteCodec,
  isNow: (sql, type) =>
    type.kind === 'timestamp' && !type.storedAs && sql === "strftime('%Y-%m-%dT%H:%M:%fZ', 'now')",
};

export async function introspect(
  session: Session,
  options: IntrospectOptions = {},
): Promise<SchemaDescription> {
  const { schema } = await readCatalog(session, options, async column => column.type);
  return { ...schema, tables: withCheckedForeignKeys(schema.tables) };
}

export async function readCatalog(
  session: Session,
  { schemas }: IntrospectOptions,
  chooseType: TypeChooser,
): Promise<Survey> {
  const tables: TableDescription[] = [];
  const views: ViewDescription[] = [];
  const warnings: SurveyWarning[] = [];
  for (const row of await selectRows<RelationRow>(session, RELATIONS)) {
    const table = referenceOf(row.name);
    const warn = (message: string): void =>
      void warnings.push({ table, message: `${tableLabel(table)} ${message}.` });
    if (schemas && !schemas.includes(table.schema)) continue;
    if (row.type === 'table') tables.push(await readTable(session, row, chooseType, warn));
    if (row.type === 'view') views.push(...(await readView(session, row, chooseType, warn)));
    if (row.type === 'virtual') warn('is a virtual table, and is left out');
  }
  return { schema: { tables: tables.map(table => withTypedForeignKeys(table, tables)), views }, warnings };
}

function readColumnRows(session: Session, name: string): Promise<ColumnRow[]> {
  return selectRows<ColumnRow>(session, 'SELECT * FROM pragma_table_xinfo(?)', [name]);
}

async function describeColumns(
  table: TableReference,
  rows: readonly ColumnRow[],
  declared: readonly DeclaredConstraint[],
  chooseType: TypeChooser,
): Promise<ColumnDescription[]> {
  const columns: ColumnDescription[] = [];
  for (const { name, pk, hidden, dflt_value: defaultSql, ...row } of rows) {
    const collation = declaredOn(declared, 'COLLATE', [name])?.argument;
    const type = await chooseType({
      table,
      name,
      type: readColumnType(row.type),
      isKey: pk > 0,
      defaultSql,
      collation,
    });
    columns.push({
      name,
      type,
      // SQLite lets a key hold null unless it says NOT NULL, which no one means.
      nullable: row.notnull === 0 && pk === 0,
      default: readDefault(defaultSql, type, DEFAULTS),
      computed:
        hidden > 1 ? { sql: declaredOn(declared, 'AS', [name])!.argument, stored: hidden === 3 } : undefined,
    });
  }
  return columns;
}

/** SQLite keeps a view whose tables are gone, and fails only when it is used. */
async function readView(
  session: Session,
  { name }: RelationRow,
  chooseType: TypeChooser,
  warn: (message: string) => void,
): Promise<ViewDescription[]> {
  const view = referenceOf(name);
  try {
    return [
      { ...view, columns: await describeColumns(view, await readColumnRows(session, name), [], chooseType) },
    ];
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    warn(`is a view that cannot be read, and is left out: ${error.message.replace(/\.$/, '')}`);
    return [];
  }
}

async function readTable(
  session: Session,
  { name, sql }: RelationRow,
  chooseType: TypeChooser,
  warn: (message: string) => void,
): Promise<TableDescription> {
  const declared = parseCreateTable(sql);
  const rows = await readColumnRows(session, name);
  const key = rows
    .filter(row => row.pk > 0)
    .toSorted((a, b) => a.pk - b.pk)
    .map(row => row.name);
  const columns = await describeColumns(referenceOf(name), rows, declared, chooseType);
  const { hasKeyIndex, ...indexes } = await readIndexes(session, name, columns, declared);
  if (declared.some(constraint => constraint.kind === 'DEFERRED')) {
    warn('has a deferred foreign key, which the model holds as an immediate one');
  }

  // A key that needs no index of its own is the row id, which SQLite numbers.
  const rowId = key.length === 1 && !hasKeyIndex ? key[0] : undefined;
  const table: TableDescription = {
    ...referenceOf(name),
    columns: columns.map(column =>
      column.name === rowId ? { ...column, identity: true, default: undefined } : column,
    ),
    primaryKey:
      key.length > 0 ? { name: declaredOn(declared, 'PRIMARY', key)?.name, columns: key } : undefined,
    foreignKeys: await readForeignKeys(session, name, declared),
    ...indexes,
    checks: declared
      .filter(({ kind }) => kind === 'CHECK')
      .map(check => ({ name: check.name, sql: check.argument })),
  };
  return withEnums(table, LEXICON, columnType);
}

/** `parent_id REFERENCES parent` declares no type, and holds what the key it points at holds. */
function withTypedForeignKeys(
  table: TableDescription,
  tables: readonly TableDescription[],
): TableDescription {
  return mapColumns(table, column => {
    const key = table.foreignKeys.find(other => other.columns.includes(column.name));
    const principal = key && tables.find(other => sameTable(other, key.principal));
    const target = principal && findColumn(principal, key.principalColumns[key.columns.indexOf(column.name)]);
    if (!target || (column.type.kind !== 'native' && column.type.storeType !== '')) return column;
    return { ...column, type: withStoreType(target.type, columnType(column.type), columnType) };
  });
}
