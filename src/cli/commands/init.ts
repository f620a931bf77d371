import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import type { Command } from 'commander';
import { parse } from 'dotenv';
import { resolveTarget } from '../../dialects/resolve.js';
import {
  quoted,
  relativeImport,
  type GeneratedFile,
  type ImportExtension,
} from '../../scaffold/code/syntax.js';
import { CommandError } from '../command-error.js';
import { CONFIG_FILES, findConfigFile } from '../config-file.js';
import { refuseToOverwrite, shownPath, withForwardSlashes, writeFiles } from '../files.js';
import { defaultImportExtension } from '../import-extension.js';
import { note, print } from '../terminal.js';
import { examples, forceOption, importExtensionOption, type CommonOptions } from './options.js';

interface InitOptions extends CommonOptions {
  readonly modelFile: string;
  readonly importExtension?: ImportExtension;
}

const STARTER_MODEL = `import { defineModel, entity, t } from 'mortise';

export class Artist {
  id!: number;
  name!: string;
  albums?: Album[];
}

export class Album {
  id!: number;
  title!: string;
  artistId!: number;
  artist?: Artist;
}

export const model = defineModel({
  artists: entity(Artist, {
    id: t.int().key().generated(),
    name: t.string(120),
    albums: t.hasMany(() => Album, 'artistId'),
  }),
  albums: entity(Album, {
    id: t.int().key().generated(),
    title: t.string(160),
    artistId: t.int(),
    artist: t.belongsTo(() => Artist, 'artistId'),
  }),
}, { naming: 'snake_case' });
`;

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .summary('start a project in this folder')
    .description(
      'Write mortise.config.ts, a first model unless there is one, and with --url a .env file unless there is one.',
    )
    .option('--model-file <file>', 'the file that exports the model', 'src/model.ts')
    .addOption(importExtensionOption())
    .addOption(forceOption('overwrite the configuration file'))
    .addHelpText(
      'after',
      examples('init', 'init --url postgres://app@localhost/shop --model-file src/db/model.ts'),
    )
    .action((_, command: Command) => init(command.optsWithGlobals()));
}

function configText(modelImport: string, url: string): string {
  return `import { defineConfig } from 'mortise';
import { model } from ${quoted(modelImport)};

export default defineConfig({
  model,
  url: ${url},
  migrations: 'migrations',
});
`;
}

function envText(url: string): string {
  const spellings = ['', "'", '"', '`'].map(quote => `DATABASE_URL=${quote}${url}${quote}\n`);
  const text = spellings.find(spelling => parse(spelling).DATABASE_URL === url);
  if (text === undefined)
    throw new CommandError('This URL cannot be written to .env. Percent-encode its quotes.');
  return text;
}

async function init({ config, url, modelFile, importExtension, force }: InitOptions): Promise<void> {
  const file =
    config === undefined ? (findConfigFile(undefined) ?? resolve(CONFIG_FILES[0])) : resolve(config);
  if (!force) refuseToOverwrite([file]);
  if (url !== undefined) await resolveTarget(url);

  const folder = dirname(file);
  const modelPath = withForwardSlashes(relative(folder, resolve(modelFile)));
  const source =
    url === undefined ? "process.env.DATABASE_URL ?? 'sqlite:app.db'" : 'process.env.DATABASE_URL';
  const extras: GeneratedFile[] = [
    { path: modelPath, text: STARTER_MODEL },
    ...(url === undefined ? [] : [{ path: '.env', text: envText(url) }]),
  ];
  // Not even --force replaces a model or a .env file, which hold the user's own work.
  const kept = extras.filter(({ path }) => existsSync(resolve(folder, path)));
  const extension = importExtension ?? defaultImportExtension(folder);
  const configFile = {
    path: basename(file),
    text: configText(relativeImport(basename(file), modelPath, extension), source),
  };
  const written = writeFiles(folder, [configFile, ...extras.filter(extra => !kept.includes(extra))], true);

  print(
    ...written.map(path => `Wrote ${path}.`),
    ...kept.map(({ path }) => `Kept ${shownPath(resolve(folder, path))}.`),
  );
  if (url !== undefined)
    adviseOnEnvFile(
      folder,
      kept.some(({ path }) => path === '.env'),
    );
  print(
    '',
    'For a new database:       mortise migrations add initial && mortise database update',
    kept.some(({ path }) => path === modelPath)
      ? 'For one that has tables:  mortise migrations baseline'
      : 'For one that has tables:  mortise scaffold --out src/db && mortise init --force --model-file src/db/model.ts',
  );
}

function adviseOnEnvFile(folder: string, wasThere: boolean): void {
  const ignoreFile = resolve(folder, '.gitignore');
  if (wasThere) note('warning: The URL was not stored. Set DATABASE_URL in .env yourself.');
  else if (!existsSync(ignoreFile) || !/^\/?\*?\.env\*?\s*$/m.test(readFileSync(ignoreFile, 'utf8'))) {
    note('warning: .env can hold a password. Add it to .gitignore.');
  }
}
