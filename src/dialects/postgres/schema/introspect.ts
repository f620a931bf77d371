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
import type { IntrospectOptions, Survey } from '../../../schema/schema-dialect.js';
import { selectRows } from '../../../schema/statements.js';
import { tableLabel } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { withCheckedForeignKeys, withEnums } from '../../shared/schema/introspect-tables.js';
import { readDefault, type DefaultReader } from '../../shared/schema/introspect-values.js';
import { postgresCodec } from '../codecs.js';
import { columnType } from '../column-types.js';
import {
  RELATIONS,
  USER_TYPES,
  type ColumnRow,
  type ConstraintRow,
  type IndexRow,
  type RelationRow,
} from './introspect-catalog.js';
import { readColumnType, type UserType } from './introspect-types.js';

interface Catalog {
  readonly defaultSchema: string | null;
  readonly userTypes: readonly UserType[];
}

const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  a: 'noAction',
  r: 'restrict',
  c: 'cascade',
  n: 'setNull',
  d: 'setDefault',
};

export const DEFAULTS: DefaultReader = {
  lexicon: {},
  codec: postgresCodec,
  // In a column without a zone, these give the session's local time.
  isNow: (sql, type) =>
    /^(?:now\(\)|CURRENT_TIMESTAMP)$/.test(sql) && /^timestamptz(?:\(\d\))?$/.test(columnType(type)),
};

export async function introspect(session: Session, options?: IntrospectOptions): Promise<SchemaDescription> {
  return (await readCatalog(session, options)).schema;
}

export async function readCatalog(session: Session, { schemas }: IntrospectOptions = {}): Promise<Survey> {
  const [{ defaultSchema }] = await selectRows<Catalog>(
    session,
    'SELECT current_schema()::text AS "defaultSchema"',
  );
  const catalog = { defaultSchema, userTypes: await selectRows<UserType>(session, USER_TYPES) };
  const wanted = schemas ? JSON.stringify(schemas.map(schema => schema ?? defaultSchema)) : null;
  const relations = await selectRows<RelationRow>(session, RELATIONS, [wanted]);

  const tables = relations.filter(row => !row.isView).map(row => describeTable(row, catalog));
  const views = relations.filter(row => row.isView).map(row => describeRelation(row, catalog));
  return {
    schema: { tables: withCheckedForeignKeys(tables), views },
    warnings: relations.flatMap(row => warningsAbout(row, catalog)),
  };
}

function referenceTo(schema: string, name: string, { defaultSchema }: Catalog): TableReference {
  return schema === defaultSchema ? { name } : { name, schema };
}

function describeRelation(
  row: RelationRow,
  catalog: Catalog,
): Pick<TableDescription, 'name' | 'schema' | 'columns' | 'comment'> {
  return {
    ...referenceTo(row.schema, row.name, catalog),
    columns: (row.columns ?? []).map(column => describeColumn(column, catalog)),
    comment: row.comment ?? undefined,
  };
}

function describeTable(row: RelationRow, catalog: Catalog): TableDescription {
  const constraints = (kind: ConstraintRow['kind']): ConstraintRow[] =>
    (row.constraints ?? []).filter(other => other.kind === kind);
  const table: TableDescription = {
    ...describeRelation(row, catalog),
    primaryKey: constraints('p').map(({ name, columns }) => ({ name, columns }))[0],
    uniqueKeys: constraints('u').map(({ name, columns }) => ({ name, columns })),
    foreignKeys: constraints('f').map(key => describeForeignKey(key, catalog)),
    indexes: (row.indexes ?? []).map(describeIndex),
    checks: constraints('c').map(({ name, expression }) => ({ name, sql: expression })),
  };
  return withEnums(table, DEFAULTS.lexicon, columnType);
}

function describeColumn(row: ColumnRow, { userTypes }: Catalog): ColumnDescription {
  const declared = readColumnType(row.type, userTypes);
  const type: ColumnType =
    row.dimensions > 1 ? { kind: 'native', storeType: columnType(declared) } : declared;
  return {
    name: row.name,
    type,
    nullable: !row.required,
    identity: row.identity || undefined,
    default: row.identity || row.generated ? undefined : readDefault(row.expression, type, DEFAULTS),
    computed: row.generated ? { sql: row.expression!, stored: row.generated === 's' } : undefined,
    comment: row.comment ?? undefined,
  };
}

function describeForeignKey(row: ConstraintRow, catalog: Catalog): ForeignKeyDescription {
  return {
    name: row.name,
    columns: row.columns,
    principal: referenceTo(row.principalSchema, row.principalName, catalog),
    principalColumns: row.principalColumns,
    onDelete: ACTIONS[row.onDelete],
    onUpdate: ACTIONS[row.onUpdate],
  };
}

function describeIndex(row: IndexRow): IndexDescription {
  return {
    name: row.name,
    parts: row.parts.map(({ column, expression, descending }) => ({
      ...(column === null ? { expression } : { column }),
      descending: descending || undefined,
    })),
    unique: row.unique,
    where: row.where ?? undefined,
    unmodelled: row.unmodelled ?? undefined,
  };
}

function warningsAbout(row: RelationRow, catalog: Catalog): Survey['warnings'] {
  const table = referenceTo(row.schema, row.name, catalog);
  const messages = [
    ...(row.isPartitioned ? ['is mapped as one table; the model does not hold its partitions'] : []),
    ...(row.constraints ?? [])
      .filter(constraint => constraint.deferrable)
      .map(({ name }) => `has the deferrable constraint ${name}, which the model holds as an immediate one`),
  ];
  return messages.map(message => ({ table, message: `${tableLabel(table)} ${message}.` }));
}
