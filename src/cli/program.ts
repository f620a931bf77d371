import { readFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { addDatabaseCommands } from './commands/database.js';
import { addGenerateCommands } from './commands/generate.js';
import { addInitCommand } from './commands/init.js';
import { addMigrationsCommands } from './commands/migrations.js';
import { addModelCommands } from './commands/model.js';
import { addScaffoldCommand } from './commands/scaffold.js';
import { noteUsageError } from './exit.js';
import type { OwnModules } from './module-loader.js';

const EXIT_CODES = `
Exit codes:
  0    done
  1    "database diff", "database recover" or "migrations check" found something
  2    the command failed, or was used wrongly
  130  cancelled at a question`;

export function createProgram(ownModules: OwnModules): Command {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const program = new Command('mortise')
    .description('Scaffold, migrate and inspect the databases of a Mortise model.')
    .version(version)
    .setOptionValue('ownModules', ownModules)
    .option('--config <file>', 'the configuration file (default: mortise.config.ts)')
    .option('--url <url>', 'the database, as a URL or a connection string')
    .addOption(new Option('--connection <name>', 'one of the configured connections').conflicts('url'))
    .option('--model <name>', 'one of several configured models')
    .option('--dotenv <file>', 'the file of variables (default: .env beside the configuration)')
    .option('--verbose', 'show each SQL statement, and the stack of an error')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: noteUsageError })
    .addHelpText('after', EXIT_CODES)
    .exitOverride();
  const groups = [
    addInitCommand,
    addScaffoldCommand,
    addMigrationsCommands,
    addDatabaseCommands,
    addModelCommands,
    addGenerateCommands,
  ];
  for (const add of groups) add(program);
  return program;
}
