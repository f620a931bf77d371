import { sameData } from '../../../schema/canonical.js';
import type { ColumnData, SchemaChange, TableAlteration } from '../../../schema/changes.js';
import { sourcesFirst } from '../../../schema/dependency-order.js';
import type { ColumnDescription, TableDescription } from '../../../schema/description.js';
import { partsOf, type Part } from '../../../schema/parts.js';
import type { Guard, Statement, Step } from '../../../schema/statements.js';
import { findColumn, tableLabel } from '../../../schema/tables.js';
import { isConvertible, isWidening, typeLabel } from '../../../schema/type-changes.js';
import type { EnumCheck, TableSql } from './table-sql.js';

export interface AddedColumn extends ColumnData {
  readonly column: ColumnDescription;
}

export interface AlteredColumn extends AddedColumn {
  readonly old: ColumnDescription;
}

/** An alteration taken apart. Each list is in an order in which it can be carried out. */
export interface Differences {
  readonly droppedParts: readonly Part[];
  readonly renamedParts: readonly (readonly [Part, Part])[];
  readonly addedParts: readonly Part[];
  readonly dropped: readonly ColumnDescription[];
  readonly altered: readonly AlteredColumn[];
  readonly added: readonly AddedColumn[];
}

export function differencesOf({ before, after, data, renamed }: TableAlteration): Differences {
  const [oldParts, newParts] = [partsOf(before), partsOf(after)];
  const successor = (part: Part): Part | undefined =>
    newParts.find(other => other.value === (renamed.get(part.value) ?? part.value));
  const kept = oldParts.flatMap(part => (successor(part) ? [[part, successor(part)!] as const] : []));
  const columns = sourcesFirst(after.columns).map(column => ({
    column,
    old: findColumn(before, column.name),
    ...data.get(column.name),
  }));
  return {
    droppedParts: oldParts.filter(part => !successor(part)).reverse(),
    renamedParts: kept.filter(([old, part]) => old.value.name !== part.value.name),
    addedParts: newParts.filter(part => !kept.some(pair => pair[1] === part)),
    dropped: sourcesFirst(before.columns)
      .filter(column => !findColumn(after, column.name))
      .reverse(),
    altered: columns.filter(
      (entry): entry is AlteredColumn =>
        !!entry.old && (entry.old !== entry.column || data.has(entry.column.name)),
    ),
    added: columns.filter(entry => !entry.old),
  };
}

export function changesType({ old, column }: AlteredColumn): boolean {
  return !sameData(old.type, column.type);
}

/** The enum checks that go and that come. One on a column whose type changes does both. */
export function enumCheckChanges(
  sql: TableSql,
  before: TableDescription,
  after: TableDescription,
  remadeColumns: readonly string[] = [],
): { readonly dropped: EnumCheck[]; readonly added: EnumCheck[] } {
  const [old, current] = [sql.enumChecks(before), sql.enumChecks(after)];
  const isIn = (checks: readonly EnumCheck[], check: EnumCheck): boolean =>
    !remadeColumns.includes(check.column) &&
    checks.some(other => sameData(other, check)) &&
    sameData(findColumn(before, check.column)?.type, findColumn(after, check.column)?.type);
  return {
    dropped: old.filter(check => !isIn(current, check)),
    added: current.filter(check => !isIn(old, check)),
  };
}

/** Something that a table's description implies and that lives outside the table, such as a trigger. */
export interface Attachment {
  readonly create: readonly Statement[];
  readonly drop: readonly Statement[];
}

/** Puts `steps` between dropping the attachments that a change ends and creating those it starts. */
export function withAttachments(
  change: SchemaChange,
  attachmentsOf: (table: TableDescription) => Attachment[],
  steps: readonly Step[],
  remakeAll = false,
): Step[] {
  const old =
    change.kind === 'createTable' ? [] : attachmentsOf('table' in change ? change.table : change.before);
  const current =
    change.kind === 'dropTable' ? [] : attachmentsOf('table' in change ? change.table : change.after);
  const only = (these: Attachment[], others: Attachment[]): Attachment[] =>
    these.filter(one => remakeAll || !others.some(other => sameData(one.create, other.create)));
  return [
    ...only(old, current).map(one => one.drop),
    ...steps,
    ...only(current, old).map(one => one.create),
  ].filter(step => step.length > 0);
}

export function refuseRows(
  sql: TableSql,
  table: TableDescription,
  condition: string | undefined,
  message: string,
): Guard {
  const where = condition === undefined ? '' : ` WHERE ${condition}`;
  return { refuseIf: sql.firstRow(sql.quoteTable(table) + where), message };
}

export function misfitMessage(
  table: TableDescription,
  { name, type }: ColumnDescription,
  as = typeLabel(type),
): string {
  return `${tableLabel(table)}.${name} has values that do not fit ${as}. Change them first, or give alterColumn a "using" expression.`;
}

/** What every database checks alike before it touches a row, so that no value is cut, rounded or made up. */
export function dataGuards(sql: TableSql, table: TableDescription, { added, altered }: Differences): Guard[] {
  const guards: Guard[] = [];
  const refuse = (condition: string | undefined, message: string): number =>
    guards.push(refuseRows(sql, table, condition, message));
  for (const { column, fill } of added) {
    if (column.nullable || fill || column.default || column.computed || column.identity) continue;
    refuse(
      undefined,
      `${tableLabel(table)} has rows, and its new column ${column.name} is required. Give addColumn a "fill", or add the column as nullable first.`,
    );
  }
  for (const entry of altered) {
    const { old, column, fill, using } = entry;
    if (using !== undefined || column.computed) continue;
    const name = sql.quote(column.name);
    const label = `${tableLabel(table)}.${column.name}`;
    if (old.nullable && !column.nullable && !fill) {
      refuse(
        `${name} IS NULL`,
        `${label} has nulls and is to be required. Give alterColumn a "fill", or set them first.`,
      );
    }
    if (!changesType(entry)) continue;
    if (!isConvertible(old.type, column.type)) {
      refuse(
        `${name} IS NOT NULL`,
        `${label} has values, and ${typeLabel(old.type)} does not convert to ${typeLabel(column.type)} by itself. Give alterColumn a "using" expression.`,
      );
    } else if (column.type.values && !isWidening(old.type, column.type)) {
      refuse(`${sql.asText(name)} NOT IN (${sql.texts(column.type.values)})`, misfitMessage(table, column));
    }
  }
  return guards;
}

/** Whether the dialect is to convert the column's values, and check that each survives. */
export function needsConversion(entry: AlteredColumn): boolean {
  const { old, column, using } = entry;
  return (
    using === undefined && !column.computed && changesType(entry) && isConvertible(old.type, column.type)
  );
}

export function fillStatement(sql: TableSql, table: TableDescription, { column, fill }: AddedColumn): string {
  const name = sql.quote(column.name);
  const only = fill!.where === undefined ? '' : ` AND (${sql.expression(table, fill!.where)})`;
  return `UPDATE ${sql.quoteTable(table)} SET ${name} = ${sql.value(table, column, fill!)} WHERE ${name} IS NULL${only}`;
}
