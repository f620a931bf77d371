import { sameData } from '../../schema/canonical.js';
import { withoutCycles } from '../../schema/dependency-order.js';
import type {
  ForeignKeyDescription,
  SchemaDescription,
  TableDescription,
  TableReference,
} from '../../schema/description.js';
import { listedColumns, partsOf, withPartName, type Part } from '../../schema/parts.js';
import { findTable, referenceTo, sameNames, sameTable, tableId, tableLabel } from '../../schema/tables.js';
import { requireTable } from '../operations/apply.js';
import { addColumns, alterColumns, dropColumns } from './column-operations.js';
import { asideName, Draft, renameInOrder } from './draft.js';
import { endOrRenameHistories, startHistories } from './history-operations.js';
import type { TableMatch } from './renames.js';
import { diffTable, hasChanges, type TableDiff } from './table-diff.js';

/** Tables that leave or join the migrations' care, and stay in the database as they are. */
export interface Handover {
  readonly released?: readonly TableDescription[];
  readonly adopted?: readonly TableDescription[];
}

/** The operations that turn one schema into another, in an order that suits every database. */
export function diffSchemas(
  old: SchemaDescription,
  target: SchemaDescription,
  matches: readonly TableMatch[],
  { released = [], adopted = [] }: Handover = {},
): Draft {
  const draft = new Draft(old);
  if (released.length > 0)
    draft.add({
      kind: 'assume',
      operations: released.map(table => ({ kind: 'dropTable', table: referenceTo(table) })),
    });
  dropTables(
    draft,
    draft.schema.tables.filter(table => !matches.some(({ from }) => sameTable(from, table))),
  );
  renameTables(draft, matches);
  endOrRenameHistories(draft, target);
  for (const match of matches) renameColumns(draft, match, findTable(target, match.to)!);
  if (adopted.length > 0)
    draft.add({
      kind: 'assume',
      operations: adopted.map(table => ({ kind: 'createTable', table })),
    });

  const created = target.tables.filter(table => !findTable(draft.schema, table));
  const diffs = target.tables
    .filter(table => !created.includes(table))
    .map(table => diffTable(requireTable(draft.schema, table), table));
  for (const diff of diffs) remakeDisturbedKeys(diff, diffs);

  // A foreign key to a table that changes too goes before all changes, and comes after them.
  const changing = [...created, ...diffs.filter(hasChanges).map(diff => diff.table)];
  const mustWait = (part: Part, table: TableReference): boolean =>
    part.kind === 'foreignKey' &&
    !sameTable(part.value.principal, table) &&
    changing.some(other => sameTable(other, part.value.principal));
  for (const { table, droppedParts } of diffs)
    for (const part of extract(droppedParts, one => mustWait(one, table))) dropPart(draft, table, part);
  const later = diffs.flatMap(({ table, addedParts }) =>
    extract(addedParts, part => mustWait(part, table)).map(part => ({ table, part })),
  );

  for (const diff of diffs) freeWantedNames(draft, diff, diffs);
  for (const diff of diffs) alterTable(draft, diff);
  createTables(draft, created);
  for (const { table, part } of later) addPart(draft, table, part);
  startHistories(draft, target);
  return draft;
}

function extract<Item>(items: Item[], isWanted: (item: Item) => boolean): Item[] {
  const wanted = items.filter(isWanted);
  items.splice(0, Infinity, ...items.filter(item => !wanted.includes(item)));
  return wanted;
}

function addPart(draft: Draft, table: TableReference, part: Part): void {
  draft.add({ kind: 'addPart', table: referenceTo(table), part });
}

function dropPart(draft: Draft, table: TableReference, { kind, value }: Part): void {
  draft.add({ kind: 'dropPart', table: referenceTo(table), of: kind, name: value.name! });
}

function renamePart(draft: Draft, table: TableReference, { kind, value }: Part, to: string): void {
  draft.add({ kind: 'renamePart', table: referenceTo(table), of: kind, name: value.name!, to });
}

function createTables(draft: Draft, created: readonly TableDescription[]): void {
  const { tables, deferred } = withoutCycles(created);
  for (const table of tables) draft.add({ kind: 'createTable', table });
  for (const { table, key } of deferred) addPart(draft, table, { kind: 'foreignKey', value: key });
}

function dropTables(draft: Draft, dropped: readonly TableDescription[]): void {
  const { tables, deferred } = withoutCycles(dropped);
  const fromOthers = draft.schema.tables
    .filter(table => !dropped.includes(table))
    .flatMap(table =>
      table.foreignKeys
        .filter(key => dropped.some(other => sameTable(other, key.principal)))
        .map(key => ({ table, key })),
    );
  for (const { table, key } of [...fromOthers, ...deferred])
    dropPart(draft, table, { kind: 'foreignKey', value: key });
  for (const table of tables.reverse()) {
    draft.losses.push(
      `drop the table ${tableLabel(table)} with its rows${table.history ? ' and their history' : ''}`,
    );
    draft.add({ kind: 'dropTable', table: referenceTo(table) });
  }
}

function renameTables(draft: Draft, matches: readonly TableMatch[]): void {
  renameInOrder(
    matches
      .filter(({ from, to }) => !sameTable(from, to))
      .map(({ from, to }) => ({ from: referenceTo(from), to: referenceTo(to) })),
    {
      key: table => tableId(table).toLowerCase(),
      aside: table => ({ ...table, name: asideName(tableId(table)) }),
      rename: (table, to) => draft.add({ kind: 'renameTable', table, to }),
    },
  );
}

function renameColumns(draft: Draft, { to: table, columns }: TableMatch, target: TableDescription): void {
  // A column that is to be dropped steps aside if another takes its name.
  const isWanted = (name: string): boolean =>
    target.columns.some(column => column.name.toLowerCase() === name.toLowerCase());
  const renames = requireTable(draft.schema, table).columns.map(({ name }) => ({
    from: name,
    to: columns.get(name) ?? (isWanted(name) ? asideName(`dropped ${name}`) : name),
  }));
  renameInOrder(
    renames.filter(({ from, to }) => from !== to),
    {
      key: name => name.toLowerCase(),
      aside: asideName,
      rename: (name, to) => draft.add({ kind: 'renameColumn', table: referenceTo(table), name, to }),
    },
  );
}

/** A foreign key cannot stay while a column at either end changes, or the key that it points at is dropped. */
function remakeDisturbedKeys(diff: TableDiff, diffs: readonly TableDiff[]): void {
  const isDisturbed = (key: ForeignKeyDescription): boolean => {
    const principal = diffs.find(other => sameTable(other.table, key.principal));
    const isTarget = (part: Part): boolean =>
      part.kind !== 'foreignKey' &&
      sameNames(listedColumns(part).toSorted(), key.principalColumns.toSorted());
    return (
      key.columns.some(name => diff.unsettled.has(name)) ||
      (!!principal &&
        (key.principalColumns.some(name => principal.unsettled.has(name)) ||
          principal.droppedParts.some(isTarget)))
    );
  };
  for (const value of diff.old.foreignKeys.filter(isDisturbed)) {
    if (diff.droppedParts.some(part => part.value === value)) continue;
    const [renamed] = extract(diff.renamedParts, pair => pair.old.value === value);
    diff.droppedParts.unshift({ kind: 'foreignKey', value });
    diff.addedParts.push(renamed?.part ?? partsOf(diff.table).find(part => sameData(part.value, value))!);
  }
}

/** Names of keys and indexes belong to a whole schema, so one that passes to something else is given up first. */
function freeWantedNames(draft: Draft, diff: TableDiff, diffs: readonly TableDiff[]): void {
  const isNamed = (part: Part, name: string): boolean =>
    part.value.name!.toLowerCase() === name.toLowerCase();
  const isWanted = (part: Part): boolean =>
    diffs.some(
      other =>
        other.renamedParts.some(
          pair =>
            pair.old !== part &&
            isNamed(pair.part, part.value.name!) &&
            (other !== diff || !diff.droppedParts.includes(part)),
        ) ||
        (other !== diff && other.addedParts.some(added => isNamed(added, part.value.name!))),
    );
  const stepAside = (part: Part): Part => {
    if (!isWanted(part)) return part;
    const name = asideName(`${tableId(diff.table)} ${part.kind} ${part.value.name}`);
    renamePart(draft, diff.table, part, name);
    return withPartName(part, name);
  };
  diff.droppedParts.splice(0, Infinity, ...diff.droppedParts.map(stepAside));
  diff.renamedParts = diff.renamedParts.map(({ old, part }) => ({ old: stepAside(old), part }));
}

function alterTable(draft: Draft, diff: TableDiff): void {
  const { old, table, added } = diff;
  for (const part of diff.droppedParts) dropPart(draft, table, part);
  for (const pair of diff.renamedParts) renamePart(draft, table, pair.old, pair.part.value.name!);
  // New columns come before the drops, so that a step which copies values can be put between them.
  const early = added.filter(
    column => !column.computed && !diff.dropped.some(({ name }) => name === column.name),
  );
  addColumns(draft, diff, early);
  dropColumns(draft, diff);
  alterColumns(draft, diff);
  addColumns(
    draft,
    diff,
    added.filter(column => !early.includes(column)),
  );
  for (const part of diff.addedParts) addPart(draft, table, part);
  if (old.comment !== table.comment)
    draft.add({ kind: 'setComment', table: referenceTo(table), comment: table.comment });
}
