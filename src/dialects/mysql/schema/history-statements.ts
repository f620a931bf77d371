import type { TableReference } from '../../../schema/description.js';
import type { Attachment } from '../../shared/schema/alterations.js';
import { HistorySql } from '../../shared/schema/history-ddl.js';
import type { Temporal } from '../../shared/schema/history-table.js';
import { BEGAN, OPEN_END } from '../history.js';
import type { MysqlTableSql } from './table-sql.js';

// A read of a range would lock gaps, and inserts of neighbouring keys would deadlock. So each key keeps one
// row with the open end, which is only ever found by its whole key. When the key's row is deleted, that one
// becomes a mark: it starts at the open end, has no values, and holds the time of the deletion as its writer.

const EPOCH = "TIMESTAMP '1970-01-01 00:00:00'";
const DEFAULT_SCHEMA = 'mortise_default_schema';

export function wholeMilliseconds(instant: string): string {
  return `${instant} - INTERVAL (MICROSECOND(${instant}) % 1000) MICROSECOND`;
}

function asWriter(instant: string): string {
  return `TIMESTAMPDIFF(MICROSECOND, ${EPOCH}, ${instant}) * 1000`;
}

const DECLARATIONS = [
  `DECLARE mortise_began DATETIME(6) DEFAULT COALESCE(${BEGAN}, UTC_TIMESTAMP(6))`,
  `DECLARE mortise_now DATETIME(3) DEFAULT ${wholeMilliseconds('mortise_began')}`,
  `DECLARE mortise_me BIGINT DEFAULT ${asWriter('mortise_began')} + CONNECTION_ID() % 1000`,
  'DECLARE mortise_at, mortise_from DATETIME(3)',
  'DECLARE mortise_by, mortise_wait BIGINT',
];

/** Waits out the millisecond that was written, so that the next transaction gets a later one. */
const WAIT = [
  'SET mortise_wait = TIMESTAMPDIFF(MICROSECOND, UTC_TIMESTAMP(6), mortise_at) + 1000 - TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6))',
  'IF mortise_wait BETWEEN 1 AND 2000 THEN DO SLEEP(mortise_wait * 1e-6); END IF',
];

export function lines(statements: readonly string[]): string {
  return statements.map(statement => `${statement};\n`).join('');
}

/** Writes the triggers of one table. */
export class TriggerWriter {
  constructor(
    readonly sql: MysqlTableSql,
    private readonly table: TableReference,
  ) {}

  /** In a trigger, a table with no schema is looked for in the trigger's own. */
  readonly quoteTable = ({ schema, name }: TableReference): string =>
    this.sql.quoteTable({ name, schema: schema ?? (this.table.schema && DEFAULT_SCHEMA) });

  versionsOf(table: Temporal): VersionSql {
    return new VersionSql(this.sql, table, this.quoteTable);
  }

  trigger(name: string, timing: string, body: readonly string[]): Attachment {
    const { sql, table } = this;
    const trigger = sql.quoteTable({ schema: table.schema, name });
    const statement = `CREATE TRIGGER ${trigger} ${timing} ON ${sql.quoteTable(table)} FOR EACH ROW BEGIN\n${lines([...DECLARATIONS, ...body, ...WAIT])}END`;
    const standIn = sql.quote(DEFAULT_SCHEMA);
    const current = "CONCAT('`', REPLACE(DATABASE(), '`', '``'), '`')";
    const generatedBy = `SELECT REPLACE(${sql.text(statement)}, ${sql.text(standIn)}, ${sql.asText(current)}) AS statement`;
    // Dropping it first lets a step that was interrupted run again.
    const drop = `DROP TRIGGER IF EXISTS ${trigger}`;
    return { create: [drop, statement.includes(standIn) ? { generatedBy } : statement], drop: [drop] };
  }
}

/** Statements on the versions of one row. `previous` selects or lists the values that it had, where they are at hand. */
export class VersionSql extends HistorySql {
  private isOpen(key: readonly string[]): string {
    return `${this.hasKey(this.history, key)} AND ${this.to} = ${OPEN_END}`;
  }

  private lock(key: readonly string[]): string[] {
    const select = `SELECT ${this.from}, ${this.writer} INTO mortise_from, mortise_by FROM ${this.history} WHERE ${this.isOpen(key)} FOR UPDATE`;
    return [
      'SET mortise_from = NULL',
      `BEGIN DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN END; ${select}; END`,
    ];
  }

  /** Sets `mortise_at`. A version that the same transaction wrote was never seen by anyone else, and is not kept. */
  private keepPrevious(key: readonly string[], previous: readonly string[] | undefined): string {
    const period = 'mortise_from, mortise_at, mortise_by';
    const copy = previous
      ? `VALUES (${previous.join(', ')}, ${period})`
      : `SELECT ${this.columns.join(', ')}, ${period} FROM ${this.history} WHERE ${this.isOpen(key)} FOR UPDATE`;
    return `IF mortise_from = ${OPEN_END} THEN
  SET mortise_at = GREATEST(mortise_now, ${EPOCH} + INTERVAL (mortise_by DIV 1000) MICROSECOND);
ELSEIF mortise_by = mortise_me THEN
  SET mortise_at = mortise_from;
ELSE
  SET mortise_at = GREATEST(mortise_now, mortise_from + INTERVAL 1000 MICROSECOND);
  ${this.insert} ${copy};
END IF`;
  }

  private replace(
    key: readonly string[],
    assignments: readonly string[],
    previous?: readonly string[],
  ): string {
    return lines([
      this.keepPrevious(key, previous),
      `UPDATE ${this.history} SET ${assignments.join(', ')} WHERE ${this.isOpen(key)}`,
    ]);
  }

  private starting(assignments: readonly string[]): string[] {
    return [...assignments, `${this.from} = mortise_at`, `${this.writer} = mortise_me`];
  }

  private assigning(values: readonly string[]): string[] {
    return this.starting(this.columns.map((column, at) => `${column} = ${values[at]}`));
  }

  private first(values: readonly string[]): string {
    return `${this.insert} VALUES (${values.join(', ')}, mortise_now, ${OPEN_END}, mortise_me)`;
  }

  inserted(key: readonly string[], values: readonly string[]): string[] {
    return [
      `${this.first(values)} ON DUPLICATE KEY UPDATE ${this.writer} = ${this.writer}`,
      ...this.lock(key),
      `IF mortise_from < ${OPEN_END} AND mortise_by = mortise_me THEN SET mortise_at = mortise_from;\nELSE\n${this.replace(key, this.assigning(values))}END IF`,
    ];
  }

  updated(key: readonly string[], values: readonly string[], previous: readonly string[]): string[] {
    return [
      ...this.lock(key),
      `IF mortise_from IS NULL THEN ${this.first(values)};\nELSE\n${this.replace(key, this.assigning(values), previous)}END IF`,
    ];
  }

  /** A new version that differs only by the assignments. */
  amended(key: readonly string[], assignments: readonly string[]): string[] {
    return [
      ...this.lock(key),
      `IF mortise_from < ${OPEN_END} THEN\n${this.replace(key, this.starting(assignments))}END IF`,
    ];
  }

  deleted(key: readonly string[], previous?: readonly string[]): string[] {
    const mark = [
      ...this.columns.filter(column => !this.key.includes(column)).map(column => `${column} = NULL`),
      `${this.from} = ${OPEN_END}`,
      `${this.writer} = ${asWriter('mortise_at')}`,
    ];
    return [
      ...this.lock(key),
      `IF mortise_from < ${OPEN_END} THEN\n${this.replace(key, mark, previous)}END IF`,
    ];
  }
}

/** By their bytes, since a collation may take two keys for the same that the history table tells apart. */
export function differs(columns: readonly string[]): string {
  return columns
    .map(column => `NOT CAST(NEW.${column} AS BINARY) <=> CAST(OLD.${column} AS BINARY)`)
    .join(' OR ');
}
