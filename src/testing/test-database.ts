import { connect } from '../database/connect.js';
import type { Database } from '../database/database.js';
import type { ConnectOptions, LogEvent } from '../database/options.js';
import { throwawayUrl } from '../dialects/throwaway.js';
import { QueryError } from '../errors/index.js';
import type { Migration } from '../migrations/index.js';
import type { Model } from '../model/model.js';
import { sandboxed } from './rollback.js';
import type { SandboxSession } from './sandbox-session.js';
import { reseed, runSeed, type Seed } from './seed.js';
import { StatementCounter } from './statement-counter.js';

export interface TestDatabaseOptions<M extends Model> extends ConnectOptions {
  /** Says the kind of database and its server; the database that it names is not touched. Defaults to SQLite in memory. */
  readonly url?: string | undefined;
  /** Makes the tables with these migrations, or those of this folder, instead of from the model. */
  readonly migrations?: string | URL | readonly Migration[] | undefined;
  readonly seed?: Seed<M> | undefined;
}

/** A database that lives as long as some tests. `createTestDatabase` makes one. */
export class TestDatabase<M extends Model> {
  /** The same object before, during and after each test, so an application can be built on it once. */
  readonly db: Database<M>;
  readonly #sandbox: SandboxSession;
  #dropping: Promise<void> | undefined;

  /** @internal */
  constructor(
    private readonly connection: Database<M>,
    /** For a second connection or another process, which see only what is committed. */
    readonly url: string,
    readonly statements: StatementCounter,
    private readonly seed: Seed<M> | undefined,
  ) {
    [this.db, this.#sandbox] = sandboxed(connection, () => this.drop());
  }

  /** From here on, all that is done through `db` is undone by `rollback`. */
  begin(): Promise<void> {
    return this.#sandbox.begin();
  }

  rollback(): Promise<void> {
    return this.#sandbox.rollback();
  }

  /** Deletes every row, restarts the keys and runs the seed again. */
  async reseed(): Promise<void> {
    if (this.#sandbox.isActive)
      throw new QueryError(
        'reseed() cannot run between begin() and rollback(): restarting keys commits on some databases.',
      );
    await reseed(this.connection, this.seed);
  }

  /** Deletes the database and closes its connections. It may be called twice. */
  drop(): Promise<void> {
    return (this.#dropping ??= this.rollback().then(() => discard(this.connection)));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.drop();
  }
}

async function discard<M extends Model>(db: Database<M>): Promise<void> {
  try {
    await db.queryContext.session.admin.drop();
  } finally {
    await db.close();
  }
}

/**
 * Makes a new database with the model's tables, under a name of its own.
 *
 * @example
 * const test = await createTestDatabase(model, { url: process.env.TEST_SERVER });
 * beforeEach(() => test.begin());
 * afterEach(() => test.rollback());
 * afterAll(() => test.drop());
 */
export async function createTestDatabase<M extends Model>(
  model: M,
  options: TestDatabaseOptions<NoInfer<M>> = {},
): Promise<TestDatabase<M>> {
  const { url: like = 'sqlite::memory:', migrations, seed, ...connectOptions } = options;
  const counter = new StatementCounter();
  const log = (event: LogEvent): void => {
    counter.log(event);
    options.log?.(event);
  };
  const url = await throwawayUrl(like, model);
  const db = await connect(model, url, { ...connectOptions, log });
  try {
    await (migrations === undefined ? db.schema.ensureCreated() : db.schema.migrate({ migrations }));
    if (seed) await runSeed(db, seed);
  } catch (error) {
    // The first failure is the one worth reading.
    await discard(db).catch(() => {});
    throw error;
  }
  return new TestDatabase(db, url, counter, seed);
}
