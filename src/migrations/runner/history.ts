import { MigrationError } from '../../errors/index.js';
import type { TableDescription } from '../../schema/description.js';
import { DEFAULT_MIGRATIONS_TABLE, primaryKeyName } from '../../schema/names.js';
import type { SchemaDialect } from '../../schema/schema-dialect.js';
import { selectRows, type Statement } from '../../schema/statements.js';
import { tableLabel } from '../../schema/tables.js';
import type { Session } from '../../sql/session.js';
import type { Migration } from '../migration.js';
import { checksumOf, operationsOf, type Direction } from '../operations/record.js';
import { MAX_ID_LENGTH } from '../ordering.js';

const FORMAT = 1;

export interface MigrationsTableOptions {
  /** The table that lists the applied migrations. Each model that shares a database needs its own. */
  readonly migrationsTable?:
    { readonly name?: string | undefined; readonly schema?: string | undefined } | undefined;
  /** @internal A tenant's schema. The tables outside it are no business of a comparison. */
  readonly onlySchema?: string;
}

/** How far a migration has got whose steps commit one by one. */
export interface Progress {
  readonly direction: Direction;
  readonly done: number;
  /** A hash of the steps that are done, which must stay as they were. */
  readonly digest: string;
  /** While the next step runs: a hash of what it may change, taken before it began. */
  readonly started?: string | undefined;
}

export interface HistoryRow {
  readonly id: string;
  readonly checksum: string;
  readonly appliedAt: Date;
  /** Absent once the migration is wholly applied. */
  readonly progress: Progress | undefined;
}

interface StoredRow {
  readonly id: string;
  readonly format: number;
  readonly checksum: string;
  readonly applied_at: Date | string;
  readonly progress: string | null;
}

/** The SQL of the history table. It holds constants and no parameters, so that scripts can use it too. */
export class History {
  readonly table: TableDescription;
  /** Tells this history's lock from that of another. */
  readonly lockName: string;
  private readonly quoted: string;

  constructor(
    private readonly dialect: SchemaDialect,
    { migrationsTable: { name = DEFAULT_MIGRATIONS_TABLE, schema } = {} }: MigrationsTableOptions,
  ) {
    this.table = {
      name,
      schema,
      columns: [
        { name: 'id', type: { kind: 'string', length: MAX_ID_LENGTH }, nullable: false },
        { name: 'format', type: { kind: 'int' }, nullable: false },
        { name: 'checksum', type: { kind: 'string', length: 128 }, nullable: false },
        { name: 'applied_at', type: { kind: 'timestamp' }, nullable: false },
        { name: 'progress', type: { kind: 'string' }, nullable: true },
      ],
      primaryKey: { name: primaryKeyName(name), columns: ['id'] },
      uniqueKeys: [],
      foreignKeys: [],
      indexes: [],
      checks: [],
    };
    this.lockName = tableLabel(this.table);
    this.quoted = dialect.ddl.quoteTable(this.table);
  }

  checksumOf(migration: Migration): string {
    return checksumOf(operationsOf(migration, 'up', this.dialect.name), this.dialect.name);
  }

  /** In the order of their ids, or `undefined` if there is no table yet. */
  async read(session: Session): Promise<HistoryRow[] | undefined> {
    if (!(await this.dialect.tableExists(session, this.table))) return undefined;
    const rows = await selectRows<StoredRow>(session, `SELECT * FROM ${this.quoted}`);
    if (rows.some(row => row.format !== FORMAT)) {
      throw new MigrationError(
        `The table ${tableLabel(this.table)} was not written by this version of Mortise. Upgrade it, or name another migrationsTable.`,
        { code: 'MIGRATION_INVALID' },
      );
    }
    return rows
      .map(row => ({
        id: row.id,
        checksum: row.checksum,
        appliedAt: new Date(row.applied_at),
        progress: row.progress === null ? undefined : (JSON.parse(row.progress) as Progress),
      }))
      .sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  create(): Statement[] {
    return this.dialect.ddl.createIfMissing(this.table);
  }

  insert(migration: Migration, progress?: Progress): string {
    const { ddl } = this.dialect;
    const values = [
      ddl.text(migration.id),
      FORMAT,
      ddl.text(this.checksumOf(migration)),
      ddl.now,
      this.progressText(progress),
    ];
    return `INSERT INTO ${this.quoted} (${this.table.columns.map(({ name }) => ddl.quote(name)).join(', ')}) VALUES (${values.join(', ')})`;
  }

  setProgress({ id }: Migration, progress: Progress | undefined): string {
    return `UPDATE ${this.quoted} SET progress = ${this.progressText(progress)} WHERE ${this.is(id)}`;
  }

  /** The steps that had not run may have been mended since the row was written. */
  complete(migration: Migration): string {
    const { ddl } = this.dialect;
    return `UPDATE ${this.quoted} SET progress = NULL, checksum = ${ddl.text(this.checksumOf(migration))}, applied_at = ${ddl.now} WHERE ${this.is(migration.id)}`;
  }

  delete({ id }: Migration): string {
    return `DELETE FROM ${this.quoted} WHERE ${this.is(id)}`;
  }

  /** A query that finds a row if the history has any for the migration. */
  isListed({ id }: Migration): string {
    return `SELECT 1 FROM ${this.quoted} WHERE ${this.is(id)}`;
  }

  isApplied(migration: Migration): string {
    return `${this.isListed(migration)} AND progress IS NULL`;
  }

  isNotApplied(migration: Migration): string {
    return `SELECT 1 FROM (SELECT 1 AS one) AS one WHERE NOT EXISTS (${this.isApplied(migration)})`;
  }

  private is(id: string): string {
    return `id = ${this.dialect.ddl.text(id)}`;
  }

  private progressText(progress: Progress | undefined): string {
    return progress ? this.dialect.ddl.text(JSON.stringify(progress)) : 'NULL';
  }
}
