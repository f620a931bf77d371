import type { Model } from '../../model/model.js';
import { describeModel } from '../../schema/describe-model.js';
import type {
  ColumnDescription,
  SchemaDescription,
  TableDescription,
  TableReference,
} from '../../schema/description.js';
import { DEFAULT_MIGRATIONS_TABLE } from '../../schema/names.js';
import { withParts } from '../../schema/parts.js';
import { findColumn, referenceTo, tableId, tableLabel } from '../../schema/tables.js';
import type { Session } from '../../sql/session.js';
import { EMPTY_SCHEMA } from '../operations/apply.js';
import type { MigrationsTableOptions } from '../runner/history.js';
import { Findings, type SchemaDifference } from './difference.js';
import { compareHistory } from './history.js';
import { compareParts, generatedNamesOf, type TablePair } from './parts.js';

/** How the live database differs from the model. It only reads. */
export function compareWithDatabase(
  session: Session,
  model: Model,
  options: MigrationsTableOptions = {},
): Promise<SchemaDifference[]> {
  return compareSchema(session, describeModel(model.metadata(session.dialect.name)), options);
}

export async function compareSchema(
  session: Session,
  expected: SchemaDescription,
  { migrationsTable, onlySchema }: MigrationsTableOptions,
): Promise<SchemaDifference[]> {
  const dialect = await session.dialect.loadSchemaDialect();
  const exists = await session.admin.exists();
  const defaultSchema = exists ? await dialect.comparison.defaultSchema(session) : undefined;
  const place = ({ schema, name }: TableReference): TableReference => ({
    name,
    schema: schema === defaultSchema ? undefined : schema,
  });
  const stored = (table: TableDescription): TableDescription =>
    dialect.comparison.asStored({
      ...table,
      ...place(table),
      foreignKeys: table.foreignKeys.map(key => ({ ...key, principal: place(key.principal) })),
    });
  const idOf = (table: TableReference): string =>
    tableId(stored(withParts({ ...referenceTo(table), columns: [] }, [])));

  const { views = [], unmanaged = [] } = expected;
  const histories = expected.tables.flatMap(table => table.history?.table ?? []);
  const schemas = [
    ...new Set([
      undefined,
      ...[...expected.tables, ...views, ...histories].map(table => place(table).schema),
    ]),
  ];
  const live = exists
    ? await dialect.introspect(session, dialect.comparison.schemasArePrefixes ? {} : { schemas })
    : EMPTY_SCHEMA;
  const liveTables = new Map(live.tables.map(table => [idOf(table), table]));
  const differences: SchemaDifference[] = [];
  const findingsOf = (table: TableReference): Findings => new Findings(tableLabel(table), differences);

  for (const table of expected.tables) {
    const found = liveTables.get(idOf(table));
    if (!found) findingsOf(table).missing('table', tableLabel(table));
    else
      await compareTable(
        {
          session,
          dialect,
          findings: findingsOf(table),
          label: tableLabel(table),
          model: stored(table),
          live: stored(found),
          generatedNames: generatedNamesOf(table),
        },
        place,
      );
  }
  // What someone else manages needs only to be there, with the columns that are read.
  for (const view of views) {
    const found = [...(live.views ?? []), ...live.tables].find(other => idOf(other) === idOf(view));
    if (!found) findingsOf(view).missing('view', tableLabel(view));
    for (const { name } of view.columns)
      if (found && !findColumn(found, name))
        findingsOf(view).missing('column', `${tableLabel(view)}.${name}`);
  }
  const known = new Set(
    [
      ...expected.tables,
      ...views,
      ...unmanaged,
      { name: migrationsTable?.name ?? DEFAULT_MIGRATIONS_TABLE, schema: migrationsTable?.schema },
    ].map(idOf),
  );
  for (const [id, table] of liveTables)
    if (!known.has(id) && (onlySchema === undefined || table.schema === onlySchema))
      findingsOf(table).extra('table', tableLabel(table));
  return differences;
}

async function compareTable(
  pair: TablePair,
  place: (table: TableReference) => TableReference,
): Promise<void> {
  const { model, live, findings, label } = pair;
  for (const column of model.columns) {
    const found = findColumn(live, column.name);
    if (found) await compareColumn(pair, column, found);
    else findings.missing('column', `${label}.${column.name}`);
  }
  for (const { name } of live.columns)
    if (!findColumn(model, name)) findings.extra('column', `${label}.${name}`);
  findings.compare('table', label, 'comment', quoted(model.comment), quoted(live.comment));
  await compareParts(pair);
  await comparePolicy(pair);
  await compareHistory(pair, place);
}

async function comparePolicy({ session, dialect, model, live, findings, label }: TablePair): Promise<void> {
  const isWanted = model.columns.some(column => column.policy);
  const isThere = (await dialect.comparison.hasTenantPolicy?.(session, live)) ?? isWanted;
  if (isWanted !== isThere) findings[isWanted ? 'missing' : 'extra']('tenant policy', `of ${label}`);
}

function quoted(text: string | undefined): string | undefined {
  return text ? JSON.stringify(text) : undefined;
}

async function compareColumn(
  pair: TablePair,
  expected: ColumnDescription,
  found: ColumnDescription,
): Promise<void> {
  const { session, dialect, model, live, findings, label } = pair;
  const { comparison } = dialect;
  const { name } = expected;
  const subject = `${label}.${name}`;
  const compare = (facet: string, of: (column: ColumnDescription) => string | undefined): void =>
    findings.compare('column', subject, facet, of(expected), of(found));
  const compareSql = async (facet: string, a: string | undefined, b: string | undefined): Promise<void> => {
    const isSame =
      a === b ||
      (a !== undefined && b !== undefined && (await comparison.sameSql(session, live, [a, b], name)));
    if (!isSame) findings.different('column', subject, facet, a, b);
  };

  findings.compare(
    'column',
    subject,
    'type',
    await comparison.typeOf(session, model, name),
    await comparison.typeOf(session, live, name),
  );
  compare('nullability', column => (column.nullable ? 'nullable' : 'required'));
  if (expected.identity || !comparison.numbersKeysUnasked)
    compare('numbering', column => (column.identity ? 'generated' : undefined));
  compare('trigger', column => (column.rowVersion ? 'row version' : undefined));
  compare('comment', column => quoted(column.comment));
  // A key that the database numbers has no use for a default.
  if (!found.identity || expected.identity)
    await compareSql('default', comparison.defaultOf(model, name), comparison.defaultOf(live, name));
  await compareSql(
    'expression',
    expected.computed?.sql as string | undefined,
    found.computed?.sql as string | undefined,
  );
  if (expected.computed && found.computed)
    compare('storage', column => (column.computed!.stored ? 'stored' : 'virtual'));
}
