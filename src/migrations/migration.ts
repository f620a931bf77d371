import type { SqlFragment, sql } from '../expressions/sql-fragment.js';
import type { DatabaseKind, PerDatabase } from '../model/per-database.js';
import type { StoredForm, ValueKind } from '../model/value-type.js';
import type { ReferentialAction } from '../schema/description.js';

/**
 * The default export of a migration file.
 *
 * @example
 * export default {
 *   version: 1,
 *   id: '20260131130500_add_title',
 *   parent: '20260120090000_initial',
 *   up: m => m.addColumn('albums', { name: 'title', type: 'string', length: 160, fill: '' }),
 *   down: m => m.dropColumn('albums', 'title'),
 * } satisfies Migration;
 */
export interface Migration {
  /** The version of the file format. */
  readonly version: 1;
  /** A timestamp and a name. Migrations run in the order of their ids. */
  readonly id: string;
  /** The migration that this one was written after. Two with one parent come from different branches. */
  readonly parent: string | null;
  /** False for statements that refuse to run in a transaction. Each step then commits by itself. */
  readonly transaction?: boolean;
  /** Lists operations, and runs none itself. It is called more than once, and must always list the same. */
  up(m: MigrationBuilder): void;
  /** Without it, the migration cannot be reverted. */
  down?(m: MigrationBuilder): void;
  /** @internal Set while it runs for a tenant that has a schema of its own. */
  readonly tenantSchema?: string;
}

/** A table's name, with its schema if it has one. */
export type TableIdentifier = string | { readonly schema?: string; readonly name: string };

export interface TypeSpec {
  readonly type: ValueKind;
  readonly length?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly values?: readonly string[];
  readonly element?: TypeSpec;
  readonly nullableElements?: boolean;
  /** What `.type()` says in a model. */
  readonly sqlType?: PerDatabase;
  readonly storedAs?: StoredForm;
}

export interface ColumnSpec extends TypeSpec {
  readonly name: string;
  readonly nullable?: boolean;
  /** The database numbers the rows. */
  readonly identity?: boolean;
  /** A constant as JSON: a bigint, a timestamp or bytes as decimal, ISO or hexadecimal text. */
  readonly default?: unknown;
  readonly defaultSql?: PerDatabase;
  readonly defaultNow?: boolean;
  readonly computed?: PerDatabase;
  readonly stored?: boolean;
  /** A trigger advances it on every update. */
  readonly rowVersion?: boolean;
  /** Row-level security goes by it: it holds the tenant, or is part of a foreign key to a row that has one. */
  readonly policy?: 'tenant' | 'parent';
  readonly comment?: string;
  /** Runs nothing. It notes that this `renamedFrom` of the model needs no migration. */
  readonly renamedFrom?: string;
}

/** What the rows that are already there get. */
export interface FillSpec {
  /** A constant, spelled as `default` is, for the rows that would have no value. */
  readonly fill?: unknown;
  /** The same as SQL, which may name the row's other columns. */
  readonly fillSql?: PerDatabase;
  readonly fillNow?: boolean;
}

export interface KeySpec {
  readonly name: string;
  readonly columns: readonly string[];
}

export interface ForeignKeySpec extends KeySpec {
  readonly references: TableIdentifier;
  readonly referencedColumns: readonly string[];
  /** Both default to `noAction`. */
  readonly onDelete?: ReferentialAction;
  readonly onUpdate?: ReferentialAction;
}

export type IndexPartSpec =
  | string
  | { readonly column: string; readonly descending?: boolean }
  | { readonly expression: PerDatabase; readonly descending?: boolean };

export interface IndexSpec {
  readonly name: string;
  readonly on: readonly IndexPartSpec[];
  readonly unique?: boolean;
  readonly where?: PerDatabase;
  readonly fullText?: boolean | { readonly language: string };
}

export interface CheckSpec {
  readonly name: string;
  readonly sql: PerDatabase;
}

/** Where a temporal table's versions are kept, and the columns of their period. */
export interface HistorySpec {
  readonly table: TableIdentifier;
  readonly validFrom: string;
  readonly validTo: string;
}

export interface TableSpec {
  readonly columns: readonly ColumnSpec[];
  readonly primaryKey?: KeySpec;
  readonly uniqueKeys?: readonly KeySpec[];
  readonly foreignKeys?: readonly ForeignKeySpec[];
  readonly indexes?: readonly IndexSpec[];
  readonly checks?: readonly CheckSpec[];
  readonly history?: HistorySpec;
  readonly comment?: string;
  /** As a column's. */
  readonly renamedFrom?: string;
}

/** What a data step works with. It has no sets, since the model moves on while a migration stays as it is. */
export interface MigrationContext {
  readonly database: DatabaseKind;
  readonly sql: typeof sql;
  /** A table's quoted name for a `sql` template, in the tenant's schema if each has one. */
  table(this: void, name: string): SqlFragment;
  query<Row = Record<string, unknown>>(this: void, statement: SqlFragment): Promise<Row[]>;
  /** Gives the number of rows that the statement matched. */
  execute(this: void, statement: SqlFragment): Promise<number>;
}

export type MigrationSteps = (m: MigrationBuilder) => void;

/** The operations of a migration. Each runs on every database. */
export interface MigrationBuilder {
  /**
   * Creates a table with its keys, indexes and checks.
   *
   * @example
   * m.createTable('tags', {
   *   columns: [{ name: 'id', type: 'int', identity: true }, { name: 'name', type: 'string', length: 50 }],
   *   primaryKey: { name: 'pk_tags', columns: ['id'] },
   * });
   */
  createTable(table: TableIdentifier, definition: TableSpec): void;
  dropTable(table: TableIdentifier): void;
  /** It also moves a table to another schema. */
  renameTable(table: TableIdentifier, to: TableIdentifier): void;
  setComment(table: TableIdentifier, comment: string | null): void;

  /** Makes the table temporal. The rows that are there get their first version. Later operations keep it in step. */
  addHistory(table: TableIdentifier, history: HistorySpec): void;
  renameHistory(table: TableIdentifier, to: HistorySpec): void;
  /** Deletes every past version. */
  dropHistory(table: TableIdentifier): void;

  /**
   * A required column with no default needs a `fill` for the rows that are there.
   *
   * @example m.addColumn('albums', { name: 'label', type: 'string', length: 80, fill: '' });
   */
  /** With `fillWhere`, only the rows that meet that SQL condition get the fill, and the others null. */
  addColumn(
    table: TableIdentifier,
    column: ColumnSpec & FillSpec & { readonly fillWhere?: PerDatabase },
  ): void;
  /**
   * Takes the column's whole new definition, and fails if a value would not survive. `using` is SQL
   * that works out the new value instead.
   */
  alterColumn(table: TableIdentifier, column: ColumnSpec & FillSpec & { readonly using?: PerDatabase }): void;
  renameColumn(table: TableIdentifier, name: string, to: string): void;
  dropColumn(table: TableIdentifier, name: string): void;

  addPrimaryKey(table: TableIdentifier, key: KeySpec): void;
  dropPrimaryKey(table: TableIdentifier, name: string): void;
  renamePrimaryKey(table: TableIdentifier, name: string, to: string): void;
  addUniqueKey(table: TableIdentifier, key: KeySpec): void;
  dropUniqueKey(table: TableIdentifier, name: string): void;
  renameUniqueKey(table: TableIdentifier, name: string, to: string): void;
  addForeignKey(table: TableIdentifier, key: ForeignKeySpec): void;
  dropForeignKey(table: TableIdentifier, name: string): void;
  renameForeignKey(table: TableIdentifier, name: string, to: string): void;
  /** @example m.addIndex('albums', { name: 'ix_albums_title', on: ['title'] }); */
  addIndex(table: TableIdentifier, index: IndexSpec): void;
  dropIndex(table: TableIdentifier, name: string): void;
  renameIndex(table: TableIdentifier, name: string, to: string): void;
  addCheck(table: TableIdentifier, check: CheckSpec): void;
  dropCheck(table: TableIdentifier, name: string): void;
  renameCheck(table: TableIdentifier, name: string, to: string): void;

  /**
   * One or more statements, for data, views, functions, procedures and triggers. An empty text says
   * that a database needs none.
   *
   * @example m.sql({ postgres: 'CREATE EXTENSION citext', default: '' });
   */
  sql(statements: PerDatabase): void;
  /**
   * A step in JavaScript, which a script cannot hold. The checksum covers its name and not its code.
   *
   * @example m.run('set slugs', ({ execute, sql }) => execute(sql`UPDATE posts SET slug = ${''}`));
   */
  run(name: string, step: (context: MigrationContext) => unknown): void;
  /**
   * Runs the operations of the database at hand, or else `default`, or else none.
   *
   * @example m.perDatabase({ postgres: only => only.sql('CREATE EXTENSION citext') });
   */
  perDatabase(branches: { readonly [Name in DatabaseKind | 'default']?: MigrationSteps }): void;
  /** Tells later migrations about changes that were made some other way, such as by `sql`. It runs nothing. */
  assume(steps: MigrationSteps): void;
}
