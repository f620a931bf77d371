import { sameData } from '../../schema/canonical.js';
import { sourcesFirst } from '../../schema/dependency-order.js';
import type { ColumnDescription, TableDescription } from '../../schema/description.js';
import { partsOf, sqlMentions, usesColumn, withPartName, type Part } from '../../schema/parts.js';
import { mentionsColumn } from '../../schema/sql-text.js';
import { findColumn } from '../../schema/tables.js';

/** How one table differs, once it and its columns have their new names. */
export interface TableDiff {
  readonly old: TableDescription;
  readonly table: TableDescription;
  /** A column that is made anew is in both `dropped` and `added`. */
  readonly dropped: readonly ColumnDescription[];
  readonly added: readonly ColumnDescription[];
  readonly altered: readonly ColumnDescription[];
  /** The columns that go, are made anew, or change in a way that no foreign key lives through. */
  readonly unsettled: ReadonlySet<string>;
  readonly droppedParts: Part[];
  readonly addedParts: Part[];
  renamedParts: { readonly old: Part; readonly part: Part }[];
}

function definitionOf({
  renamedFrom: _renamedFrom,
  initial: _initial,
  usedBy: _usedBy,
  ...definition
}: ColumnDescription): object {
  return definition;
}

/** No database changes a computed column in place, and PostgreSQL changes no type that one of them reads. */
function remadeColumns(old: TableDescription, table: TableDescription, retyped: readonly string[]): string[] {
  const remade: string[] = [];
  for (const previous of sourcesFirst(old.columns)) {
    const column = findColumn(table, previous.name);
    if (!column || (!previous.computed && !column.computed)) continue;
    const changed = [
      ...retyped,
      ...remade,
      ...old.columns.map(({ name }) => name).filter(name => !findColumn(table, name)),
    ];
    const isSame = sameData(
      [previous.computed, previous.type, previous.nullable],
      [column.computed, column.type, column.nullable],
    );
    if (!isSame || changed.some(name => mentionsColumn(previous.computed?.sql, name)))
      remade.push(previous.name);
  }
  return remade;
}

export function diffTable(old: TableDescription, table: TableDescription): TableDiff {
  const differing = (facets: (column: ColumnDescription) => unknown): ColumnDescription[] =>
    table.columns.filter(column => {
      const previous = findColumn(old, column.name);
      return previous && !sameData(facets(previous), facets(column));
    });
  const namesOf = (columns: readonly ColumnDescription[]): string[] => columns.map(column => column.name);
  const retyped = namesOf(differing(column => column.type));
  const remade = remadeColumns(old, table, retyped);
  const dropped = sourcesFirst(old.columns)
    .filter(({ name }) => remade.includes(name) || !findColumn(table, name))
    .reverse();
  const isDisturbed = (part: Part): boolean =>
    dropped.some(({ name }) => usesColumn(part, name)) || retyped.some(name => sqlMentions(part, name));
  return {
    old,
    table,
    dropped,
    added: sourcesFirst(table.columns).filter(({ name }) => remade.includes(name) || !findColumn(old, name)),
    altered: differing(definitionOf).filter(({ name }) => !remade.includes(name)),
    unsettled: new Set(
      namesOf([...dropped, ...differing(({ type, nullable, identity }) => ({ type, nullable, identity }))]),
    ),
    ...diffParts(old, table, isDisturbed),
  };
}

function diffParts(
  old: TableDescription,
  table: TableDescription,
  isDisturbed: (part: Part) => boolean,
): Pick<TableDiff, 'droppedParts' | 'addedParts' | 'renamedParts'> {
  const addedParts = partsOf(table);
  const take = (isMatch: (part: Part) => boolean): Part | undefined => {
    const position = addedParts.findIndex(isMatch);
    return position < 0 ? undefined : addedParts.splice(position, 1)[0];
  };
  const changed = partsOf(old).filter(part => isDisturbed(part) || !take(other => sameData(other, part)));
  const renamedParts = changed.flatMap(previous => {
    const part = isDisturbed(previous)
      ? undefined
      : take(other => sameData(withPartName(other, previous.value.name), previous));
    return part ? [{ old: previous, part }] : [];
  });
  return {
    droppedParts: changed.filter(part => !renamedParts.some(pair => pair.old === part)).reverse(),
    addedParts,
    renamedParts,
  };
}

export function hasChanges({
  old,
  table,
  dropped,
  added,
  altered,
  droppedParts,
  addedParts,
  renamedParts,
}: TableDiff): boolean {
  return (
    old.comment !== table.comment ||
    [dropped, added, altered, droppedParts, addedParts, renamedParts].some(list => list.length > 0)
  );
}
