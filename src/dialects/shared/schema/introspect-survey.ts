import { QueryError } from '../../../errors/index.js';
import type {
  ColumnDescription,
  SchemaDescription,
  TableDescription,
  TableReference,
} from '../../../schema/description.js';
import type { SurveyOptions, SurveyWarning } from '../../../schema/schema-dialect.js';
import type { Lexicon } from '../../../schema/sql-text.js';
import { selectRows } from '../../../schema/statements.js';
import { tableLabel } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { mapColumns, withCheckedForeignKeys, type TypePrinter } from './introspect-tables.js';
import { readAllowedValues } from './introspect-values.js';

/** How many rows of a table are searched for a value that would change a column's type. */
export const SAMPLED_ROWS = 1_000_000;

/** Whether one of the table's first rows meets the condition. */
export async function hasRow(
  session: Session,
  { name, schema }: TableReference,
  column: string,
  condition: string,
): Promise<boolean> {
  const { syntax } = session.dialect;
  const sample = `SELECT ${syntax.quote(column)} FROM ${syntax.quoteTable({ name, schema })} LIMIT ${SAMPLED_ROWS}`;
  return (
    (await selectRows(session, `SELECT 1 FROM (${sample}) sampled WHERE ${condition} LIMIT 1`)).length > 0
  );
}

/** A column whose rows the user may not read keeps its declared type. */
export async function refineColumns(
  schema: SchemaDescription,
  { wanted }: SurveyOptions,
  warnings: SurveyWarning[],
  refine: (column: ColumnDescription, table: TableDescription) => Promise<ColumnDescription>,
): Promise<SchemaDescription> {
  const tables: TableDescription[] = [];
  for (const table of schema.tables) {
    const columns = [...table.columns];
    for (const [at, column] of wanted(table) ? columns.entries() : []) {
      try {
        columns[at] = await refine(column, table);
      } catch (error) {
        if (!(error instanceof QueryError)) throw error;
        warnings.push({
          table,
          message: `The values of ${tableLabel(table)}.${column.name} were not checked. ${error.message}`,
        });
      }
    }
    tables.push({ ...table, columns });
  }
  return { ...schema, tables };
}

/** What every dialect's survey ends with, once the columns have their final types. */
export function finishSurvey(
  schema: SchemaDescription,
  lexicon: Lexicon,
  print: TypePrinter,
): SchemaDescription {
  const tables = withCheckedForeignKeys(schema.tables).map(table =>
    withAllowedValues(withUsableKey(table, print), lexicon),
  );
  return { ...schema, tables };
}

/** A model's key cannot be JSON or an array, but it can be native. */
function withUsableKey(table: TableDescription, print: TypePrinter): TableDescription {
  return mapColumns(table, column =>
    table.primaryKey?.columns.includes(column.name) && ['json', 'array'].includes(column.type.kind)
      ? { ...column, type: { kind: 'native', storeType: print(column.type) } }
      : column,
  );
}

/** A string column gets the `values` that a check allows, and the check stays. */
function withAllowedValues(table: TableDescription, lexicon: Lexicon): TableDescription {
  const lists = table.checks.map(check => readAllowedValues(check.sql as string, lexicon));
  return mapColumns(table, column => {
    const values = lists.find(list => list?.column === column.name)?.values;
    const isExact = column.type.kind === 'string' && !/\bcollate\b/i.test(String(column.type.storeType));
    return values && isExact ? { ...column, type: { ...column.type, values } } : column;
  });
}
