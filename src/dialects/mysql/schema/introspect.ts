import type {
  ColumnDescription,
  ColumnType,
  ForeignKeyDescription,
  IndexDescription,
  ReferentialAction,
  SchemaDescription,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import type { IntrospectOptions } from '../../../schema/schema-dialect.js';
import { selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import {
  ACTIONS,
  groupBy,
  withCheckedForeignKeys,
  withEnums,
} from '../../shared/schema/introspect-tables.js';
import { is, parseTerms } from '../../shared/schema/introspect-tokens.js';
import { readDefault, type DefaultReader } from '../../shared/schema/introspect-values.js';
import { mysqlCodec } from '../codecs.js';
import { columnType } from '../column-types.js';
import { binaryCollation, type MysqlServer } from '../server.js';
import {
  readRelations,
  type CheckRow,
  type ColumnRow,
  type IndexPartRow,
  type Relation,
} from './introspect-catalog.js';
import { withListedAsSql } from './introspect-listed.js';
import { withLostText } from './introspect-lost-text.js';
import { LEXICON, readColumnType } from './introspect-types.js';

export interface Catalog {
  readonly server: MysqlServer;
  readonly defaultDb: string | null;
  readonly relations: readonly Relation[];
}

const NOW: Readonly<Record<string, string | undefined>> = {
  timestamp: 'utc_timestamp(3)',
  date: 'utc_date()',
  time: 'utc_time(6)',
};

const DEFAULTS: DefaultReader = {
  lexicon: LEXICON,
  codec: mysqlCodec,
  isNow: (sql, type) => sql === NOW[type.kind] && type.storeType === undefined,
};

export async function introspect(
  server: MysqlServer,
  session: Session,
  options?: IntrospectOptions,
): Promise<SchemaDescription> {
  return describeCatalog(await readCatalog(server, session, options));
}

export async function readCatalog(
  server: MysqlServer,
  session: Session,
  { schemas = [undefined] }: IntrospectOptions = {},
): Promise<Catalog> {
  const [{ defaultDb }] = await selectRows<Catalog>(session, 'SELECT DATABASE() AS defaultDb');
  const relations: Relation[] = [];
  for (const db of new Set(schemas.map(schema => schema ?? defaultDb))) {
    for (const relation of db === null ? [] : await readRelations(server, session, db)) {
      relations.push(
        await withLostText(session, server.flavor === 'mysql' ? withListedAsSql(relation) : relation),
      );
    }
  }
  return { server, defaultDb, relations };
}

export function describeCatalog(catalog: Catalog): SchemaDescription {
  const tables = catalog.relations.filter(row => row.kind !== 'VIEW').map(row => describeTable(row, catalog));
  const views = catalog.relations
    .filter(row => row.kind === 'VIEW')
    .map(row => ({
      ...referenceTo(row.db, row.owner, catalog),
      columns: row.columns.map(column => ({
        name: column.name,
        type: typeOf(column, row, catalog),
        nullable: column.nullable === 'YES',
      })),
    }));
  return { tables: withCheckedForeignKeys(tables), views };
}

export function referenceTo(db: string, name: string, { defaultDb }: Catalog): TableReference {
  return db === defaultDb ? { name } : { name, schema: db };
}

function describeTable(row: Relation, catalog: Catalog): TableDescription {
  const indexes = groupBy(row.indexParts, part => part.name);
  const key = indexes.get('PRIMARY');
  indexes.delete('PRIMARY');
  const table: TableDescription = {
    ...referenceTo(row.db, row.owner, catalog),
    columns: row.columns.map(column => describeColumn(column, row, catalog)),
    primaryKey: key && { columns: key.map(part => part.column!) },
    uniqueKeys: [],
    foreignKeys: describeForeignKeys(row, catalog),
    indexes: [...indexes.values()].map(describeIndex),
    checks: row.checks
      .filter(check => !row.columns.some(column => makesJson(check, column)))
      .map(({ name, sql }) => ({ name, sql })),
    comment: row.comment || undefined,
  };
  return withEnums(table, LEXICON, columnType);
}

/** MariaDB's JSON is LONGTEXT with this check, which keeps the name that the column had at first. */
function makesJson(check: CheckRow, column: ColumnRow): boolean {
  if (column.type !== 'longtext') return false;
  const [name, list, ...rest] = parseTerms(check.sql, LEXICON);
  return (
    is(name, 'JSON_VALID') &&
    rest.length === 0 &&
    list.items.length === 1 &&
    list.items[0].text === column.name
  );
}

function typeOf(column: ColumnRow, row: Relation, { server }: Catalog): ColumnType {
  if (row.checks.some(check => makesJson(check, column))) return { kind: 'json' };
  // Only the collation tells Mortise's own UUID columns from text that happens to be as long.
  if (column.type === 'char(36)' && column.collation === binaryCollation(server)) return { kind: 'uuid' };
  const indexed = row.indexParts.some(
    part => part.column === column.name && !unmodelledBecause(part) && part.method !== 'FULLTEXT',
  );
  return readColumnType(column.type, { indexed });
}

function describeColumn(column: ColumnRow, row: Relation, catalog: Catalog): ColumnDescription {
  const type = typeOf(column, row, catalog);
  const { expression, extra } = column;
  return {
    name: column.name,
    type,
    nullable: column.nullable === 'YES',
    identity: extra.includes('auto_increment') || undefined,
    default: expression ? undefined : readDefault(column.default, type, DEFAULTS),
    computed: expression ? { sql: expression, stored: extra.includes('STORED') } : undefined,
    comment: column.comment || undefined,
  };
}

/** InnoDB makes no difference between the two, and MariaDB lists RESTRICT for a key that names no action. */
function actionOf(rule = 'RESTRICT'): ReferentialAction {
  return rule === 'RESTRICT' ? 'noAction' : ACTIONS[rule];
}

function describeForeignKeys(row: Relation, catalog: Catalog): ForeignKeyDescription[] {
  return [...groupBy(row.references, part => part.name)].map(([name, parts]) => {
    const rule = row.rules.find(other => other.name === name);
    return {
      name,
      columns: parts.map(part => part.column),
      principal: referenceTo(parts[0].principalDb, parts[0].principalName, catalog),
      principalColumns: parts.map(part => part.principalColumn),
      onDelete: actionOf(rule?.onDelete),
      onUpdate: actionOf(rule?.onUpdate),
    };
  });
}

function unmodelledBecause({ method, prefix }: IndexPartRow): string | undefined {
  if (method !== 'BTREE' && method !== 'FULLTEXT') return `it is a ${method.toLowerCase()} index`;
  return prefix === null ? undefined : 'it covers only the start of a column';
}

function describeIndex(parts: readonly IndexPartRow[]): IndexDescription {
  const [{ name, nonUnique, method }] = parts;
  return {
    name,
    parts: parts.map(({ column, expression, direction }) => ({
      ...(column === null ? { expression: expression! } : { column }),
      descending: direction === 'D' || undefined,
    })),
    unique: Number(nonUnique) === 0,
    fullText: method === 'FULLTEXT' ? {} : undefined,
    unmodelled: parts.map(unmodelledBecause).find(Boolean),
  };
}
