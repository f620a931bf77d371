import { sameData } from '../../schema/canonical.js';
import type { ColumnDescription, DefaultDescription } from '../../schema/description.js';
import { mentionsColumn } from '../../schema/sql-text.js';
import { findColumn, referenceTo, tableLabel } from '../../schema/tables.js';
import { isConvertible, isWidening, typeLabel } from '../../schema/type-changes.js';
import { ASIDE } from '../operations/apply.js';
import type { Draft } from './draft.js';
import { fillForNew, fillForRequired, needsFill } from './fills.js';
import type { TableDiff } from './table-diff.js';

/** A column that stops being computed keeps its values, if they can be worked out once more. */
function lastComputation(
  { old, table, dropped, altered }: TableDiff,
  name: string,
): DefaultDescription | undefined {
  const [previous, column] = [findColumn(old, name), findColumn(table, name)];
  if (!previous?.computed || !column || column.computed || !sameData(previous.type, column.type))
    return undefined;
  const { sql } = previous.computed;
  const retyped = altered.filter(other => !sameData(other.type, findColumn(old, other.name)!.type));
  const isLost = [...dropped, ...retyped].some(
    other => other.name !== name && mentionsColumn(sql, other.name),
  );
  return isLost ? undefined : { kind: 'sql', sql };
}

export function dropColumns(draft: Draft, diff: TableDiff): void {
  for (const { name, computed, renamedFrom } of diff.dropped) {
    const heir = findColumn(diff.table, name);
    if (!computed || (heir && !heir.computed && !lastComputation(diff, name))) {
      draft.losses.push(
        `drop the column ${tableLabel(diff.table)}.${name.startsWith(ASIDE) ? renamedFrom : name} with its values${diff.old.history ? ', also from every past version' : ''}`,
      );
    }
    draft.add({ kind: 'dropColumn', table: referenceTo(diff.table), name });
  }
}

export function addColumns(draft: Draft, diff: TableDiff, columns: readonly ColumnDescription[]): void {
  const { table } = diff;
  for (const column of columns) {
    const label = `${tableLabel(table)}.${column.name}`;
    const fill = lastComputation(diff, column.name) ?? fillForNew(diff, column);
    if (needsFill(diff, column) && !fill)
      draft.warnings.push(
        `${label} is required, and no one value suits it. If the table has rows, give it a "fill" or a "fillSql".`,
      );
    if (fill?.kind === 'value' && !column.initial)
      draft.warnings.push(
        `${label} is required, so the rows that are there get ${JSON.stringify(fill.value)}. Change its "fill" for another value.`,
      );
    draft.add({ kind: 'addColumn', table: referenceTo(table), column, fill });
  }
}

export function alterColumns(draft: Draft, { old, table, altered }: TableDiff): void {
  for (const column of altered) {
    const previous = findColumn(old, column.name)!;
    const warn = (message: string): number =>
      draft.warnings.push(`${tableLabel(table)}.${column.name} ${message}`);
    const change = `changes from ${typeLabel(previous.type)} to ${typeLabel(column.type)}`;
    if (!sameData(previous.type, column.type)) {
      if (!isConvertible(previous.type, column.type))
        warn(`${change}. If it has values, give it a "using" expression.`);
      else if (!isWidening(previous.type, column.type) || column.type.storeType)
        warn(`${change}. The migration fails if a value does not fit.`);
    }
    const isNowRequired = previous.nullable && !column.nullable;
    const fill = isNowRequired ? fillForRequired(table, column) : undefined;
    if (isNowRequired)
      warn(
        fill
          ? 'is now required, so its nulls get the value of its "fill".'
          : 'is now required. If it has nulls, give it a "fill".',
      );
    draft.add({
      kind: 'alterColumn',
      table: referenceTo(table),
      column: { ...column, renamedFrom: undefined },
      fill,
    });
  }
}
