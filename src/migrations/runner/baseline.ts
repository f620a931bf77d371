import { MigrationError } from '../../errors/index.js';
import { NO_SURROUNDINGS, runStatements } from '../../schema/statements.js';
import type { Session } from '../../sql/session.js';
import { compareSchema } from '../compare/compare.js';
import type { Migration } from '../migration.js';
import { Replay } from '../operations/plan.js';
import { countThrough, inOrder } from '../ordering.js';
import { History, type MigrationsTableOptions } from './history.js';
import { MigrationLock, type MigrationLockOptions } from './lock.js';

const SHOWN_DIFFERENCES = 5;

export interface BaselineOptions extends MigrationsTableOptions, MigrationLockOptions {
  /** The id or name of the last migration that the database already has. Defaults to the last of all. */
  readonly to?: string | undefined;
  /** Adopts a database even if it lacks something that the migrations would have made. */
  readonly force?: boolean | undefined;
}

/** Adopts an existing database: notes migrations as applied without running them, and gives their ids. */
export async function baseline(
  session: Session,
  migrations: readonly Migration[],
  options: BaselineOptions = {},
): Promise<string[]> {
  const dialect = await session.dialect.loadSchemaDialect();
  const all = inOrder(migrations);
  const adopted = all.slice(0, countThrough(all, options.to));
  if (adopted.length === 0) {
    throw new MigrationError(
      'There is no migration to adopt the database with. Run "mortise migrations add initial" first.',
      { code: 'MIGRATION_NOT_FOUND' },
    );
  }
  const history = new History(dialect, options);
  return new MigrationLock(dialect, session, history.lockName, options).hold(
    dialect.transactionalDdl,
    NO_SURROUNDINGS,
    async locked => {
      const rows = await history.read(locked);
      const missing = adopted.filter(migration => !rows?.some(row => row.id === migration.id));
      if (missing.length === 0) return [];
      if (!options.force) await refuseDifferences(locked, adopted, options);
      if (!rows) await runStatements(locked, history.create());
      await locked.transaction(transaction =>
        runStatements(
          transaction,
          missing.map(migration => history.insert(migration)),
        ),
      );
      return missing.map(({ id }) => id);
    },
  );
}

/** The database may have more than the migrations know. It may not have less, or have it otherwise. */
async function refuseDifferences(
  session: Session,
  adopted: readonly Migration[],
  options: MigrationsTableOptions,
): Promise<void> {
  const expected = new Replay(session.dialect.name).after(adopted);
  const problems = (await compareSchema(session, expected, options))
    .filter(({ kind }) => kind !== 'extra')
    .map(({ message }) => message);
  if (problems.length === 0) return;
  const more =
    problems.length > SHOWN_DIFFERENCES ? ` There are ${problems.length - SHOWN_DIFFERENCES} more.` : '';
  throw new MigrationError(
    `The database is not as ${adopted.at(-1)!.id} would leave it. ${problems.slice(0, SHOWN_DIFFERENCES).join(' ')}${more} Name an earlier migration, or adopt it anyway with --force.`,
    { code: 'MIGRATION_MISMATCH' },
  );
}
