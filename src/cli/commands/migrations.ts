import { Option, type Command } from 'commander';
import {
  addMigration,
  baseline as recordBaseline,
  checkMigrations,
  listMigrations,
  loadMigrations,
  migrationFiles,
  removeMigration,
  scriptMigrations,
  type RenameQuestion,
} from '../../migrations/index.js';
import type { Session } from '../../sql/session.js';
import { Cancelled, Findings } from '../command-error.js';
import { shownPath } from '../files.js';
import { refuseTenantTables, type Project } from '../project.js';
import {
  ask,
  canAsk,
  choose,
  columns,
  confirmDestruction,
  counted,
  note,
  print,
  printable,
  printJson,
  warn,
} from '../terminal.js';
import { bundle } from './bundle.js';
import { requireMigrations } from './database.js';
import {
  dialectOption,
  examples,
  forceOption,
  inProject,
  jsonOption,
  outputFileOption,
  overwriteOption,
  type CommonOptions,
} from './options.js';
import { deliver, schemaDialectFor, type ScriptOptions } from './scripts.js';

interface MigrationOptions extends ScriptOptions {
  readonly allowDataLoss?: boolean;
  readonly connect?: boolean;
  readonly idempotent?: boolean;
  readonly transactions?: boolean;
}

export function addMigrationsCommands(program: Command): void {
  const group = program.command('migrations').description('write, check and ship migrations');
  const noConnect = (): Option => new Option('--no-connect', 'do not look at the database');
  group
    .command('add')
    .summary("write a migration for the model's changes")
    .description(
      'Compare the model with the snapshot and write a migration. It needs no database. On a terminal it asks about renames and lost data.',
    )
    .argument('<name>', 'what the migration does')
    .option('--allow-data-loss', 'accept dropped tables and columns without asking')
    .addOption(jsonOption())
    .addHelpText('after', examples('migrations add initial', 'migrations add drop_fax --allow-data-loss'))
    .action(inProject(add));
  group
    .command('remove')
    .summary('delete the last migration')
    .description(
      'Delete the last migration and rewind the snapshot. One that is applied to the database is refused.',
    )
    .addOption(forceOption('do not ask, and revert it on the database first if it is applied'))
    .addOption(noConnect())
    .addOption(jsonOption())
    .action(inProject(remove));
  group
    .command('list')
    .summary('list the migrations and their states')
    .description(
      'List the migrations, and whether each is applied, pending, interrupted, edited, or unknown to this project.',
    )
    .addOption(noConnect())
    .addOption(jsonOption())
    .action(inProject(list));
  group
    .command('check')
    .summary('find missing, edited and conflicting migrations')
    .description(
      'Exit with 1 if the model has changes with no migration, a migration was edited after it was applied, or two branches conflict.',
    )
    .addOption(noConnect())
    .addOption(jsonOption())
    .action(inProject(check));
  group
    .command('baseline')
    .summary('adopt a database that has its tables already')
    .description(
      'Record migrations as applied without running them. If there are none, one is written from the model first.',
    )
    .argument('[name]', 'the last migration to record (default: the last one)')
    .addOption(forceOption('record them even if the database differs from what they make'))
    .addOption(jsonOption())
    .action(inProject(baseline));
  group
    .command('script')
    .summary('print migrations as SQL')
    .description(
      "Print the SQL that takes a database from one migration to another, up or down, for the database's own client.",
    )
    .argument('[from]', 'the last migration that is applied already, or 0 (default: 0)')
    .argument('[to]', 'the migration to end at, or 0 (default: the last one)')
    .option('-i, --idempotent', 'skip the migrations that the database has')
    .option('--no-transactions', 'do not wrap each migration in a transaction')
    .addOption(dialectOption())
    .addOption(outputFileOption())
    .addOption(overwriteOption())
    .addHelpText(
      'after',
      examples('migrations script --idempotent --out deploy.sql', 'migrations script add_prices initial'),
    )
    .action(inProject(script));
  group
    .command('bundle')
    .summary('write one file that applies the migrations')
    .description(
      'Write the migrations and their runner into one file, which needs only Node and the database driver.',
    )
    .option('-o, --out <file>', 'the file to write', 'migrate.mjs')
    .addOption(overwriteOption())
    .addHelpText(
      'after',
      `${examples('migrations bundle --out deploy/migrate.mjs')}\n  node deploy/migrate.mjs --url postgres://app@localhost/shop`,
    )
    .action(inProject(bundle));
}

function askRename({ kind, table, dropped, candidates }: RenameQuestion): Promise<string | undefined> {
  return choose(
    `The ${kind} ${table === undefined ? '' : `${table}.`}${dropped} is no longer in the model. What happened to it?`,
    [
      ...candidates.map(name => [`Renamed to ${name}: keep its data`, name] as const),
      ['Dropped: delete its data', undefined],
    ],
  );
}

async function confirmDataLoss(losses: readonly string[]): Promise<boolean> {
  for (const loss of losses) note(`  ${loss}`);
  if (!(await ask('The migration can lose this data. Write it?'))) throw new Cancelled();
  return true;
}

async function add(
  { model, migrationsFolder }: Project,
  { allowDataLoss, json }: MigrationOptions,
  name: string,
): Promise<void> {
  const questions = canAsk() && !allowDataLoss && { askRename, confirmDataLoss };
  const result = await addMigration({
    model,
    directory: migrationsFolder,
    name,
    allowDataLoss,
    ...questions,
  });
  if (json) return printJson({ ...result, file: shownPath(result.file) });
  warn(result.warnings);
  const changes =
    result.changes.length > 0
      ? result.changes
      : ['The model has not changed, so it is empty, for SQL of your own.'];
  print(`Wrote ${shownPath(result.file)}.`, ...changes.map(change => `  ${printable(change)}`));
}

/** These commands do what they can when no database is named, or it does not exist yet. */
async function withSessionIfAny<Result>(
  project: Project,
  { connect }: MigrationOptions,
  work: (session: Session | undefined, isMissing: boolean) => Promise<Result>,
): Promise<Result> {
  if (connect && (await project.findSource()) !== undefined) {
    return project.withDatabase(async (session, db) => {
      refuseTenantTables(db, 'Pass --no-connect to look at the files alone.');
      return (await session.admin.exists()) ? work(session, false) : work(undefined, true);
    });
  }
  if (connect) note('warning: No database is named, so none was looked at.');
  return work(undefined, false);
}

function remove(project: Project, options: MigrationOptions): Promise<void> {
  return withSessionIfAny(project, options, async session => {
    const { migrationsFolder: directory, config } = project;
    const last = (await migrationFiles(directory)).at(-1);
    // A committed file can be had back, so a script is not made to say --force, which would also revert.
    if (last && canAsk()) await confirmDestruction(`delete ${shownPath(last)}`, options.force);
    const result = await removeMigration({
      directory,
      session,
      force: options.force,
      migrationsTable: config.migrationsTable,
    });
    if (options.json) return printJson({ ...result, file: shownPath(result.file) });
    if (result.reverted) print(`Reverted ${result.id} on the ${session!.admin.description}.`);
    print(`Deleted ${shownPath(result.file)}.`);
  });
}

async function list(project: Project, options: MigrationOptions): Promise<void> {
  const files = await loadMigrations(project.migrationsFolder);
  const migrations = await withSessionIfAny(project, options, async (session, isMissing) => {
    const found = await listMigrations(files, session, { migrationsTable: project.config.migrationsTable });
    return isMissing ? found.map(migration => ({ ...migration, state: 'pending' })) : found;
  });
  if (options.json) printJson({ migrations });
  else if (migrations.length === 0) print(`There is no migration in ${shownPath(project.migrationsFolder)}.`);
  else
    print(
      ...columns(migrations.map(({ id, state, appliedAt }) => [id, state, appliedAt?.toISOString() ?? ''])),
    );
}

async function check(project: Project, options: MigrationOptions): Promise<void> {
  const { model, migrationsFolder: directory, config } = project;
  const problems = await withSessionIfAny(project, options, session =>
    checkMigrations({ model, directory, session, migrationsTable: config.migrationsTable }),
  );
  if (options.json) printJson({ problems });
  else if (problems.length === 0) print('The migrations are in order, and match the model.');
  else print(...problems.map(({ message }) => printable(message)));
  if (problems.length > 0) throw new Findings();
}

function baseline(project: Project, { force, json }: CommonOptions, to?: string): Promise<void> {
  const { model, migrationsFolder: directory, config } = project;
  return project.withExistingDatabase(async (session, db) => {
    refuseTenantTables(db);
    const isFirst = (await loadMigrations(directory)).length === 0;
    const added = isFirst ? await addMigration({ model, directory, name: to ?? 'baseline' }) : undefined;
    let recorded: string[];
    try {
      recorded = await recordBaseline(session, await loadMigrations(directory), {
        to: added?.id ?? to,
        force,
        migrationsTable: config.migrationsTable,
      });
    } catch (error) {
      // Left in place, it would be the baseline still after the user has mended the model.
      if (added) await removeMigration({ directory });
      throw error;
    }
    if (json) return printJson({ recorded, file: added ? shownPath(added.file) : null });
    if (added) print(`Wrote ${shownPath(added.file)}.`);
    print(
      `Recorded ${counted(recorded.length, 'migration')} as applied to the ${session.admin.description}.`,
    );
  });
}

async function script(
  project: Project,
  options: MigrationOptions,
  from?: string,
  to?: string,
): Promise<void> {
  const { idempotent, transactions } = options;
  const migrations = await requireMigrations(project);
  const dialect = await schemaDialectFor(project, options);
  deliver(
    scriptMigrations(dialect, migrations, {
      from,
      to,
      idempotent,
      transactions,
      migrationsTable: project.config.migrationsTable,
    }),
    options,
  );
}
