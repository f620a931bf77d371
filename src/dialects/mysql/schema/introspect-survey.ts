import type { ColumnDescription, TableDescription } from '../../../schema/description.js';
import type { Survey, SurveyOptions, SurveyWarning } from '../../../schema/schema-dialect.js';
import { indexColumns, sameTable, tableLabel } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { finishSurvey, hasRow, refineColumns } from '../../shared/schema/introspect-survey.js';
import { columnType } from '../column-types.js';
import type { MysqlServer } from '../server.js';
import { quote } from '../syntax.js';
import type { ColumnRow } from './introspect-catalog.js';
import { LEXICON } from './introspect-types.js';
import { describeCatalog, readCatalog, referenceTo } from './introspect.js';
import { withoutOwnObjects } from './own-objects.js';

/** Conditions on a column that find the values which its kind cannot read. */
const UNREADABLE: Readonly<Record<string, ((column: string) => string) | undefined>> = {
  boolean: column => `${column} NOT IN (0, 1)`,
  date: column => `MONTH(${column}) = 0 OR DAYOFMONTH(${column}) = 0`,
  timestamp: column => `MONTH(${column}) = 0 OR DAYOFMONTH(${column}) = 0`,
  time: column => `${column} < '00:00:00' OR ${column} >= '24:00:00'`,
};

export async function survey(server: MysqlServer, session: Session, options: SurveyOptions): Promise<Survey> {
  const catalog = await readCatalog(server, session, options);
  const warnings: SurveyWarning[] = [];

  const refine = async (column: ColumnDescription, table: TableDescription): Promise<ColumnDescription> => {
    const relation = catalog.relations.find(row =>
      sameTable(referenceTo(row.db, row.owner, catalog), table),
    )!;
    const row = relation.columns.find(other => other.name === column.name)!;
    const warn = (message: string): void =>
      void warnings.push({ table, message: `${tableLabel(table)}.${column.name} ${message}.` });
    if (/\bon update\b/i.test(row.extra))
      warn('is set ON UPDATE by the database, which the model does not hold');

    const condition = UNREADABLE[column.type.kind]?.(quote(column.name));
    if (!condition || !(await hasRow(session, table, column.name, condition)))
      return withFullTextCollation(column, table, row);
    const kind = column.type.kind === 'boolean' ? 'int' : 'string';
    warn(`holds values that are no ${column.type.kind}, so it is mapped as ${kind}`);
    const initial = column.default && ({ kind: 'sql', sql: row.default! } as const);
    return { ...column, type: { kind, storeType: row.type }, default: initial };
  };

  const schema = await refineColumns(
    await withoutOwnObjects(session, describeCatalog(catalog)),
    options,
    warnings,
    refine,
  );
  return { schema: finishSurvey(schema, LEXICON, columnType), warnings };
}

/** A collation in its type tells Mortise that the full-text index is on the column itself. */
function withFullTextCollation(
  column: ColumnDescription,
  table: TableDescription,
  row: ColumnRow,
): ColumnDescription {
  const isSearched = table.indexes.some(index => index.fullText && indexColumns(index).includes(column.name));
  if (!isSearched || row.collation?.endsWith('_bin')) return column;
  return {
    ...column,
    type: { ...column.type, storeType: `${columnType(column.type)} COLLATE ${row.collation}` },
  };
}
