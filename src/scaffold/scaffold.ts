import { QueryError } from '../errors/index.js';
import type { TableReference } from '../schema/description.js';
import { DEFAULT_MIGRATIONS_TABLE, LOCK_TABLE } from '../schema/names.js';
import { tableLabel } from '../schema/tables.js';
import type { Session } from '../sql/session.js';
import type { GeneratedFile, ImportExtension } from './code/syntax.js';
import { findJoinTables } from './join-tables.js';
import { patternMatcher } from './patterns.js';
import { planEntities } from './plan-entities.js';
import { planRelations } from './plan-relations.js';
import { selectExpressible } from './selection.js';
import { sourceFiles } from './source-files.js';

export interface ScaffoldOptions {
  readonly schemas?: readonly string[] | undefined;
  /** Names or patterns of tables and views, with or without their schema. */
  readonly tables?: readonly string[] | undefined;
  readonly importExtension?: ImportExtension | undefined;
}

export interface Scaffolding {
  readonly files: readonly GeneratedFile[];
  readonly entities: readonly {
    readonly set: string;
    readonly className: string;
    readonly table: string;
    readonly isView: boolean;
  }[];
  readonly warnings: readonly string[];
}

/** Reads a live database and gives the source of its classes and its model. */
export async function scaffold(session: Session, options: ScaffoldOptions = {}): Promise<Scaffolding> {
  const dialect = await session.dialect.loadSchemaDialect();
  const matchers = (options.tables ?? []).map(pattern => {
    const matches = patternMatcher(pattern);
    return (table: TableReference): boolean => matches(table.name) || matches(tableLabel(table));
  });
  const wanted = (table: TableReference): boolean =>
    matchers.length === 0
      ? ![DEFAULT_MIGRATIONS_TABLE, LOCK_TABLE].includes(table.name)
      : matchers.some(matches => matches(table));
  const survey = await dialect.survey(session, { schemas: options.schemas, wanted });

  const { tables, views, warnings } = selectExpressible({
    tables: survey.schema.tables.filter(wanted),
    views: survey.schema.views?.filter(wanted),
  });
  const unmatched = matchers.findIndex(matches => ![...tables, ...views].some(matches));
  if (unmatched >= 0 || tables.length + views.length === 0) {
    const what = unmatched >= 0 ? `table or view called ${options.tables![unmatched]}` : 'table or view';
    const where = options.schemas ? ` in the schema ${options.schemas.join(' or ')}` : '';
    throw new QueryError(`${session.admin.description} has no ${what}${where}.`, { code: 'TABLE_NOT_FOUND' });
  }

  const joins = findJoinTables(tables);
  const entities = planEntities(
    tables.filter(table => !joins.some(join => join.isHidden && join.table === table)),
    views,
  );
  planRelations(entities, joins);
  return {
    files: sourceFiles(entities, dialect.name, options.importExtension ?? 'js'),
    entities: entities.map(({ set, className, table, isView }) => ({
      set,
      className,
      table: tableLabel(table),
      isView,
    })),
    warnings: [
      ...survey.warnings.filter(({ table }) => wanted(table)).map(({ message }) => message),
      ...warnings,
    ],
  };
}
