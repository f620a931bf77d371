import type {
  CheckDescription,
  ForeignKeyDescription,
  HistoryDescription,
  IndexDescription,
  KeyDescription,
  SchemaDescription,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import type { IntrospectOptions, Survey } from '../../../schema/schema-dialect.js';
import { tableId, tableLabel } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { finishSurvey } from '../../shared/schema/introspect-survey.js';
import {
  ACTIONS,
  groupBy,
  withCheckedForeignKeys,
  withEnums,
} from '../../shared/schema/introspect-tables.js';
import { readAllowedValues } from '../../shared/schema/introspect-values.js';
import { withRowVersions } from '../../shared/schema/stored-form.js';
import { columnType } from '../column-types.js';
import { comparison } from './comparison.js';
import { FULL_TEXT_NOTE, type FullTextNote } from './full-text.js';
import {
  readRelations,
  type ForeignKeyRow,
  type IndexRow,
  type NamedRow,
  type Relation,
} from './introspect-catalog.js';
import { commentOf, describeColumn } from './introspect-columns.js';
import { normalForm, operandsOf } from './normal-form.js';
import { helperColumn, sql } from './table-sql.js';

const { lexicon } = sql.vocabulary;

/** Of sys.indexes: the clustered and the nonclustered B-tree. */
const ORDINARY_INDEX_TYPES = [1, 2];

interface Catalog {
  readonly defaultSchema: string | undefined;
  readonly relations: ReadonlyMap<number, Relation>;
}

function referenceTo({ schema, name }: Relation, { defaultSchema }: Catalog): TableReference {
  return schema === defaultSchema ? { name } : { name, schema };
}

function columnName({ columns }: Relation, id: number): string {
  return columns.find(column => column.id === id)!.name;
}

function byName<Row extends { readonly name: string }>(rows: readonly Row[]): Row[][] {
  return [...groupBy(rows, row => row.name).values()];
}

/** The catalog turns `a IN (x, y)` into `a = y OR a = x`. */
function describeCheck({ name, text }: NamedRow): CheckDescription {
  const lists = operandsOf(text, 'OR').map(operand => readAllowedValues(operand, lexicon));
  const column = lists[0]?.column;
  if (column === undefined || lists.some(list => list?.column !== column)) return { name, sql: text };
  const values = lists.toReversed().flatMap(list => list!.values);
  return { name, sql: `${sql.quote(column)} IN (${sql.texts(values)})` };
}

function describeForeignKey(
  rows: readonly ForeignKeyRow[],
  relation: Relation,
  catalog: Catalog,
): ForeignKeyDescription[] {
  const [{ name, onDelete, onUpdate, disabled }] = rows;
  // A login sees only the tables that it may use.
  const principal = catalog.relations.get(rows[0].principal);
  if (!principal) return [];
  return [
    {
      name,
      columns: rows.map(row => columnName(relation, row.column)),
      principal: referenceTo(principal, catalog),
      principalColumns: rows.map(row => columnName(principal, row.principalColumn)),
      onDelete: ACTIONS[onDelete.replace('_', ' ')],
      onUpdate: ACTIONS[onUpdate.replace('_', ' ')],
      unmodelled: disabled ? 'it is disabled' : undefined,
    },
  ];
}

/** Without the helper columns and the filter on nulls that Mortise adds. */
function describeIndex(
  rows: readonly IndexRow[],
  relation: Relation,
  table: TableDescription,
): IndexDescription {
  const [{ name, unique, filter, type }] = rows;
  const keyRows = rows.filter(row => row.position > 0);
  const parts = (keyRows.length > 0 ? keyRows : rows).map(({ column: id, descending }, at) => {
    const { name: column, computed } = relation.columns.find(row => row.id === id)!;
    const isHelper = computed !== null && column === helperColumn(name, at);
    return { ...(isHelper ? { expression: computed } : { column }), descending: descending || undefined };
  });
  const own = sql.nullFilters(table, { name, parts, unique }).map(normalForm);
  const conditions =
    filter === null ? [] : operandsOf(filter, 'AND').filter(operand => !own.includes(normalForm(operand)));
  const unmodelled = !ORDINARY_INDEX_TYPES.includes(type)
    ? 'it is not a B-tree index'
    : rows.some(row => row.included)
      ? 'it has INCLUDE columns'
      : undefined;
  return { name, parts, unique, where: conditions.join(' AND ') || undefined, unmodelled };
}

function fullTextIndexes({ properties, fullText }: Relation): IndexDescription[] {
  const note = properties.find(row => row.name === FULL_TEXT_NOTE);
  return note && fullText.length > 0 ? [(JSON.parse(note.text) as FullTextNote).index] : [];
}

function describeRelation(
  relation: Relation,
  catalog: Catalog,
): Pick<TableDescription, 'name' | 'schema' | 'columns' | 'comment'> {
  const helpers = byName(relation.indexes).flatMap(rows =>
    rows.map(({ name }, at) => helperColumn(name, at)),
  );
  return {
    ...referenceTo(relation, catalog),
    columns: relation.columns
      .filter(row => !helpers.includes(row.name) && !(relation.history && row.bound))
      .map(row => describeColumn(row, relation)),
    comment: commentOf(relation, 0),
  };
}

function describeHistory({ history, columns }: Relation, catalog: Catalog): HistoryDescription | undefined {
  const table = history === null ? undefined : catalog.relations.get(history);
  const [validFrom, validTo] = [1, 2].map(
    bound => columns.find(column => column.bound === bound)?.name ?? '',
  );
  return table && { table: referenceTo(table, catalog), validFrom, validTo };
}

function describeTable(relation: Relation, catalog: Catalog): TableDescription {
  const indexes = byName(relation.indexes);
  const keys = (flag: 'isPrimary' | 'isConstraint'): KeyDescription[] =>
    indexes
      .filter(([row]) => row[flag])
      .map(rows => ({
        name: rows[0].name,
        columns: rows.filter(row => row.position > 0).map(row => columnName(relation, row.column)),
      }));
  const table: TableDescription = {
    ...describeRelation(relation, catalog),
    primaryKey: keys('isPrimary')[0],
    uniqueKeys: keys('isConstraint'),
    foreignKeys: byName(relation.foreignKeys).flatMap(rows => describeForeignKey(rows, relation, catalog)),
    indexes: [],
    checks: relation.checks.map(describeCheck),
    history: describeHistory(relation, catalog),
  };
  const own = indexes
    .filter(([row]) => !row.isPrimary && !row.isConstraint)
    .map(rows => describeIndex(rows, relation, table));
  return withEnums({ ...table, indexes: [...own, ...fullTextIndexes(relation)] }, lexicon, columnType);
}

function warningsAbout(relation: Relation, catalog: Catalog): Survey['warnings'] {
  const table = referenceTo(relation, catalog);
  const isForeign = relation.fullText.length > 0 && fullTextIndexes(relation).length === 0;
  return isForeign
    ? [{ table, message: `${tableLabel(table)} has a full-text index, which the model does not hold.` }]
    : [];
}

async function readCatalog(session: Session, { schemas }: IntrospectOptions = {}): Promise<Survey> {
  const defaultSchema = await comparison.defaultSchema(session);
  const catalog = { defaultSchema, relations: await readRelations(session) };
  const wanted = [...catalog.relations.values()].filter(
    ({ schema }) => schemas?.some(name => (name ?? defaultSchema) === schema) ?? true,
  );
  const histories = new Set([...catalog.relations.values()].map(({ history }) => history));
  const tables = wanted
    .filter(relation => !relation.isView && !histories.has(relation.owner))
    .map(relation => describeTable(relation, catalog));
  const views = wanted
    .filter(relation => relation.isView)
    .map(relation => describeRelation(relation, catalog));
  const triggers = new Set(
    wanted.flatMap(relation =>
      relation.triggers.map(({ name }) => tableId(referenceTo(relation, catalog)) + name),
    ),
  );
  return {
    schema: withRowVersions({ tables: withCheckedForeignKeys(tables), views }, (table, name) =>
      triggers.has(tableId(table) + name),
    ),
    warnings: wanted.flatMap(relation => warningsAbout(relation, catalog)),
  };
}

export async function introspect(session: Session, options?: IntrospectOptions): Promise<SchemaDescription> {
  return (await readCatalog(session, options)).schema;
}

/** Every column here has a type that says what it holds, so no row is read. */
export async function survey(session: Session, options: IntrospectOptions): Promise<Survey> {
  const { schema, warnings } = await readCatalog(session, options);
  return { schema: finishSurvey(schema, lexicon, columnType), warnings };
}
