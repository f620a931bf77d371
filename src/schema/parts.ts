import type { PerDatabase } from '../model/per-database.js';
import type {
  CheckDescription,
  ForeignKeyDescription,
  IndexDescription,
  KeyDescription,
  TableDescription,
  TableReference,
} from './description.js';
import { mentionsColumn } from './sql-text.js';
import { indexColumns } from './tables.js';

/** The kinds of named thing in a table, besides columns. */
interface Parts {
  readonly primaryKey: KeyDescription;
  readonly uniqueKey: KeyDescription;
  readonly foreignKey: ForeignKeyDescription;
  readonly index: IndexDescription;
  readonly check: CheckDescription;
}

export type PartKind = keyof Parts;
export type Part = { [Kind in PartKind]: { readonly kind: Kind; readonly value: Parts[Kind] } }[PartKind];

export const PART_TITLES: Readonly<Record<PartKind, string>> = {
  primaryKey: 'primary key',
  uniqueKey: 'unique key',
  foreignKey: 'foreign key',
  index: 'index',
  check: 'check',
};

/** In an order in which they can be made. */
export function partsOf(table: TableDescription): Part[] {
  return [
    ...(table.primaryKey ? [{ kind: 'primaryKey', value: table.primaryKey } as const] : []),
    ...table.uniqueKeys.map(value => ({ kind: 'uniqueKey', value }) as const),
    ...table.checks.map(value => ({ kind: 'check', value }) as const),
    ...table.indexes.map(value => ({ kind: 'index', value }) as const),
    ...table.foreignKeys.map(value => ({ kind: 'foreignKey', value }) as const),
  ];
}

export function withParts(
  table: TableReference & Pick<TableDescription, 'columns' | 'comment' | 'renamedFrom' | 'history'>,
  parts: readonly Part[],
): TableDescription {
  const of = <Kind extends PartKind>(kind: Kind): Parts[Kind][] =>
    parts.filter(part => part.kind === kind).map(part => part.value as Parts[Kind]);
  return {
    ...table,
    primaryKey: of('primaryKey')[0],
    uniqueKeys: of('uniqueKey'),
    foreignKeys: of('foreignKey'),
    indexes: of('index'),
    checks: of('check'),
  };
}

export function withPartName(part: Part, name: string | undefined): Part {
  return { kind: part.kind, value: { ...part.value, name } } as Part;
}

/** The columns that a part lists, without those that only its SQL mentions. */
export function listedColumns(part: Part): readonly string[] {
  if (part.kind === 'check') return [];
  return part.kind === 'index'
    ? indexColumns(part.value).filter(name => name !== undefined)
    : part.value.columns;
}

function sqlOf(part: Part): (PerDatabase | undefined)[] {
  if (part.kind === 'check') return [part.value.sql];
  if (part.kind !== 'index') return [];
  return [part.value.where, ...part.value.parts.map(on => ('expression' in on ? on.expression : undefined))];
}

export function sqlMentions(part: Part, column: string): boolean {
  return sqlOf(part).some(sql => mentionsColumn(sql, column));
}

export function usesColumn(part: Part, column: string): boolean {
  return listedColumns(part).includes(column) || sqlMentions(part, column);
}
