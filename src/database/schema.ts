import { QueryError } from '../errors/index.js';
import type { SchemaDifference } from '../migrations/compare/difference.js';
import type { Migration } from '../migrations/migration.js';
import type { BaselineOptions } from '../migrations/runner/baseline.js';
import type { MigrationsTableOptions } from '../migrations/runner/history.js';
import type { MigrateOptions, MigrateResult } from '../migrations/runner/migrate.js';
import type { MigrationStatus } from '../migrations/runner/status.js';
import type { Model } from '../model/model.js';
import { hasTenantColumns } from '../model/scoping.js';
import type { QueryContext } from '../query/context.js';
import type { Session } from '../sql/session.js';
import { checkSchemaOptions } from './schema-options.js';
import type { MigrateTenantsOptions, TenantMigration } from './tenancy/migrate-tenants.js';
import { withoutPolicies } from './tenancy/policy-session.js';
import { tenantContext } from './views.js';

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
  readonly #context: QueryContext;

  /** @internal */
  constructor(model: Model, context: QueryContext) {
    this.#model = model;
    this.#context = context;
  }

  /** The schema that holds the tenant's tables, where each tenant has one. */
  get name(): string | undefined {
    return this.#context.tenantSchema;
  }

  /**
   * Creates the database if it is missing, and the model's tables, without migrations or their history.
   * Gives false if they were there already.
   *
   * @example await db.schema.ensureCreated();
   */
  async ensureCreated(): Promise<boolean> {
    const session = await this.#sessionOfTables();
    return (await import('../migrations/create.js')).ensureCreated(session, this.#placedModel());
  }

  /** Deletes the whole database, or a tenant's own schema, with everything in it. Gives false if there was none. */
  async ensureDeleted(): Promise<boolean> {
    this.#refuseSharedTables('ensureDeleted');
    const session = await this.#session();
    if (this.name === undefined) return session.admin.drop();
    return (await import('../migrations/create.js')).dropSchema(session, this.name);
  }

  /** Deletes all rows of the model's tables, and restarts their generated keys. */
  async clear(): Promise<void> {
    this.#refuseSharedTables('clear');
    const session = await this.#sessionOfTables();
    return (await import('../migrations/create.js')).clearRows(session, this.#placedModel());
  }

  /**
   * Creates the database if it is missing, and applies the migrations that it lacks. Several processes
   * can call it at once.
   *
   * @example await db.schema.migrate({ migrations: new URL('../migrations', import.meta.url) });
   */
  async migrate(options: MigrationSource & MigrateOptions = {}): Promise<MigrateResult> {
    checkSchemaOptions('migrate', options);
    const { migrate } = await import('../migrations/runner/migrate.js');
    return migrate(await this.#sessionOfTables(), await this.#migrations(options), this.#placed(options));
  }

  /**
   * Migrates the schema or the database of each tenant. After a failure, a second call goes on where it stopped.
   *
   * @example await db.schema.migrateTenants({ tenants: ['acme', 'globex'], onProgress: console.log });
   */
  async migrateTenants(options: MigrationSource & MigrateTenantsOptions = {}): Promise<TenantMigration[]> {
    checkSchemaOptions('migrateTenants', options);
    const context = this.#context;
    if (!context.view?.lacksTables) {
      throw new QueryError(
        'migrateTenants() is for the db of a connect() with tenants.schema or tenants.database. Here, call migrate().',
      );
    }
    const { migrateEach } = await import('./tenancy/migrate-tenants.js');
    const migrations = await migrationsOf(options);
    const tenants = options.tenants ?? ((await context.listTenants?.()) as MigrateTenantsOptions['tenants']);
    return migrateEach(
      (id, own) =>
        new DatabaseSchema(this.#model, tenantContext(context, id)).migrate({ ...own, migrations }),
      { ...options, tenants },
    );
  }

  /**
   * Notes migrations as applied without running them, for a database that already has their schema.
   *
   * @example await db.schema.baseline({ to: 'initial' });
   */
  async baseline(options: MigrationSource & BaselineOptions = {}): Promise<string[]> {
    checkSchemaOptions('baseline', options);
    const { baseline } = await import('../migrations/runner/baseline.js');
    return baseline(await this.#sessionOfTables(), await this.#migrations(options), this.#placed(options));
  }

  /**
   * Lists the migrations, each with its state in this database.
   *
   * @example const pending = (await db.schema.migrations()).filter(one => one.state === 'pending');
   */
  async migrations(options: MigrationSource & MigrationsTableOptions = {}): Promise<MigrationStatus[]> {
    checkSchemaOptions('migrations', options);
    const { listMigrations } = await import('../migrations/runner/status.js');
    return listMigrations(
      await this.#migrations(options),
      await this.#sessionOfTables(),
      this.#placed(options),
    );
  }

  /**
   * Lists how the database differs from the model.
   *
   * @example for (const { message } of await db.schema.diff()) console.warn(message);
   */
  async diff(options: MigrationsTableOptions = {}): Promise<SchemaDifference[]> {
    checkSchemaOptions('diff', options);
    const { compareWithDatabase } = await import('../migrations/compare/compare.js');
    return compareWithDatabase(await this.#sessionOfTables(), this.#placedModel(), this.#placed(options));
  }

  /** The SQL with which `ensureCreated` makes the tables. */
  async script(): Promise<string> {
    const { scriptModel } = await import('../migrations/script.js');
    return scriptModel(await (await this.#session()).dialect.loadSchemaDialect(), this.#placedModel());
  }

  async #session(): Promise<Session> {
    await this.#context.opening?.();
    return withoutPolicies(this.#context.session);
  }

  #sessionOfTables(): Promise<Session> {
    if (!this.#context.view?.lacksTables) return this.#session();
    throw new QueryError(
      'Each tenant has its own tables. Use db.forTenant(id).schema, or db.schema.migrateTenants().',
      { code: 'TENANT_REQUIRED' },
    );
  }

  #refuseSharedTables(call: string): void {
    const { view, metadata, tenantSchema, opening } = this.#context;
    if (view?.tenant === undefined || view.acrossTenants) return;
    if ((tenantSchema !== undefined || opening) && !hasTenantColumns(metadata)) return;
    throw new QueryError(
      `${call}() would also delete the rows of other tenants. Call it on db.acrossTenants().schema.`,
      {
        code: 'WRONG_TENANT',
      },
    );
  }

  #placedModel(): Model {
    const { metadata } = this.#context;
    return this.name === undefined
      ? this.#model
      : (Object.create(this.#model, { metadata: { value: () => metadata } }) as Model);
  }

  /** A tenant's schema has its own history. */
  #placed<Options extends MigrationsTableOptions>(options: Options): Options {
    const schema = this.name;
    return schema === undefined
      ? options
      : { ...options, migrationsTable: { ...options.migrationsTable, schema }, onlySchema: schema };
  }

  async #migrations(source: MigrationSource): Promise<readonly Migration[]> {
    const [migrations, schema] = [await migrationsOf(source), this.name];
    if (schema === undefined) return migrations;
    const { inSchema } = await import('../migrations/placement.js');
    return migrations.map(migration => inSchema(migration, schema));
  }
}
