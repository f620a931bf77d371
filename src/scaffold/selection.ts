import type {
  ColumnDescription,
  SchemaDescription,
  TableDescription,
  ViewDescription,
} from '../schema/description.js';
import { sameTable, tableLabel } from '../schema/tables.js';

export interface Selection {
  readonly tables: readonly TableDescription[];
  readonly views: readonly ViewDescription[];
  readonly warnings: readonly string[];
}

/** The schema without what no model can express, and a warning for each such thing. */
export function selectExpressible(schema: SchemaDescription): Selection {
  const warnings: string[] = [];
  const withColumns = <Relation extends ViewDescription>(relations: readonly Relation[]): Relation[] =>
    relations.filter(relation => {
      if (relation.columns.length === 0)
        warnings.push(`${tableLabel(relation)} has no column, and is left out.`);
      return relation.columns.length > 0;
    });
  const [candidates, views] = [withColumns(schema.tables), withColumns(schema.views ?? [])];
  const tables = candidates.map(table => expressibleTable(table, candidates, warnings));
  for (const relation of [...tables, ...views]) warnings.push(...nativeWarnings(relation));
  return { tables, views, warnings };
}

function expressibleTable(
  table: TableDescription,
  tables: readonly TableDescription[],
  warnings: string[],
): TableDescription {
  const label = tableLabel(table);
  const keeps = (subject: string, reason: string | undefined): boolean => {
    if (reason) warnings.push(`${subject} of ${label} is left out: ${reason}.`);
    return !reason;
  };
  if (!table.primaryKey)
    warnings.push(`${label} has no primary key, so its rows can be queried but not tracked or saved.`);

  const foreignKeys = table.foreignKeys.filter(key => {
    const subject = `The foreign key (${key.columns.join(', ')})`;
    const isOutside = !tables.some(other => sameTable(other, key.principal));
    if (key.onDelete === 'setDefault' || key.onUpdate === 'setDefault') {
      warnings.push(`${subject} of ${label} has SET DEFAULT, which the model holds as 'noAction'.`);
    }
    return keeps(
      subject,
      key.unmodelled ?? (isOutside ? `${tableLabel(key.principal)} is not scaffolded` : undefined),
    );
  });
  const indexes = table.indexes.filter(index => keeps(`The index ${index.name}`, index.unmodelled));
  return { ...table, columns: table.columns.map(expressibleColumn), foreignKeys, indexes };
}

function expressibleColumn(column: ColumnDescription): ColumnDescription {
  const { type, default: initial } = column;
  // A check may forbid the column's own default, and the class's type must allow it.
  if (
    type.kind === 'string' &&
    initial?.kind === 'value' &&
    !type.values?.includes(initial.value as string)
  ) {
    return { ...column, type: { ...type, values: undefined } };
  }
  return column;
}

function nativeWarnings(relation: ViewDescription): string[] {
  return relation.columns
    .filter(({ type }) => type.kind === 'native')
    .map(({ name, type }) => {
      const reason = type.storeType === '' ? 'has no type' : `is ${type.storeType as string}`;
      return `${tableLabel(relation)}.${name} ${reason}, and is mapped with t.native: its values are as the driver gives them.`;
    });
}
