import type { ColumnDescription, ColumnType, TableDescription } from '../../../schema/description.js';
import type { Survey, SurveyOptions, SurveyWarning } from '../../../schema/schema-dialect.js';
import { selectRows } from '../../../schema/statements.js';
import { findColumn, sameTable, tableLabel } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import { finishSurvey, SAMPLED_ROWS } from '../../shared/schema/introspect-survey.js';
import { mapColumns, withStoreType } from '../../shared/schema/introspect-tables.js';
import { columnType } from '../column-types.js';
import { quote, quoteTable } from '../syntax.js';
import { LEXICON } from './introspect-ddl.js';
import { fitValues } from './introspect-fitting.js';
import { StoredValues, type StorageClass } from './introspect-stored-values.js';
import { readCatalog, type DeclaredColumn } from './introspect.js';
import { withoutOwnObjects } from './own-objects.js';

/** A declared type binds SQLite to nothing, so each column's values have the last word. */
export async function survey(session: Session, options: SurveyOptions): Promise<Survey> {
  const findings: SurveyWarning[] = [];
  const { schema, warnings } = await readCatalog(session, options, async column => {
    if (!options.wanted(column.table)) return column.type;
    const subject = `${tableLabel(column.table)}.${column.name} is declared ${columnType(column.type)}`;
    return chooseType(session, column, problem =>
      findings.push({ table: column.table, message: `${subject}, but ${problem}.` }),
    );
  });
  const widened = {
    tables: schema.tables.map(table => withWideForeignKeys(table, schema.tables)),
    views: schema.views?.map(view => mapColumns(view, withoutEmptyType)),
  };
  const folded = await withoutOwnObjects(session, widened);
  // The virtual table behind a full-text index is not left out: the model has the index.
  const searchTables = folded.tables.flatMap(table =>
    table.indexes.filter(index => index.fullText).map(index => index.name),
  );
  return {
    schema: finishSurvey(folded, LEXICON, columnType),
    warnings: [...warnings.filter(({ table }) => !searchTables.includes(table.name)), ...findings],
  };
}

async function chooseType(
  session: Session,
  column: DeclaredColumn,
  warn: (problem: string) => void,
): Promise<ColumnType> {
  const [name, table] = [quote(column.name), quoteTable({ schema: undefined, ...column.table })];
  const values = new StoredValues(column.type.kind);
  // One byte of a blob tells as much as all of it.
  const sql = `SELECT iif(typeof(${name}) = 'blob', x'00', ${name}), typeof(${name}) FROM ${table} WHERE ${name} IS NOT NULL LIMIT ${SAMPLED_ROWS}`;
  for await (const rows of session.stream(sql, [])) {
    for (const [stored, storageClass] of rows) values.add(stored, storageClass as StorageClass);
  }
  const { type, problem } = fitValues(column, values);
  if (problem) warn(problem);
  if (values.count === SAMPLED_ROWS) warn(`only its first ${SAMPLED_ROWS} values were checked against that`);
  if (
    column.isKey &&
    (await selectRows(session, `SELECT 1 FROM ${table} WHERE ${name} IS NULL LIMIT 1`)).length > 0
  ) {
    warn('it holds null although it is part of the key; give those rows a key');
  }

  const declared = columnType(column.type);
  if (column.collation && column.collation.toUpperCase() !== 'BINARY') {
    return { ...type, storeType: `${declared} COLLATE ${column.collation}`.trim() };
  }
  // An int with a SQL type of its own takes that type's range in place of 32 bits.
  const isWide = type.kind === 'int' && values.widestInteger > 32;
  return isWide ? { ...type, storeType: declared } : withStoreType(type, declared, columnType);
}

/** An expression in a view has no declared type, and nothing is lost by not saying so. */
function withoutEmptyType(column: ColumnDescription): ColumnDescription {
  const { storeType, ...type } = column.type;
  return storeType === '' && type.kind !== 'native' ? { ...column, type } : column;
}

/** A foreign key must be able to hold every key that it may come to point at. */
function withWideForeignKeys(table: TableDescription, tables: readonly TableDescription[]): TableDescription {
  return mapColumns(table, column => {
    const targets = table.foreignKeys.flatMap(key => {
      const principal = tables.find(other => sameTable(other, key.principal));
      return (
        (principal && findColumn(principal, key.principalColumns[key.columns.indexOf(column.name)])?.type) ??
        []
      );
    });
    const wide = targets.find(
      type => type.kind === 'bigint' || (type.kind === 'int' && type.storeType === 'INTEGER'),
    );
    return wide && column.type.kind === 'int'
      ? { ...column, type: { kind: wide.kind, storeType: columnType(column.type) } }
      : column;
  });
}
