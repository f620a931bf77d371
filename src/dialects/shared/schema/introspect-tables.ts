import { keyFamily } from '../../../model/build/foreign-keys.js';
import type {
  ColumnDescription,
  ColumnType,
  ForeignKeyDescription,
  ReferentialAction,
  TableDescription,
} from '../../../schema/description.js';
import type { Lexicon } from '../../../schema/sql-text.js';
import { findColumn, keysOf, plainUniqueColumns, sameNames, sameTable } from '../../../schema/tables.js';
import { readAllowedValues } from './introspect-values.js';

/** The actions as standard SQL spells them. */
export const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  CASCADE: 'cascade',
  'SET NULL': 'setNull',
  'SET DEFAULT': 'setDefault',
  RESTRICT: 'restrict',
  'NO ACTION': 'noAction',
};

export type TypePrinter = (type: ColumnType) => string;

/** Sets `storeType` if the kind and its facets alone would give another SQL type. */
export function withStoreType(type: ColumnType, sqlType: string, print: TypePrinter): ColumnType {
  const { storeType: _, ...usual } = type;
  const isUsual = type.kind !== 'native' && print(usual).toLowerCase() === sqlType.toLowerCase();
  return isUsual ? usual : { ...usual, storeType: sqlType };
}

/** A decimal, without the limits that a model cannot state, such as a negative scale. */
export function decimalOf([precision, scale = 0]: readonly number[]): ColumnType {
  const isExpressible = precision >= 1 && precision <= 1000 && scale >= 0 && scale <= precision;
  return isExpressible ? { kind: 'decimal', precision, scale } : { kind: 'decimal' };
}

export function groupBy<Row>(rows: readonly Row[], keyOf: (row: Row) => string): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (groups.has(key)) groups.get(key)!.push(row);
    else groups.set(key, [row]);
  }
  return groups;
}

export function mapColumns<Table extends Pick<TableDescription, 'columns'>>(
  table: Table,
  change: (column: ColumnDescription) => ColumnDescription,
): Table {
  return { ...table, columns: table.columns.map(change) };
}

/** Turns the checks that Mortise wrote for enums back into their columns' types. */
export function withEnums(table: TableDescription, lexicon: Lexicon, print: TypePrinter): TableDescription {
  return table.checks.reduce((result, check) => {
    const allowed = check.name?.startsWith('enum_')
      ? readAllowedValues(check.sql as string, lexicon)
      : undefined;
    const column = allowed && findColumn(result, allowed.column);
    if (column?.type.kind !== 'string') return result;
    const type = withStoreType({ kind: 'enum', values: allowed!.values }, print(column.type), print);
    const checks = result.checks.filter(other => other !== check);
    return mapColumns({ ...result, checks }, other => (other === column ? { ...column, type } : other));
  }, table);
}

/** Puts each foreign key in the order of the key it points at, and marks those that no model can express. */
export function withCheckedForeignKeys(tables: readonly TableDescription[]): TableDescription[] {
  return tables.map(table => {
    const foreignKeys: ForeignKeyDescription[] = [];
    for (const key of table.foreignKeys) {
      const principal = tables.find(other => sameTable(other, key.principal));
      const ordered = principal && inKeyOrder(key, principal);
      const problem = ordered
        ? problemOf(ordered, table, principal, foreignKeys)
        : principal && 'it points at columns that are not unique';
      const unmodelled = key.unmodelled ?? problem;
      foreignKeys.push(unmodelled ? { ...key, unmodelled } : (ordered ?? key));
    }
    return { ...table, foreignKeys };
  });
}

function inKeyOrder(
  key: ForeignKeyDescription,
  principal: TableDescription,
): ForeignKeyDescription | undefined {
  const uniques = [
    ...keysOf(principal).map(other => other.columns),
    ...principal.indexes.map(plainUniqueColumns),
  ];
  if (uniques.some(columns => columns && sameNames(columns, key.principalColumns))) return key;
  const order = uniques.find(
    columns => columns && sameNames(columns.toSorted(), key.principalColumns.toSorted()),
  );
  return (
    order && {
      ...key,
      principalColumns: order,
      columns: order.map(name => key.columns[key.principalColumns.indexOf(name)]),
    }
  );
}

function problemOf(
  key: ForeignKeyDescription,
  table: TableDescription,
  principal: TableDescription,
  earlier: readonly ForeignKeyDescription[],
): string | undefined {
  const columns = key.columns.map(name => findColumn(table, name)!);
  const targets = key.principalColumns.map(name => findColumn(principal, name)!.type);
  if (columns.some(({ type }, at) => keyFamily(type) !== keyFamily(targets[at]))) {
    return 'its columns differ in type from those it points at';
  }
  if (targets.some(type => type.kind === 'json' || type.kind === 'array')) return 'it holds JSON or an array';
  if (key.onDelete === 'setNull' && !columns.some(column => column.nullable))
    return 'it sets required columns to null';
  const isRepeated = earlier.some(
    other => sameTable(other.principal, principal) && sameNames(other.columns, key.columns),
  );
  return isRepeated ? 'it repeats another one' : undefined;
}
