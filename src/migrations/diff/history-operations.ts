import { sameData } from '../../schema/canonical.js';
import type { SchemaDescription, TableDescription, TableReference } from '../../schema/description.js';
import { findTable, referenceTo, sameTable, tableId, tableLabel } from '../../schema/tables.js';
import { asideName, renameInOrder, type Draft } from './draft.js';

/** Comes before other changes, which then have no history to keep in step, and may take the names it frees. */
export function endOrRenameHistories(draft: Draft, target: SchemaDescription): void {
  const kept = draft.schema.tables.filter(table => table.history && findTable(target, table));
  const wanted = (table: TableReference): TableDescription['history'] => findTable(target, table)!.history;
  for (const table of kept.filter(one => !wanted(one))) {
    draft.losses.push(`drop the history of ${tableLabel(table)} with all its versions`);
    draft.add({ kind: 'dropHistory', table: referenceTo(table) });
  }
  const renamed = kept.filter(table => wanted(table) && !sameData(table.history, wanted(table)));
  renameInOrder(
    renamed.map(table => ({ from: table.history!.table, to: wanted(table)!.table })),
    {
      key: table => tableId(table).toLowerCase(),
      aside: table => ({ ...table, name: asideName(tableId(table)) }),
      rename(from, to) {
        const owner = draft.schema.tables.find(
          table => table.history && sameTable(table.history.table, from),
        )!;
        draft.add({
          kind: 'renameHistory',
          table: referenceTo(owner),
          history: { ...wanted(owner)!, table: to },
        });
      },
    },
  );
}

/** Comes last, so that the first versions have the tables' final form. */
export function startHistories(draft: Draft, target: SchemaDescription): void {
  for (const table of target.tables) {
    const { history } = table;
    if (history && !findTable(draft.schema, table)!.history)
      draft.add({ kind: 'addHistory', table: referenceTo(table), history });
  }
}
