import type { HistoryDescription, TableReference } from '../../schema/description.js';
import { findColumn, tableLabel } from '../../schema/tables.js';
import type { TablePair } from './parts.js';

/** A table whose triggers are gone has no history as far as this goes, whatever tables are left. */
export async function compareHistory(
  { session, dialect, model, live, findings, label }: TablePair,
  place: (table: TableReference) => TableReference,
): Promise<void> {
  if (model.history && !live.history) findings.missing('history', `of ${label}`);
  if (live.history && !model.history) findings.extra('history', `of ${label}`);
  if (!model.history || !live.history) return;
  const names = ({ table, validFrom, validTo }: HistoryDescription): string =>
    `${tableLabel(place(table))} (${validFrom}, ${validTo})`;
  findings.compare('history', `of ${label}`, 'names', names(model.history), names(live.history));

  const { columns } = live.history;
  if (!columns) return;
  const kept = dialect.comparison.asStored({ ...live, columns, checks: [], indexes: [] });
  for (const { name, type } of live.columns) {
    const subject = `${tableLabel(live.history.table)}.${name}`;
    const copy = findColumn(kept, name);
    if (!copy) {
      if (findColumn(model, name)) findings.missing('column', subject);
    } else if (
      copy.type.kind !== type.kind ||
      (copy.type.length ?? Infinity) < (type.length ?? Infinity) ||
      copy.type.scale !== type.scale
    ) {
      const [mine, theirs] = [
        await dialect.comparison.typeOf(session, live, name),
        await dialect.comparison.typeOf(session, kept, name),
      ];
      findings.compare('column', subject, 'type', mine, theirs);
    }
  }
}
