import type { TableAlteration } from '../../../schema/changes.js';
import type { IndexDescription, TableDescription } from '../../../schema/description.js';
import type { Statement } from '../../../schema/statements.js';
import { findColumn, plainUniqueColumns } from '../../../schema/tables.js';
import {
  dataGuards,
  differencesOf,
  misfitMessage,
  needsConversion,
  refuseRows,
  type Differences,
} from '../../shared/schema/alterations.js';
import type { Constraint } from '../../shared/schema/table-sql.js';
import { flatName } from '../full-text.js';
import { conversionOf } from './conversions.js';
import { readTable, rebuildFrom, scriptedRebuild } from './rebuild.js';
import { sql } from './table-sql.js';
import { findClause, type TableEdit } from './table-text.js';

/** An alteration as SQLite sees it. */
export interface AlterationPlan {
  readonly edit: TableEdit;
  readonly differences: Differences;
  readonly guards: readonly Statement[];
  /** What to put in each column that does not keep its own values. */
  readonly values: ReadonlyMap<string, string>;
  readonly droppedIndexes: readonly IndexDescription[];
  readonly addedIndexes: readonly IndexDescription[];
  readonly rebuilds: boolean;
}

/** A key's name means nothing to SQLite, and is not worth a rebuild. A check's is in its error. */
function constraintsOnlyIn(table: TableDescription, other: TableDescription): Constraint[] {
  const spell = (holder: TableDescription, part: Constraint): string =>
    part.kind === 'check' ? sql.constraint(holder, part) : sql.constraintBody(holder, part);
  const others = sql.constraintsOf(other).map(part => spell(other, part));
  return sql.constraintsOf(table).filter(part => !others.includes(spell(table, part)));
}

function indexesOnlyIn(table: TableDescription, other: TableDescription): IndexDescription[] {
  const ordinary = (holder: TableDescription): IndexDescription[] =>
    holder.indexes.filter(index => !index.fullText);
  const others = ordinary(other).map(index => sql.createIndex(other, index));
  return ordinary(table).filter(index => !others.includes(sql.createIndex(table, index)));
}

function planValues(
  { before, after }: TableAlteration,
  differences: Differences,
): Pick<AlterationPlan, 'guards' | 'values'> {
  const guards: Statement[] = dataGuards(sql, before, differences);
  const values = new Map<string, string>();
  for (const { column, fill } of differences.added) {
    if (!fill) continue;
    const value = sql.value(before, column, fill);
    const only = fill.where === undefined ? undefined : sql.expression(before, fill.where);
    values.set(column.name, only === undefined ? value : `CASE WHEN (${only}) THEN ${value} END`);
  }
  for (const entry of differences.altered) {
    const { old, column, fill, using } = entry;
    const name = sql.quote(column.name);
    let value = using === undefined ? name : `(${sql.expression(before, using)})`;
    // What an expression gives is checked as a value of the new kind with no limits.
    const source =
      using === undefined
        ? old.type
        : { kind: column.type.kind, storeType: column.type.storeType, storedAs: column.type.storedAs };
    if (needsConversion(entry) || (using !== undefined && !column.type.values && !column.type.element)) {
      const conversion = conversionOf(value, source, column.type);
      const misfits = conversion.misfits.filter(Boolean);
      if (misfits.length > 0)
        guards.push(refuseRows(sql, before, misfits.join(' OR '), misfitMessage(before, column)));
      value = conversion.value;
    }
    if (fill) value = `coalesce(${value}, ${sql.value(after, column, fill)})`;
    if (value !== name) values.set(column.name, value);
  }
  return { guards, values };
}

export function planAlteration(change: TableAlteration): AlterationPlan {
  const { before, after } = change;
  const differences = differencesOf(change);
  const redefined = differences.altered
    .filter(({ old, column }) => sql.columnDefinition(before, old) !== sql.columnDefinition(after, column))
    .map(({ column }) => column.name);
  const edit = {
    before,
    after,
    redefined,
    dropped: constraintsOnlyIn(before, after),
    added: constraintsOnlyIn(after, before),
  };
  const { guards, values } = planValues(change, differences);
  const isAddable = differences.added.every(
    ({ column }) =>
      !column.computed?.stored &&
      (column.default ? !sql.defaultOf(after, column)!.startsWith('(') : column.nullable),
  );
  const keepsColumn = after.columns.some(column => !column.computed && findColumn(before, column.name));
  return {
    edit,
    differences,
    guards,
    values,
    droppedIndexes: indexesOnlyIn(before, after),
    addedIndexes: indexesOnlyIn(after, before),
    rebuilds:
      !isAddable ||
      !keepsColumn ||
      redefined.length + edit.dropped.length + edit.added.length + values.size > 0,
  };
}

/** In a database that Mortise adopted, a unique index may have another name, or be a constraint of the table. */
function dropIndex(table: TableDescription, index: IndexDescription): Statement {
  const name = flatName(table.schema, index.name);
  const columns = plainUniqueColumns(index);
  if (!columns) return `DROP INDEX ${sql.quote(name)}`;
  const isAlike = `l.origin = 'c' AND l."unique" AND NOT l.partial AND (SELECT group_concat(name) FROM pragma_index_info(l.name)) = ${sql.text(columns.join())}`;
  const found = `FROM pragma_index_list(${sql.nameOf(table)}) AS l WHERE l.name = ${sql.text(name)} OR (${isAlike}) ORDER BY l.name = ${sql.text(name)} DESC LIMIT 1`;
  return { generatedBy: `SELECT printf('DROP INDEX "%w"', l.name) AS statement ${found}` };
}

export function uniqueConstraintsFor({ droppedIndexes, edit }: AlterationPlan): Constraint[] {
  const keys = sql
    .constraintsOf(edit.before)
    .flatMap(part => (part.kind === 'uniqueKey' ? [part.value.columns.join()] : []));
  return droppedIndexes.flatMap(index => {
    const columns = plainUniqueColumns(index);
    return columns && !keys.includes(columns.join())
      ? [{ kind: 'uniqueKey', value: { columns } } as const]
      : [];
  });
}

function alterInPlace({ edit: { after }, differences }: AlterationPlan): Statement[] {
  const alter = `ALTER TABLE ${sql.quoteTable(after)}`;
  return [
    ...differences.dropped.map(({ name }) => `${alter} DROP COLUMN ${sql.quote(name)}`),
    ...differences.added.map(({ column }) => `${alter} ADD COLUMN ${sql.columnDefinition(after, column)}`),
  ];
}

function changeDefinition(plan: AlterationPlan): Statement[] {
  const { edit, values, rebuilds } = plan;
  const uniques = uniqueConstraintsFor(plan);
  if (!rebuilds && uniques.length === 0) return alterInPlace(plan);
  const isConstraint = {
    refuseIf: `SELECT 1 FROM pragma_index_list(${sql.nameOf(edit.before)}) WHERE origin = 'u' LIMIT 1 OFFSET ${edit.before.uniqueKeys.length}`,
    message: `${edit.before.name} has a unique constraint that a script cannot drop. Use "mortise database update" or a bundle.`,
  };
  return [
    {
      scripted: rebuilds ? scriptedRebuild(edit, values) : [isConstraint, ...alterInPlace(plan)],
      async adapt(session) {
        const text = await readTable(session, edit.before);
        const inTable = uniques.filter(part => findClause(text, edit.before, part));
        if (!rebuilds && inTable.length === 0) return alterInPlace(plan);
        return rebuildFrom(text, { ...edit, dropped: [...edit.dropped, ...inTable] }, values);
      },
    },
  ];
}

export function alterTable(plan: AlterationPlan): Statement[] {
  const { before, after } = plan.edit;
  return [
    ...plan.guards,
    ...plan.droppedIndexes.map(index => dropIndex(before, index)),
    ...changeDefinition(plan),
    ...plan.addedIndexes.map(index => sql.createIndex(after, index)),
  ];
}
