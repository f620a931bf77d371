import type { Command } from 'commander';
import type { Database } from '../../database/database.js';
import { compareWithDatabase, loadMigrations, type Migration } from '../../migrations/index.js';
import { describeModel } from '../../schema/describe-model.js';
import { DEFAULT_MIGRATIONS_TABLE } from '../../schema/names.js';
import { tableLabel } from '../../schema/tables.js';
import type { Session } from '../../sql/session.js';
import { runSeed } from '../../testing/seed.js';
import { CommandError, Findings } from '../command-error.js';
import { shownPath } from '../files.js';
import { refuseTenantTables, type Project } from '../project.js';
import { confirmDestruction, counted, note, print, printable, printJson } from '../terminal.js';
import { updateTenants, type TenantFlags } from '../update-tenants.js';
import { updateDatabase } from '../update.js';
import { examples, forceOption, inProject, jsonOption, type CommonOptions } from './options.js';
import { addRecoverCommand } from './recover.js';

interface DestructiveOptions extends CommonOptions {
  readonly dryRun?: boolean;
  readonly keepSchema?: boolean;
  readonly seed?: boolean;
}

export function addDatabaseCommands(program: Command): void {
  const group = program.command('database').description('change or check the live database');
  group
    .command('update')
    .summary('apply or revert migrations')
    .description(
      'Create the database if it is missing, and move it up or down to a migration. Going down asks first.',
    )
    .argument('[name]', 'a migration, or 0 to revert all (default: the last one)')
    .option(
      '--tenant <id...>',
      'where each tenant has its own tables: these, and not all that tenants.list gives',
    )
    .option('--keep-going', 'go on to the other tenants after one has failed')
    .addOption(forceOption('revert without asking'))
    .addOption(jsonOption())
    .addHelpText('after', examples('database update', 'database update add_prices --connection staging'))
    .action(inProject(update));
  group
    .command('diff')
    .summary('compare the model with the database')
    .description('Compare the model with the live database, and exit with 1 if they differ.')
    .addOption(jsonOption())
    .action(inProject(diff));
  group
    .command('seed')
    .summary('run the configured seed')
    .description('Run the seed of the configuration. A seed that lists rows skips the sets that have some.')
    .addOption(jsonOption())
    .action(inProject(seed));
  group
    .command('reset')
    .summary('drop, migrate and seed')
    .description(
      'Drop the database, create it from the migrations (or from the model if there are none) and seed it. It asks first.',
    )
    .option(
      '--keep-schema',
      "delete the rows of the model's tables and restart their keys, instead of dropping",
    )
    .option('--no-seed', 'leave the database empty')
    .addOption(forceOption('do not ask'))
    .action(inProject(reset));
  group
    .command('drop')
    .summary('delete the database')
    .description('Delete the database with all that it holds. It asks first.')
    .option('--dry-run', 'only name the database')
    .addOption(forceOption('do not ask'))
    .action(inProject(drop));
  addRecoverCommand(group);
}

export async function requireMigrations({ migrationsFolder }: Project): Promise<Migration[]> {
  const migrations = await loadMigrations(migrationsFolder);
  if (migrations.length > 0) return migrations;
  throw new CommandError(
    `There is no migration in ${shownPath(migrationsFolder)}. Run "mortise migrations add initial".`,
  );
}

async function update(project: Project, options: CommonOptions & TenantFlags, to?: string): Promise<void> {
  const migrations = await requireMigrations(project);
  const settings = { ...options, to, migrationsTable: project.config.migrationsTable };
  await project.withDatabase((session, db) =>
    db.queryContext.view?.lacksTables || options.tenant
      ? updateTenants(db, migrations, settings)
      : updateDatabase(session, migrations, settings),
  );
}

/** The tables of the file's other models, which are no surprise in a database that they share. */
function tablesOfSiblings({ siblings }: Project, { dialect }: Session): string[] {
  return siblings.flatMap(({ model, migrationsTable }) => [
    ...describeModel(model.metadata(dialect.name)).tables.map(tableLabel),
    tableLabel({ name: migrationsTable?.name ?? DEFAULT_MIGRATIONS_TABLE, schema: migrationsTable?.schema }),
  ]);
}

function diff(project: Project, { json }: CommonOptions): Promise<void> {
  return project.withExistingDatabase(async (session, db) => {
    refuseTenantTables(db);
    const shared = tablesOfSiblings(project, session);
    const all = await compareWithDatabase(session, project.model, {
      migrationsTable: project.config.migrationsTable,
    });
    const differences = all.filter(
      ({ kind, object, table }) => !(kind === 'extra' && object === 'table' && shared.includes(table)),
    );
    const { description } = session.admin;
    if (json) printJson({ differences });
    else if (differences.length === 0) print(`The ${description} matches the model.`);
    else
      print(
        `The ${description} has ${counted(differences.length, 'difference')} from the model:`,
        ...differences.map(({ message }) => `  ${printable(message)}`),
      );
    if (differences.length > 0) throw new Findings();
  });
}

async function plant({ config }: Project, session: Session, db: Database, json = false): Promise<void> {
  const result = await runSeed(db, config.seed!);
  if (json) return printJson(result);
  if (result.skipped.length > 0) note(`Skipped ${result.skipped.join(', ')}, which had rows.`);
  const rows = result.inserted === undefined ? '' : ` with ${counted(result.inserted, 'row')}`;
  print(`Seeded the ${session.admin.description}${rows}.`);
}

function seed(project: Project, { json }: CommonOptions): Promise<void> {
  if (!project.config.seed)
    throw new CommandError(
      `${shownPath(project.file)} has no seed. Add one, as in seed: async db => { ... }.`,
    );
  return project.withExistingDatabase((session, db) => plant(project, session, db, json));
}

async function rebuild(
  project: Project,
  session: Session,
  db: Database,
  force: boolean | undefined,
): Promise<void> {
  // A migration that does not load must stop the command while the database is still there.
  const migrations = await loadMigrations(project.migrationsFolder);
  const { admin } = session;
  if (await admin.exists()) {
    await confirmDestruction(
      `delete the ${admin.description} with all of its data, and create it again`,
      force,
    );
    await admin.drop();
  }
  if (migrations.length > 0)
    return updateDatabase(session, migrations, { migrationsTable: project.config.migrationsTable });
  await db.schema.ensureCreated();
  print(`Created the ${admin.description} from the model.`);
}

async function clear({ admin }: Session, db: Database, force: boolean | undefined): Promise<void> {
  await confirmDestruction(`delete every row of the model's tables in the ${admin.description}`, force);
  await db.schema.clear();
  print(`Cleared the ${admin.description}.`);
}

function reset(project: Project, { keepSchema, seed: wantsSeed, force }: DestructiveOptions): Promise<void> {
  return project[keepSchema ? 'withExistingDatabase' : 'withDatabase'](async (session, db) => {
    refuseTenantTables(db);
    await (keepSchema ? clear(session, db, force) : rebuild(project, session, db, force));
    if (wantsSeed && project.config.seed) await plant(project, session, db);
  });
}

function drop(project: Project, { dryRun, force }: DestructiveOptions): Promise<void> {
  return project.withDatabase(async ({ admin }) => {
    if (!(await admin.exists())) return print(`The ${admin.description} does not exist.`);
    const action = `delete the ${admin.description} with all of its data`;
    if (dryRun) return print(`This would ${action}.`);
    await confirmDestruction(action, force);
    await admin.drop();
    print(`Deleted the ${admin.description}.`);
  });
}
