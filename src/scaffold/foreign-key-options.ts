import type {
  ForeignKeyDescription,
  IndexDescription,
  ReferentialAction,
  TableDescription,
} from '../schema/description.js';
import { indexName } from '../schema/names.js';
import { findColumn, isIndexedBy, keysOf, plainUniqueColumns, sameNames } from '../schema/tables.js';
import { literal, type Entry } from './code/syntax.js';

/** The columns of an index that has no condition, expression or order of its own. */
export function plainColumns(index: IndexDescription): string[] | undefined {
  return index.fullText ? undefined : plainUniqueColumns({ ...index, unique: true });
}

export function isRequired(table: TableDescription, key: ForeignKeyDescription): boolean {
  return key.columns.every(name => !findColumn(table, name)!.nullable);
}

/** Rows without a key get no navigation that leads to them, so their relations are never one to one. */
export function isOneToOne(table: TableDescription, key: ForeignKeyDescription): boolean {
  const uniques = [...keysOf(table).map(other => other.columns), ...table.indexes.map(plainUniqueColumns)];
  return (
    table.primaryKey !== undefined &&
    uniques.some(columns => columns?.every(column => key.columns.includes(column)))
  );
}

/** The index that a relation on this foreign key would make, whatever its name. */
export function ownIndexOf(
  table: TableDescription,
  key: ForeignKeyDescription,
  unique: boolean,
): IndexDescription | undefined {
  return table.indexes.find(
    index => index.unique === unique && sameNames(plainColumns(index) ?? [], key.columns),
  );
}

/** What a relation must say for the model to have the same foreign key, and `index` as its index. */
export function foreignKeyOptions(
  table: TableDescription,
  key: ForeignKeyDescription,
  index: IndexDescription | undefined,
): Entry[] {
  const unless = (action: ReferentialAction, usual: ReferentialAction): string | undefined => {
    const nearest = action === 'setDefault' ? 'noAction' : action;
    return nearest === usual ? undefined : nearest;
  };
  return [
    ['onDelete', literal(unless(key.onDelete, isRequired(table, key) ? 'cascade' : 'noAction'))],
    ['onUpdate', literal(unless(key.onUpdate, 'noAction'))],
    ['index', literal(indexOption(table, key, index))],
  ];
}

function indexOption(
  table: TableDescription,
  key: ForeignKeyDescription,
  index: IndexDescription | undefined,
): string | false | undefined {
  const others = { ...table, indexes: table.indexes.filter(other => other !== index) };
  const isServed = isOneToOne(table, key) ? isOneToOne(others, key) : isIndexedBy(others, key.columns);
  if (!index) return isServed ? undefined : false;
  return !isServed && index.name === indexName(table.name, index) ? undefined : index.name;
}
