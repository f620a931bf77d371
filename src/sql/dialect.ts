import type { TableName } from '../model/metadata.js';
import type { DatabaseKind } from '../model/per-database.js';
import type { ValueType } from '../model/value-type.js';
import type { SchemaDialect } from '../schema/schema-dialect.js';
import type { ExplainDialect, ReplicationDialect, TwoPhaseDialect } from './cluster-dialect.js';
import type { HistoryDialect } from './history-dialect.js';
import type { ProcedureCaller } from './procedure-dialect.js';
import type { QuerySyntax } from './query-syntax.js';
import type { Session } from './session.js';
import type { Sql, SqlLock, SqlSelect } from './tree.js';
import type { WriteDialect } from './write-dialect.js';

/** What the printer needs to know. */
export interface SqlSyntax {
  readonly maxParameters: number;
  /** Whether one placeholder can stand in several places. */
  readonly numbersParameters: boolean;
  /** `position` counts from 1. */
  placeholder(position: number): string;
  quote(identifier: string): string;
  quoteTable(table: TableName): string;
  /** What follows SELECT in place of `paging`, when there is a limit and no offset. */
  top?(limit: Sql): Sql;
  /** The select list when no column is wanted, where `1` will not do. */
  readonly noColumns?: string;
  /** The cross join to a source that uses columns of an earlier one, where that needs words of its own. */
  readonly lateralJoin?: string;
  /** The WHERE of a select inside a statement, where it must be respelled to get round a fault of the server. */
  readonly subqueryConditions?: (select: SqlSelect) => readonly Sql[];
  /** A comment for the optimizer that follows SELECT in such a select, with a trailing space. */
  readonly subqueryHint?: (select: SqlSelect, enclosing: readonly SqlSelect[]) => string;
  /** What follows ORDER BY in a select that has a limit, an offset or both. */
  paging(select: SqlSelect): Sql;
  /** What ends a select that locks its rows, with a leading space. */
  lockClause(lock: SqlLock): string;
  /** What follows each locked table, on a database that locks by hints. */
  lockHint?(lock: SqlLock): string;
}

/**
 * Carries one type's values between their plain form and the driver. Null never reaches a codec.
 * Whatever the driver returns for a selected column is also valid as a parameter of that type.
 * The functions do not use `this`, and throw a `ValueProblem` for a value they cannot carry.
 */
export interface Codec {
  /** For a value that is compared with a column. Absent when the driver takes the plain value. */
  readonly encode?: ((plain: unknown) => unknown) | undefined;
  /** For a value that is written: it also refuses what the column's SQL type would change or reject. */
  readonly store?: ((plain: unknown) => unknown) | undefined;
  /** Absent when the driver gives the plain value. */
  readonly decode?: ((stored: unknown) => unknown) | undefined;
  /** Wraps an expression in a select list or RETURNING, where the driver would otherwise lose detail. */
  readonly select?: ((expression: Sql) => Sql) | undefined;
}

/** How a database's policies learn whose statements they see. */
export interface RowSecurity {
  /** Holds until the transaction ends. */
  enter(
    transaction: Session,
    who: {
      readonly tenant: string | undefined;
      readonly acrossTenants: boolean;
      readonly role: string | undefined;
    },
  ): Promise<void>;
  /** The names of the tables on which no policy holds the transaction back. */
  exposed(transaction: Session, tables: readonly TableName[]): Promise<string[]>;
}

/** Everything that one database does differently. Code outside `dialects/` asks this, and never the name. */
export interface Dialect {
  /** The key under which users give this database its own SQL and overrides. */
  readonly name: DatabaseKind;
  /** For messages: `PostgreSQL`. */
  readonly title: string;
  /** Its `db.system.name` in OpenTelemetry's conventions. */
  readonly telemetryName: string;
  readonly syntax: SqlSyntax;
  readonly queries: QuerySyntax;
  readonly writes: WriteDialect;
  /** Absent where Mortise keeps no history. */
  readonly history?: HistoryDialect;
  /** Absent where the database has no procedures. */
  readonly callProcedure?: ProcedureCaller;
  /** Each is absent where Mortise cannot do that on this database. */
  readonly explain?: ExplainDialect;
  readonly replication?: ReplicationDialect;
  readonly twoPhase?: TwoPhaseDialect;
  /** Absent where Mortise sets up no row-level security. */
  readonly rowSecurity?: RowSecurity;
  /** Gives the same object for the same type. */
  codec(type: ValueType): Codec;
  /** Loaded on use, so that an application that only queries never imports it. */
  loadSchemaDialect(): Promise<SchemaDialect>;
}
