import type { ConnectOptions } from '../database/options.js';
import type { Model } from '../model/model.js';
import type { ImportExtension } from '../scaffold/code/syntax.js';
import type { DtoShapes } from '../scaffold/dtos.js';
import type { Driver } from '../sql/driver.js';
import type { Seed } from '../testing/seed.js';

/** A URL, a connection string, a driver, or a function that gives one when a command needs it. */
export type ConnectionSource =
  string | Driver | undefined | (() => string | Driver | undefined | Promise<string | Driver | undefined>);

/** Folders start from the one that holds the configuration file. */
export interface GenerateConfig {
  readonly repositories?: {
    /** Defaults to `src/domain/repositories`. */
    readonly interfaces?: string;
    /** Defaults to `src/infrastructure/repositories`. */
    readonly implementations?: string;
  };
  readonly dtos?: {
    /** Defaults to `src/dtos`. */
    readonly out?: string;
    /** Defaults to one `Dto` with every column. */
    readonly shapes?: DtoShapes;
  };
  /** Defaults to `js`, as in `./album.js`, or to `none` in a CommonJS package. */
  readonly importExtension?: ImportExtension;
}

/** One model, and where it lives. */
export interface ModelConfig<M extends Model = Model> {
  readonly model: M;
  /** Defaults to the environment's `DATABASE_URL`. */
  readonly url?: ConnectionSource;
  /** More databases for the same model, chosen with `--connection NAME`. */
  readonly connections?: Readonly<Record<string, ConnectionSource>>;
  /** Passed to `connect`. */
  readonly options?: ConnectOptions;
  /** The folder of the migrations. Defaults to `migrations`, or to `migrations/NAME` for one of several models. */
  readonly migrations?: string;
  /** The table that records applied migrations. Models that share a database each need their own. */
  readonly migrationsTable?: { readonly name?: string; readonly schema?: string };
  readonly seed?: Seed<NoInfer<M>>;
  readonly generate?: GenerateConfig;
}

/** Several models, chosen with `--model NAME`. The other settings serve those that lack their own. */
export interface ModelsConfig<Models extends Record<string, Model> = Record<string, Model>> extends Pick<
  ModelConfig,
  'url' | 'connections' | 'options'
> {
  readonly models: { readonly [Name in keyof Models]: ModelConfig<Models[Name]> };
}

/**
 * Gives types to the settings of the `mortise` command, in `mortise.config.ts`.
 *
 * @example export default defineConfig({ model, url: process.env.DATABASE_URL, migrations: 'migrations' });
 */
export function defineConfig<M extends Model>(config: ModelConfig<M>): ModelConfig<M>;
export function defineConfig<Models extends Record<string, Model>>(
  config: ModelsConfig<Models>,
): ModelsConfig<Models>;
export function defineConfig(config: object): object {
  return config;
}
