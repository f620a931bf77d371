import type { DatabaseKind } from '../model/per-database.js';
import type { Session } from '../sql/session.js';
import type { PlannedChange } from './changes.js';
import type { SchemaDescription, TableDescription, TableReference } from './description.js';
import type { Lexicon } from './sql-text.js';
import type { ScriptStatement, Statement, Step, Surroundings } from './statements.js';

export interface IntrospectOptions {
  /** The schemas to read; `undefined` in the list stands for the default one. Without it, the dialect chooses. */
  readonly schemas?: readonly (string | undefined)[] | undefined;
}

export interface SurveyOptions extends IntrospectOptions {
  readonly wanted: (table: TableReference) => boolean;
}

/** A live schema as scaffolding needs it. */
export interface Survey {
  /** Where a declared type says too little, the stored values have decided. */
  readonly schema: SchemaDescription;
  /** What the description cannot hold, and values that do not fit their columns. */
  readonly warnings: readonly SurveyWarning[];
}

export interface SurveyWarning {
  readonly table: TableReference;
  readonly message: string;
}

/** Everything that one database does differently with schemas. */
export interface SchemaDialect {
  readonly name: DatabaseKind;
  readonly lexicon: Lexicon;
  /** Whether a rollback undoes DDL. */
  readonly transactionalDdl: boolean;
  readonly ddl: DdlWriter;
  readonly locks: MigrationLocks;
  readonly scripts: ScriptWriter;
  readonly comparison: SchemaComparison;

  /** Describes the live tables and views, without the objects that Mortise keeps for its own use. */
  introspect(session: Session, options?: IntrospectOptions): Promise<SchemaDescription>;
  /** As `introspect`, but it also reads rows, of the tables that `wanted` accepts. */
  survey(session: Session, options: SurveyOptions): Promise<Survey>;
  tableExists(session: Session, table: TableReference): Promise<boolean>;
  /** Changes when DDL changes an object that has one of the names. It tells if an interrupted step took effect. */
  fingerprint(session: Session, names: readonly string[]): Promise<string>;
  /** Deletes a schema with everything in it. False if there was none. */
  dropSchema?(session: Session, schema: string): Promise<boolean>;
  /** Deletes every row and restarts generated keys. Dependents come before their principals. */
  clear(session: Session, tables: readonly TableDescription[]): Promise<void>;
}

export interface DdlWriter {
  /** Whether CREATE TABLE can point at a table that does not exist yet. */
  readonly allowsForwardReferences: boolean;
  quote(identifier: string): string;
  quoteTable(table: TableReference): string;
  /** A string constant. */
  text(value: string): string;
  /** The database's clock, as a value for a timestamp column. */
  readonly now: string;
  steps(planned: PlannedChange): Step[];
  /** Creates a table that has only columns and a key, unless it is there. */
  createIfMissing(table: TableDescription): Statement[];
  surroundings(changes: readonly PlannedChange[]): Surroundings;
}

/** One runner at a time. The database frees a lock when its holder dies. `name` tells histories apart. */
export interface MigrationLocks {
  /** Takes the lock until the transaction ends, if it is free. Absent where a transaction excludes others anyway. */
  tryInTransaction?(transaction: Session, name: string): Promise<boolean>;
  /** Takes the lock for a reserved connection, if it is free. */
  tryOnConnection(connection: Session, name: string): Promise<boolean>;
  release(connection: Session, name: string): Promise<void>;
  /** Throws unless the lock is still held. Absent where it cannot be lost while its connection works. */
  confirm?(session: Session, name: string): Promise<void>;
  /** Whether a statement failed only because another runner's transaction is in the way. */
  isBusy?(error: unknown): boolean;
}

/** One migration of a script. */
export interface ScriptSection {
  readonly title: string;
  /** A query. If given, the section runs only when it finds a row. */
  readonly onlyIf: string | undefined;
  readonly statements: readonly ScriptStatement[];
}

/** Prints for the database's own command-line client. */
export interface ScriptWriter {
  /** Starts a transaction. Absent where DDL ends one. */
  readonly begin?: string;
  /** Stops at the first error. */
  migrations(sections: readonly ScriptSection[]): string;
  /** Statements alone, with no client command unless one of them needs it. */
  plain(statements: readonly ScriptStatement[]): string;
}

/** What it takes to compare a model with a live database, which spells things its own way. */
export interface SchemaComparison {
  /** Whether keys and foreign keys keep the names they are given. */
  readonly keepsKeyNames: boolean;
  /** Whether a schema is only the start of a table's name. */
  readonly schemasArePrefixes?: boolean;
  /** Whether an integer key is generated even if its table did not ask for that. */
  readonly numbersKeysUnasked?: boolean;
  /** Whether the tenant policy is on the table and in force. Absent where there is no row-level security. */
  hasTenantPolicy?(session: Session, table: TableReference): Promise<boolean>;
  defaultSchema(session: Session): Promise<string | undefined>;
  /** The table as this database would hold it: without what it cannot keep, and with what it adds. */
  asStored(table: TableDescription): TableDescription;
  /** The column's SQL type in one spelling, for a table that `asStored` gave. */
  typeOf(session: Session, table: TableDescription, column: string): Promise<string>;
  /** The column's default as SQL, if it has one. */
  defaultOf(table: TableDescription, column: string): string | undefined;
  /** Whether two expressions over a live table's columns mean the same. With `column`, as values of its type. */
  sameSql(
    session: Session,
    table: TableDescription,
    pair: readonly [string, string],
    column?: string,
  ): Promise<boolean>;
}
