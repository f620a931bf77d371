import { WRITER_COLUMN } from '../../../model/temporal.js';
import { sameData } from '../../../schema/canonical.js';
import { dependsOnRow, type PlannedChange, type SchemaChange } from '../../../schema/changes.js';
import type { DefaultDescription } from '../../../schema/description.js';
import type { SchemaDialect } from '../../../schema/schema-dialect.js';
import type { Statement, Step } from '../../../schema/statements.js';
import { differencesOf, type AddedColumn, type Attachment } from './alterations.js';
import { historyChangesOf, historyTableOf, isTemporal, sidesOf, type Temporal } from './history-table.js';
import type { TableSql } from './table-sql.js';

/** What one database needs to keep history by triggers. */
export interface HistoryTriggers {
  readonly sql: TableSql;
  /** The clock, cut to whole milliseconds. */
  readonly now: string;
  /** The end of a current version. */
  readonly end: string;
  /** For a table that has a key. */
  triggersOf(table: Temporal): Attachment[];
  /** The triggers of other tables that a change ends and starts, where cascades fire none. */
  cascadesAround?(planned: PlannedChange): {
    readonly drop: readonly Step[];
    readonly create: readonly Step[];
  };
}

/** Spells the pieces that all statements on one table's history are made of. */
export class HistorySql {
  readonly history: string;
  readonly source: string;
  readonly columns: readonly string[];
  readonly key: readonly string[];
  readonly from: string;
  readonly to: string;
  readonly writer: string;

  constructor(sql: TableSql, table: Temporal, quoteTable = sql.quoteTable.bind(sql)) {
    this.history = quoteTable(table.history.table);
    this.source = quoteTable(table);
    this.columns = table.columns.map(column => sql.quote(column.name));
    this.key = table.primaryKey!.columns.map(column => sql.quote(column));
    this.from = sql.quote(table.history.validFrom);
    this.to = sql.quote(table.history.validTo);
    this.writer = sql.quote(WRITER_COLUMN);
  }

  /** The start of a statement that adds versions. The period and the writer follow the table's columns. */
  get insert(): string {
    return `INSERT INTO ${this.history} (${[...this.columns, this.from, this.to, this.writer].join(', ')})`;
  }

  columnsOf(row: string): string[] {
    return this.columns.map(column => `${row}.${column}`);
  }

  keyOf(row: string): string[] {
    return this.key.map(column => `${row}.${column}`);
  }

  hasKey(row: string, values: readonly string[]): string {
    return this.keyOf(row)
      .map((column, at) => `${column} = ${values[at]}`)
      .join(' AND ');
  }
}

/** Past versions need a value only where the property cannot be null, or follows from the others. */
function pastValue({ column, fill }: AddedColumn): DefaultDescription | undefined {
  if (column.computed) return { kind: 'sql', sql: column.computed.sql };
  return column.nullable ? undefined : (fill ?? column.default);
}

function fillPast({ sql }: HistoryTriggers, table: Temporal, added: readonly AddedColumn[]): string[] {
  const history = historyTableOf(table);
  return added.flatMap(entry => {
    const value = pastValue(entry);
    return value
      ? `UPDATE ${sql.quoteTable(history)} SET ${sql.quote(entry.column.name)} = ${sql.value(history, entry.column, value)}`
      : [];
  });
}

/** Statements that make the current versions agree with the table, after it changed with no trigger watching. */
function catchUp(
  { sql, now, end }: HistoryTriggers,
  table: Temporal,
): Record<'values' | 'missing' | 'gone', string[]> {
  const names = new HistorySql(sql, table);
  const { history, source, from, to } = names;
  const isRow = names.hasKey('live', names.keyOf(history));
  const live = `FROM ${source} AS live WHERE ${isRow}`;
  const copies = names.columns
    .filter(column => !names.key.includes(column))
    .map(column => `${column} = (SELECT live.${column} ${live})`);
  const start = `${from} = CASE WHEN ${from} = ${end} THEN ${now} ELSE ${from} END`;
  return {
    values: [
      `UPDATE ${history} SET ${[...copies, start].join(', ')} WHERE ${to} = ${end} AND EXISTS (SELECT 1 ${live})`,
    ],
    missing: [
      `${names.insert} SELECT ${names.columnsOf('live').join(', ')}, ${now}, ${end}, NULL FROM ${source} AS live WHERE NOT EXISTS (SELECT 1 FROM ${history} WHERE ${isRow} AND ${history}.${to} = ${end})`,
    ],
    gone: [
      `UPDATE ${history} SET ${to} = ${now} WHERE ${to} = ${end} AND ${from} < ${end} AND NOT EXISTS (SELECT 1 ${live})`,
    ],
  };
}

function columnChanges(change: SchemaChange): {
  added: readonly AddedColumn[];
  changesValues: boolean;
  onlyAdds: boolean;
} {
  if (change.kind !== 'alterTable') return { added: [], changesValues: false, onlyAdds: false };
  const { added, altered, dropped } = differencesOf(change);
  const getsValue = ({ column, fill }: AddedColumn): unknown =>
    fill ?? column.default ?? column.computed ?? column.identity;
  return {
    added,
    changesValues: added.some(getsValue) || altered.some(({ fill, using }) => (fill ?? using) !== undefined),
    onlyAdds:
      added.length > 0 &&
      altered.length + dropped.length === 0 &&
      added.every(({ fill }) => !dependsOnRow(fill)),
  };
}

/** A step's last statement is the one that lasts, so all before it can be tried while the triggers still work. */
function splitChecks([first = [], ...rest]: readonly Step[]): [checks: Statement[], steps: Step[]] {
  return [first.slice(0, -1), [first.slice(-1), ...rest]];
}

/** The steps that change the table and its history table, and the checks that can come before them all. */
function tableSteps(
  base: SchemaDialect,
  planned: PlannedChange,
  historyChanges: readonly SchemaChange[],
): [checks: Statement[], steps: Step[]] {
  const { change, schema } = planned;
  const own = base.ddl.steps(planned);
  const ofHistory = historyChanges.flatMap(other => base.ddl.steps({ change: other, schema }));
  // The history table shares the native types of the columns that go, so it lets go of them first.
  const groups =
    change.kind === 'dropTable' || change.kind === 'alterTable' ? [ofHistory, own] : [own, ofHistory];
  if (base.transactionalDdl || change.kind !== 'alterTable') return [[], groups.flat()];
  const split = groups.map(splitChecks);
  return [split.toReversed().flatMap(pair => pair[0]), split.flatMap(pair => pair[1])];
}

function stepsOf(base: SchemaDialect, triggers: HistoryTriggers, planned: PlannedChange): Step[] {
  const { change } = planned;
  const [before, after] = sidesOf(change);
  const cascades = triggers.cascadesAround?.(planned) ?? { drop: [], create: [] };
  if (!isTemporal(before) && !isTemporal(after) && cascades.drop.length + cascades.create.length === 0)
    return base.ddl.steps(planned);

  const [old, current] = [before, after].map(table =>
    isTemporal(table) && table.primaryKey ? triggers.triggersOf(table) : [],
  );
  const { added, changesValues, onlyAdds } = columnChanges(change);
  const historyChanges = historyChangesOf(change);
  const retypes = historyChanges.some(
    other => other.kind === 'alterTable' && !sameData(other.before.columns, other.after.columns),
  );
  const remakes = changesValues || retypes || !sameData(old, current);
  const drops = [...(remakes ? old : []).map(one => one.drop), ...cascades.drop];
  const [checks, changes] = tableSteps(base, planned, historyChanges);
  if (isTemporal(after)) changes.push(...fillPast(triggers, after, added).map(statement => [statement]));

  // Without transactional DDL, others can write while the triggers are away, so that time is kept short.
  const isExposed = !base.transactionalDdl;
  const steps = [
    ...(isExposed && onlyAdds ? [...changes, ...drops] : [...drops, ...changes]),
    ...(remakes ? current : []).map(one => one.create),
    ...cascades.create,
  ];
  if (before && isTemporal(after) && current.length > 0 && remakes) {
    const { values, missing, gone } = catchUp(triggers, after);
    const wasUnwatched = isTemporal(before) && (isExposed || old.length === 0);
    if (changesValues || wasUnwatched) steps.push(values);
    if (wasUnwatched) steps.push(gone);
    if (wasUnwatched || !isTemporal(before)) steps.push(missing);
  }
  const [first = [], ...rest] = steps.filter(step => step.length > 0);
  return isExposed ? [[...checks, ...first], ...rest] : [steps.flat()];
}

/** Adds history tables and their triggers to a dialect that knows nothing of them. */
export function withHistory(base: SchemaDialect, triggers: HistoryTriggers): SchemaDialect {
  const withHistoryTables = (planned: PlannedChange): PlannedChange[] => [
    planned,
    ...historyChangesOf(planned.change).map(change => ({ change, schema: planned.schema })),
  ];
  return {
    ...base,
    ddl: {
      ...base.ddl,
      steps: planned => stepsOf(base, triggers, planned),
      surroundings: changes => base.ddl.surroundings(changes.flatMap(withHistoryTables)),
    },
    async clear(session, tables) {
      await base.clear(session, tables);
      // Last, since deleting the rows writes to them.
      const histories = tables.filter(isTemporal).map(historyTableOf);
      if (histories.length > 0) await base.clear(session, histories);
    },
  };
}
