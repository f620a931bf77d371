import { dirname, resolve } from 'node:path';
import { connect } from '../database/connect.js';
import type { Database } from '../database/database.js';
import { withoutPolicies } from '../database/tenancy/policy-session.js';
import type { Model } from '../model/model.js';
import type { Driver } from '../sql/driver.js';
import type { Session } from '../sql/session.js';
import { CommandError } from './command-error.js';
import { findConfigFile, readModelConfigs } from './config-file.js';
import type { ConnectionSource, ModelConfig } from './config.js';
import { loadEnvironment } from './env-file.js';
import { shownPath } from './files.js';
import { ModuleLoader, type OwnModules } from './module-loader.js';
import { note } from './terminal.js';

/** The options that every command takes. */
export interface GlobalOptions {
  readonly config?: string;
  readonly url?: string;
  readonly connection?: string;
  readonly model?: string;
  readonly dotenv?: string;
  readonly verbose?: boolean;
  /** Set by the program, and not by a flag. */
  readonly ownModules: OwnModules;
}

export type DatabaseWork<Result> = (session: Session, db: Database) => Promise<Result>;

export async function usingDatabase<Result>(
  model: Model,
  source: string | Driver,
  { verbose, options }: Pick<GlobalOptions, 'verbose'> & Pick<ModelConfig, 'options'>,
  work: DatabaseWork<Result>,
): Promise<Result> {
  const db = await connect(model, source, {
    ...options,
    replicas: undefined,
    ...(verbose && { log: ({ sql }) => note(sql) }),
  });
  try {
    return await work(withoutPolicies(db.queryContext.session), db);
  } finally {
    await db.close();
  }
}

/** The chosen model of a configuration file, with the command line's overrides. */
export class Project {
  readonly folder: string;
  readonly migrationsFolder: string;

  private constructor(
    readonly file: string,
    readonly loader: ModuleLoader,
    readonly config: ModelConfig,
    /** The file's other models, which may have tables in the same database. */
    readonly siblings: readonly ModelConfig[],
    private readonly options: GlobalOptions,
  ) {
    this.folder = dirname(file);
    this.migrationsFolder = resolve(this.folder, config.migrations ?? 'migrations');
  }

  static async load(options: GlobalOptions): Promise<Project> {
    const file = findConfigFile(options.config);
    if (!file)
      throw new CommandError(
        'There is no mortise.config.ts in this folder. Run "mortise init", or pass --config.',
      );
    loadEnvironment(options.dotenv, dirname(file));
    const loader = new ModuleLoader(file, options.ownModules);
    const configs = readModelConfigs(await loader.load(file), file);
    const config = chooseModel(configs, options.model, file);
    return new Project(
      file,
      loader,
      config,
      [...configs.values()].filter(other => other !== config),
      options,
    );
  }

  get model(): Model {
    return this.config.model;
  }

  /** Where to connect, or nothing if no one said. */
  async findSource(): Promise<string | Driver | undefined> {
    const { url, connection } = this.options;
    if (url !== undefined) return url;
    // A `url` that is there and has no value is a variable that is not set, and DATABASE_URL may be another database.
    if (connection === undefined)
      return ('url' in this.config ? await valueOf(this.config.url) : process.env.DATABASE_URL) || undefined;

    const connections = new Map(Object.entries(this.config.connections ?? {}));
    if (!connections.has(connection)) {
      throw new CommandError(
        `${shownPath(this.file)} has no connection called ${connection}. It has ${[...connections.keys()].join(', ') || 'none'}.`,
      );
    }
    const source = await valueOf(connections.get(connection));
    if (!source)
      throw new CommandError(`The connection ${connection} has no value. Set the variable that it reads.`);
    return source;
  }

  async source(): Promise<string | Driver> {
    const source = await this.findSource();
    if (source !== undefined) return source;
    const file = shownPath(this.file);
    throw new CommandError(
      'url' in this.config
        ? `The url in ${file} has no value. Set the variable that it reads, or pass --url.`
        : `No database is named. Set DATABASE_URL, give url in ${file}, or pass --url.`,
    );
  }

  /** Every database that the file names, for any of its models. */
  async allSources(): Promise<{ source: string | Driver; options: ModelConfig['options'] }[]> {
    const found = new Map<string | Driver, ModelConfig['options']>();
    for (const { url, connections = {}, options } of [this.config, ...this.siblings]) {
      for (const source of await Promise.all([url, ...Object.values(connections)].map(valueOf)))
        if (source) found.set(source, options);
    }
    return Array.from(found, ([source, options]) => ({ source, options }));
  }

  async withDatabase<Result>(work: DatabaseWork<Result>): Promise<Result> {
    return usingDatabase(
      this.model,
      await this.source(),
      { ...this.options, options: this.config.options },
      work,
    );
  }

  /** For commands that read or change what is there, and must not create a database by looking at it. */
  withExistingDatabase<Result>(work: DatabaseWork<Result>): Promise<Result> {
    return this.withDatabase(async (session, db) => {
      await requireDatabase(session, ' Run "mortise database update" to create it.');
      return work(session, db);
    });
  }
}

/** Where each tenant has its own tables, the main database says nothing about them. */
export function refuseTenantTables(
  { queryContext }: Database,
  remedy = 'Use db.forTenant(id).schema.',
): void {
  if (queryContext.view?.lacksTables)
    throw new CommandError(`Each tenant has its own tables, which this command does not reach. ${remedy}`);
}

export async function requireDatabase({ admin }: Session, remedy = ''): Promise<void> {
  if (!(await admin.exists())) throw new CommandError(`The ${admin.description} does not exist.${remedy}`);
}

function valueOf(source: ConnectionSource): Promise<string | Driver | undefined> {
  return Promise.resolve(typeof source === 'function' ? source() : source);
}

function chooseModel(
  configs: ReadonlyMap<string, ModelConfig>,
  name: string | undefined,
  file: string,
): ModelConfig {
  const config =
    name === undefined && configs.size === 1 ? [...configs.values()][0] : configs.get(name ?? '');
  if (config) return config;
  const names = [...configs.keys()].join(', ');
  if (names === '')
    throw new CommandError(`${shownPath(file)} has one model, without a name. Leave out --model.`);
  const problem = name === undefined ? 'several models' : `no model called ${name}`;
  throw new CommandError(`${shownPath(file)} has ${problem}. Pass --model with one of ${names}.`);
}
