import { afterAll, beforeEach, describe, expect, inject, it, onTestFinished, TestRunner } from 'vitest';
import {
  connect,
  type ConnectOptions,
  type Database,
  type Driver,
  type LogEvent,
  type Model,
} from '../../src/index.js';
import type { Session } from '../../src/sql/session.js';
import { reasonToSkip } from '../dialects/mssql/skipped.js';
import { ENGINES, type Engine, type EngineName } from './engines.js';
import { chosenTargets, titleOf } from './plan.js';
import type { Raw } from './raw.js';
import { hasSample, sampleScript, type SampleName } from './samples.js';
import type { Server } from './server-databases.js';

export type { EngineName, Raw, SampleName };

export interface EmptyDatabase {
  readonly url: string;
  readonly raw: Raw;
}

export interface OpenOptions extends ConnectOptions {
  /** False leaves out `ensureCreated`. It is left out by default when `url` is given. */
  readonly create?: boolean;
  /** A database that this target made earlier, in place of a fresh one. */
  readonly url?: string;
  /** Reaches the database in another way, such as through a proxy or a pool of the test's own. */
  readonly via?: (url: string) => string | Driver | Promise<string | Driver>;
}

export interface Opened<M extends Model> extends EmptyDatabase {
  readonly db: Database<M>;
  readonly session: Session;
  /** The text of each statement sent since `open` returned. Clear it with `statements.length = 0`. */
  readonly statements: string[];
}

export interface SuiteOptions {
  /** Runs on pg as well as on postgres.js. `MORTISE_TEST_ALL_DRIVERS` does that for every suite. */
  readonly everyDriver?: boolean;
  readonly only?: readonly EngineName[];
}

/** Where PgBouncer stands in front of PostgreSQL. The bare connections go past it. */
const POOLER = process.env.MORTISE_TEST_POOLER;

type CleanUp = () => unknown;

/** One database and driver. What it opens in a test goes after that test, and otherwise after the suite. */
export class Target {
  readonly name: EngineName;
  /** As `name`, but it tells MariaDB from Oracle's MySQL. */
  readonly product: EngineName | 'mariadb';
  readonly title: string;
  private readonly suiteCleanUps: CleanUp[] = [];
  private readonly databases = new Map<string, EmptyDatabase & { connectRaw(): Raw }>();

  constructor(
    private readonly engine: Engine,
    private readonly server: Server,
    /** `pg` where the target is PostgreSQL through that driver; otherwise the same as `name`. */
    readonly driver: string,
  ) {
    const plan = inject('plan');
    const title = titleOf(engine, plan);
    this.name = engine.name;
    this.product = engine.name === 'mysql' && !plan.isOracleMysql ? 'mariadb' : engine.name;
    this.title = driver === engine.name ? title : `${title} (${driver})`;
  }

  get isPooled(): boolean {
    return this.name === 'postgres' && POOLER !== undefined;
  }

  /** With `exists: false`, the URL names a database that the test is to create. */
  async createDatabase({ exists = true } = {}): Promise<EmptyDatabase> {
    const database = await this.engine.createDatabase(this.server, exists);
    const reached = this.isPooled ? `${POOLER}${new URL(database.url).pathname}?prepare=false` : database.url;
    const separator = reached.includes('?') ? '&' : '?';
    const url = this.driver === this.name ? reached : `${reached}${separator}driver=${this.driver}`;
    this.databases.set(url, database);
    this.defer(async () => {
      await database.raw.close();
      await database.drop();
    });
    return { url, raw: database.raw };
  }

  async open<M extends Model>(model: M, options: OpenOptions = {}): Promise<Opened<M>> {
    const { url: given, create = given === undefined, via, ...connectOptions } = options;
    const url = given ?? (await this.createDatabase()).url;
    const statements: string[] = [];
    const log = (event: LogEvent) => {
      statements.push(event.sql);
      options.log?.(event);
    };
    const db = await connect(model, via ? await via(url) : this.withoutSync(url), { ...connectOptions, log });
    this.defer(() => db.close());
    if (create) await db.schema.ensureCreated();
    statements.length = 0;
    return {
      db,
      url,
      raw: this.databases.get(url)?.raw as Raw,
      session: db.queryContext.session,
      statements,
    };
  }

  /** One more bare connection to a database of this target. */
  connectRaw(url: string): Raw {
    const raw = this.databases.get(url)!.connectRaw();
    this.defer(() => raw.close());
    return raw;
  }

  hasSample(sample: SampleName): boolean {
    return hasSample(sample, this.name);
  }

  async loadSample(sample: SampleName): Promise<EmptyDatabase> {
    const database = await this.createDatabase();
    const loader = this.connectRaw(database.url);
    // The script's double quotes and settings must not meet those of the test's own connection.
    if (this.name === 'mysql') await loader.exec('SET sql_mode = DEFAULT');
    await loader.exec(sampleScript(sample, this.name));
    await loader.close();
    return database;
  }

  /** Clean-ups run in reverse order. */
  defer(cleanUp: CleanUp): void {
    if (TestRunner.getCurrentTest()) onTestFinished(async () => void (await cleanUp()));
    else this.suiteCleanUps.push(cleanUp);
  }

  async close(): Promise<void> {
    for (const cleanUp of this.suiteCleanUps.splice(0).reverse()) await cleanUp();
  }

  /** No test cuts the power, so none needs to wait for the disk. */
  private withoutSync(url: string): string {
    return this.name === 'sqlite' && this.databases.has(url) ? `${url}?synchronous=off` : url;
  }
}

function driversOf({ name }: Engine, everyDriver: boolean): string[] {
  const wantsPg =
    everyDriver || Boolean(process.env.MORTISE_TEST_ALL_DRIVERS) || chosenTargets.includes('pg');
  const drivers = name === 'postgres' && wantsPg ? [name, 'pg'] : [name];
  return drivers.filter(driver => chosenTargets.length === 0 || chosenTargets.includes(driver));
}

function skipListedTests(): void {
  const { isBabelfish } = inject('plan');
  beforeEach(({ task, skip }) => {
    const reason = reasonToSkip(task.file.filepath, task.name, isBabelfish);
    if (reason !== undefined) skip(reason);
  });
}

/** Declares one suite for each database of this run. */
export function eachDatabase(
  title: string,
  suite: (target: Target) => void,
  options: SuiteOptions = {},
): void {
  const { servers, prefix } = inject('plan');
  const targets = ENGINES.filter(
    ({ name }) => name in servers && (options.only?.includes(name) ?? true),
  ).flatMap(engine =>
    driversOf(engine, options.everyDriver ?? false).map(
      driver => new Target(engine, { url: servers[engine.name]!, prefix }, driver),
    ),
  );
  if (targets.length === 0) it.skip(`${title} (its database is left out)`);
  for (const target of targets) {
    // A file that is listed whole is not even set up.
    const isListed =
      target.name === 'mssql' && reasonToSkip(expect.getState().testPath!, '', inject('plan').isBabelfish);
    describe.skipIf(isListed)(`${title} on ${target.title}`, () => {
      afterAll(() => target.close());
      if (target.name === 'mssql') skipListedTests();
      suite(target);
    });
  }
}
