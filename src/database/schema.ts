import type { SchemaDifference } from '../migrations/compare/difference.js';
import type { Migration } from '../migrations/migration.js';
import type { BaselineOptions } from '../migrations/runner/baseline.js';
import type { HistoryOptions } from '../migrations/runner/history.js';
import type { MigrateOptions, MigrateResult } from '../migrations/runner/migrate.js';
import type { MigrationStatus } from '../migrations/runner/status.js';
import type { Model } from '../model/model.js';
import type { Session } from '../sql/session.js';

export interface MigrationSource {
  /** A directory, or the migrations themselves for a bundled application. Defaults to `./migrations`. */
  readonly migrations?: string | URL | readonly Migration[] | undefined;
}

async function migrationsOf({ migrations = 'migrations' }: MigrationSource): Promise<readonly Migration[]> {
  if (typeof migrations !== 'string' && !(migrations instanceof URL)) return migrations;
  return (await import('../migrations/files/load.js')).requireMigrations(migrations);
}

/** `db.schema`. Each method loads its code on first use, so an application that only queries never does. */
export class DatabaseSchema {
  readonly #model: Model;
  readonly #session: Session;

  /** @internal */
  constructor(model: Model, session: Session) {
    this.#model = model;
    this.#session = session;
  }

  /**
   * Creates the database if it is missing, and the model's tables, without migrations or their history.
   * Gives false if they were there already.
   */
  async ensureCreated(): Promise<boolean> {
    return (await import('../migrations/create.js')).ensureCreated(this.#session, this.#model);
  }

  /** Deletes the whole database, with everything in it. Gives false if there was none. */
  ensureDeleted(): Promise<boolean> {
    return this.#session.admin.drop();
  }

  /** Deletes all rows of the model's tables, and restarts their generated keys. */
  async clear(): Promise<void> {
    return (await import('../migrations/create.js')).clearRows(this.#session, this.#model);
  }

  /**
   * Creates the database if it is missing, and applies the migrations that it lacks. Several processes
   * can call it at once.
   *
   * @example await db.schema.migrate({ migrations: new URL('../migrations', import.meta.url) });
   */
  async migrate(options: MigrationSource & MigrateOptions = {}): Promise<MigrateResult> {
    const { migrate } = await import('../migrations/runner/migrate.js');
    return migrate(this.#session, await migrationsOf(options), options);
  }

  /** Notes migrations as applied without running them, for a database that already has their schema. */
  async baseline(options: MigrationSource & BaselineOptions = {}): Promise<string[]> {
    const { baseline } = await import('../migrations/runner/baseline.js');
    return baseline(this.#session, await migrationsOf(options), options);
  }

  /** Lists the migrations, each with its state in this database. */
  async migrations(options: MigrationSource & HistoryOptions = {}): Promise<MigrationStatus[]> {
    const { listMigrations } = await import('../migrations/runner/status.js');
    return listMigrations(await migrationsOf(options), this.#session, options);
  }

  /** Lists how the database differs from the model. */
  async diff(options: HistoryOptions = {}): Promise<SchemaDifference[]> {
    return (await import('../migrations/compare/compare.js')).compareWithDatabase(
      this.#session,
      this.#model,
      options,
    );
  }

  /** The SQL with which `ensureCreated` makes the tables. */
  async script(): Promise<string> {
    const { scriptModel } = await import('../migrations/script.js');
    return scriptModel(await this.#session.dialect.loadSchemaDialect(), this.#model);
  }
}
