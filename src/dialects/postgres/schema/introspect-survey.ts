import type { ColumnDescription, TableReference } from '../../../schema/description.js';
import type { Survey, SurveyOptions } from '../../../schema/schema-dialect.js';
import type { Session } from '../../../sql/session.js';
import { finishSurvey, hasRow, refineColumns } from '../../shared/schema/introspect-survey.js';
import { columnType } from '../column-types.js';
import { quote } from '../syntax.js';
import { DEFAULTS, readCatalog } from './introspect.js';
import { withoutOwnObjects } from './own-objects.js';

/** A PostgreSQL array can always hold nulls, so the stored ones decide whether its type says so. */
export async function survey(session: Session, options: SurveyOptions): Promise<Survey> {
  const {
    schema,
    warnings: [...warnings],
  } = await readCatalog(session, options);
  const refine = async (column: ColumnDescription, table: TableReference): Promise<ColumnDescription> => {
    if (column.type.kind !== 'array') return column;
    const condition = `EXISTS (SELECT FROM unnest(${quote(column.name)}) item WHERE item IS NULL)`;
    const holdsNull = await hasRow(session, table, column.name, condition);
    return holdsNull ? { ...column, type: { ...column.type, nullableElements: true } } : column;
  };
  const refined = await refineColumns(await withoutOwnObjects(session, schema), options, warnings, refine);
  return { schema: finishSurvey(refined, DEFAULTS.lexicon, columnType), warnings };
}
