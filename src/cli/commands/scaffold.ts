import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { defineModel } from '../../model/model.js';
import type { ImportExtension } from '../../scaffold/code/syntax.js';
import { scaffold, type Scaffolding } from '../../scaffold/scaffold.js';
import { MODEL_FILE } from '../../scaffold/source-files.js';
import type { Driver } from '../../sql/driver.js';
import { CommandError } from '../command-error.js';
import { findConfigFile } from '../config-file.js';
import { loadEnvironment } from '../env-file.js';
import { shownPath, writeFiles } from '../files.js';
import { defaultImportExtension } from '../import-extension.js';
import { Project, requireDatabase, usingDatabase } from '../project.js';
import { counted, print, printJson, warn } from '../terminal.js';
import {
  examples,
  importExtensionOption,
  jsonOption,
  overwriteOption,
  repeated,
  type CommonOptions,
} from './options.js';

interface ScaffoldOptions extends CommonOptions {
  readonly out: string;
  readonly schema?: string[];
  readonly table?: string[];
  readonly importExtension?: ImportExtension;
}

export function addScaffoldCommand(program: Command): void {
  program
    .command('scaffold')
    .summary('write classes and a model for an existing database')
    .description(
      'Write a class for each table and view into DIR/entities, and their mapping into DIR/model.ts. The database is only read.',
    )
    .argument('[url]', 'the database (default: the configured one, or DATABASE_URL)')
    .requiredOption('-o, --out <dir>', 'the folder to write into')
    .option('--schema <name>', 'only this schema; may be repeated', repeated)
    .option('-t, --table <name>', 'only this table or view; may be repeated, and may hold *', repeated)
    .addOption(importExtensionOption())
    .addOption(overwriteOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        'scaffold sqlite:chinook.db --out src/db',
        "scaffold postgres://app@localhost/shop --out src/db --schema sales --table 'order*'",
      ),
    )
    .action((url: string | undefined, _, command: Command) => run(url, command.optsWithGlobals()));
}

async function sourceOf(options: ScaffoldOptions): Promise<string | Driver> {
  if (options.url !== undefined) return options.url;
  if (options.connection !== undefined || findConfigFile(options.config))
    return (await Project.load(options)).source();
  loadEnvironment(options.dotenv, '.');
  if (process.env.DATABASE_URL) return process.env.DATABASE_URL;
  throw new CommandError('No database is named. Pass its URL, or set DATABASE_URL.');
}

async function run(url: string | undefined, options: ScaffoldOptions): Promise<void> {
  if (url !== undefined && (options.url ?? options.connection) !== undefined) {
    throw new CommandError('The database is named twice. Give either its URL, --url or --connection.');
  }
  const result = await usingDatabase(
    defineModel({}),
    url ?? (await sourceOf(options)),
    options,
    async session => {
      await requireDatabase(session);
      return scaffold(session, {
        schemas: options.schema,
        tables: options.table,
        importExtension: options.importExtension ?? defaultImportExtension(options.out),
      });
    },
  );
  const files = writeFiles(options.out, result.files, options.force);
  if (options.json) return printJson({ files, entities: result.entities, warnings: result.warnings });
  warn(result.warnings);
  print(summary(result, resolve(options.out, MODEL_FILE)));
}

function summary({ entities }: Scaffolding, modelFile: string): string {
  const views = entities.filter(entity => entity.isView).length;
  const classes =
    counted(entities.length, 'class', 'classes') + (views > 0 ? ` (${views} of them for views)` : '');
  return `Wrote ${shownPath(modelFile)}, and ${classes} in ${shownPath(resolve(dirname(modelFile), 'entities'))}.`;
}
