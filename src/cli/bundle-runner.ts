import { Command } from 'commander';
import { connect } from '../database/connect.js';
import type { MigrateOptions, Migration } from '../migrations/index.js';
import { defineModel } from '../model/model.js';
import { CommandError } from './command-error.js';
import { loadEnvironment } from './env-file.js';
import { noteUsageError, runAndExit } from './exit.js';
import { print } from './terminal.js';
import { updateDatabase, type UpdateOptions } from './update.js';

interface BundleOptions extends UpdateOptions {
  readonly url?: string;
  readonly dotenv?: string;
  readonly list?: boolean;
}

export function createBundleProgram(
  migrations: readonly Migration[],
  migrationsTable: MigrateOptions['migrationsTable'],
): Command {
  const action = async (to: string | undefined, options: BundleOptions): Promise<void> => {
    if (options.list) return print(...migrations.map(({ id }) => id));
    loadEnvironment(options.dotenv, '.');
    const url = options.url ?? process.env.DATABASE_URL;
    if (!url) throw new CommandError('No database is named. Pass --url, or set DATABASE_URL.');
    const db = await connect(defineModel({}), url);
    await updateDatabase(db.queryContext.session, migrations, { ...options, to, migrationsTable }).finally(
      () => db.close(),
    );
  };
  return new Command()
    .description(
      'Create the database if it is missing, and move it up or down to a migration. Going down asks first.',
    )
    .argument('[name]', 'a migration, or 0 to revert all (default: the last one)')
    .option('--url <url>', 'the database (default: DATABASE_URL)')
    .option('--dotenv <file>', 'the file of variables (default: .env)')
    .option('--list', 'only list the migrations in this file')
    .option('-f, --force', 'revert without asking')
    .option('--json', 'print the result as JSON')
    .configureOutput({ outputError: noteUsageError })
    .exitOverride()
    .action(action);
}

/** The entry point of the file that `migrations bundle` writes. */
export function runBundle(...contents: Parameters<typeof createBundleProgram>): Promise<void> {
  return runAndExit(createBundleProgram(...contents));
}
