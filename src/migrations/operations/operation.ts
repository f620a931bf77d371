import type { PerDatabase } from '../../model/per-database.js';
import type { ColumnData } from '../../schema/changes.js';
import type {
  ColumnDescription,
  HistoryDescription,
  TableDescription,
  TableReference,
} from '../../schema/description.js';
import { PART_TITLES, type Part, type PartKind } from '../../schema/parts.js';
import { tableLabel } from '../../schema/tables.js';
import type { MigrationContext } from '../migration.js';

/** An operation within one table. Several in a row can become one statement. */
export type TableOperation = { readonly table: TableReference } & (
  | { readonly kind: 'setComment'; readonly comment: string | undefined }
  | ({ readonly kind: 'addColumn' | 'alterColumn'; readonly column: ColumnDescription } & ColumnData)
  | { readonly kind: 'dropColumn'; readonly name: string }
  | { readonly kind: 'addPart'; readonly part: Part }
  | { readonly kind: 'dropPart'; readonly of: PartKind; readonly name: string }
  | { readonly kind: 'renamePart'; readonly of: PartKind; readonly name: string; readonly to: string }
);

export type HistoryOperation = { readonly table: TableReference } & (
  | { readonly kind: 'addHistory' | 'renameHistory'; readonly history: HistoryDescription }
  | { readonly kind: 'dropHistory' }
);

export type SchemaOperation =
  | TableOperation
  | HistoryOperation
  | { readonly kind: 'createTable'; readonly table: TableDescription }
  | { readonly kind: 'dropTable'; readonly table: TableReference }
  | { readonly kind: 'renameTable'; readonly table: TableReference; readonly to: TableReference }
  | {
      readonly kind: 'renameColumn';
      readonly table: TableReference;
      readonly name: string;
      readonly to: string;
    };

export type Operation =
  | SchemaOperation
  | { readonly kind: 'sql'; readonly sql: PerDatabase }
  | { readonly kind: 'run'; readonly name: string; readonly step: (context: MigrationContext) => unknown }
  | { readonly kind: 'assume'; readonly operations: readonly Operation[] };

const SHOWN_SQL = 60;

export function describeSql(sql: string): string {
  const line = sql.replace(/\s+/g, ' ').trim();
  // A constant may be someone's data.
  const shown = line.replace(/'.*/s, '...');
  return `run ${shown.length > SHOWN_SQL ? `${shown.slice(0, SHOWN_SQL)}...` : shown}`;
}

/** For people: `add column albums.title`. */
export function describeOperation(operation: Operation): string {
  if (operation.kind === 'sql') return 'run SQL';
  if (operation.kind === 'run') return operation.name;
  if (operation.kind === 'assume')
    return `take as done: ${operation.operations.map(describeOperation).join(', ')}`;
  const table = tableLabel(operation.table);
  switch (operation.kind) {
    case 'createTable':
      return `create table ${table}`;
    case 'dropTable':
      return `drop table ${table}`;
    case 'renameTable':
      return `rename table ${table} to ${tableLabel(operation.to)}`;
    case 'addHistory':
      return `keep the history of ${table} in ${tableLabel(operation.history.table)}`;
    case 'renameHistory':
      return `rename the history of ${table} to ${tableLabel(operation.history.table)} (${operation.history.validFrom}, ${operation.history.validTo})`;
    case 'dropHistory':
      return `drop the history of ${table}`;
    case 'setComment':
      return `set the comment of ${table}`;
    case 'addColumn':
      return `add column ${table}.${operation.column.name}`;
    case 'alterColumn':
      return `alter column ${table}.${operation.column.name}`;
    case 'renameColumn':
      return `rename column ${table}.${operation.name} to ${operation.to}`;
    case 'dropColumn':
      return `drop column ${table}.${operation.name}`;
    case 'addPart':
      return `add ${PART_TITLES[operation.part.kind]} ${operation.part.value.name} to ${table}`;
    case 'dropPart':
      return `drop ${PART_TITLES[operation.of]} ${operation.name} from ${table}`;
    case 'renamePart':
      return `rename ${PART_TITLES[operation.of]} ${operation.name} of ${table} to ${operation.to}`;
  }
}

/** The builder's method for an action on a kind of part: `addForeignKey`. */
export function partMethod<Action extends 'add' | 'drop' | 'rename', Kind extends PartKind>(
  action: Action,
  kind: Kind,
): `${Action}${Capitalize<Kind>}` {
  return `${action}${kind[0].toUpperCase()}${kind.slice(1)}` as `${Action}${Capitalize<Kind>}`;
}
