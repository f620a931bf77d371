import { relative, resolve } from 'node:path';
import type { Command } from 'commander';
import type { EntityType } from '../../model/metadata.js';
import type { GeneratedFile, ImportExtension } from '../../scaffold/code/syntax.js';
import { generateDtos, type DtoShapes } from '../../scaffold/dtos.js';
import { setsMatching } from '../../scaffold/patterns.js';
import { isOwnTable } from '../../unit-of-work/own-tables.js';
import { generateRepositories } from '../../scaffold/repositories.js';
import type { GeneratorContext } from '../../scaffold/user-classes.js';
import { generatorContext } from '../class-finder.js';
import { CommandError } from '../command-error.js';
import { withForwardSlashes, writeFiles } from '../files.js';
import { defaultImportExtension } from '../import-extension.js';
import type { Project } from '../project.js';
import { print, printJson } from '../terminal.js';
import {
  examples,
  importExtensionOption,
  inProject,
  jsonOption,
  listed,
  overwriteOption,
  type CommonOptions,
} from './options.js';

interface GenerateOptions extends CommonOptions {
  readonly set?: string[];
  readonly importExtension?: ImportExtension;
}

interface RepositoryOptions extends GenerateOptions {
  readonly interfaces?: string;
  readonly implementations?: string;
}

interface DtoOptions extends GenerateOptions {
  readonly name?: string;
  readonly include?: string[];
  readonly exclude?: string[];
}

export function addGenerateCommands(program: Command): void {
  const group = program.command('generate').description('write code from the model');
  const repositoriesCommand = group
    .command('repositories')
    .summary('write a repository interface and its implementation for each entity')
    .description(
      'Write an interface for the domain, and an implementation for the infrastructure, for each entity that has a key and a table.',
    )
    .option('--interfaces <dir>', 'default: src/domain/repositories')
    .option('--implementations <dir>', 'default: src/infrastructure/repositories')
    .addHelpText('after', examples('generate repositories --set albums,artists'))
    .action(inProject(repositories));
  const dtosCommand = group
    .command('dtos')
    .summary('write DTOs, as projections with their types')
    .description(
      'Write the DTOs that the configuration describes, or the one that --name, --include and --exclude do.',
    )
    .option('-o, --out <dir>', 'default: src/dtos')
    .option('--name <suffix>', "what follows the class's name (default: Dto)")
    .option('--include <patterns>', 'properties and paths to show (default: every column)', listed)
    .option('--exclude <patterns>', 'properties and paths to leave out', listed)
    .addHelpText(
      'after',
      examples(
        "generate dtos --exclude 'password*'",
        'generate dtos --set albums --name Summary --include id,title,artist.name',
      ),
    )
    .action(inProject(dtos));
  for (const command of [repositoriesCommand, dtosCommand]) {
    command
      .option('--set <patterns>', 'only these sets', listed)
      .addOption(importExtensionOption())
      .addOption(overwriteOption())
      .addOption(jsonOption());
  }
}

/** A flag's folder starts from the current one, and a setting's from the project's. */
function folderOf({ folder }: Project, flag: string | undefined, setting: string): string {
  return withForwardSlashes(relative(folder, flag === undefined ? resolve(folder, setting) : resolve(flag)));
}

async function generate(
  project: Project,
  options: GenerateOptions,
  make: (chosen: EntityType[], context: GeneratorContext) => GeneratedFile[],
): Promise<void> {
  const chosen = setsMatching(usersSets(project), options.set);
  const extension =
    options.importExtension ??
    project.config.generate?.importExtension ??
    defaultImportExtension(project.folder);
  const generated = make(chosen, await generatorContext(project, extension));
  if (generated.length === 0)
    throw new CommandError(`There is nothing to write for ${chosen.map(type => type.name).join(', ')}.`);
  const files = writeFiles(project.folder, generated, options.force);
  if (options.json) printJson({ files });
  else print(...files.map(path => `Wrote ${path}.`));
}

function repositories(project: Project, options: RepositoryOptions): Promise<void> {
  const { interfaces = 'src/domain/repositories', implementations = 'src/infrastructure/repositories' } =
    project.config.generate?.repositories ?? {};
  const folders = {
    interfaces: folderOf(project, options.interfaces, interfaces),
    implementations: folderOf(project, options.implementations, implementations),
  };
  return generate(project, options, (chosen, context) => generateRepositories(chosen, folders, context));
}

function dtos(project: Project, options: DtoOptions): Promise<void> {
  const { out = 'src/dtos', shapes: configured } = project.config.generate?.dtos ?? {};
  const { name, include, exclude, set } = options;
  const usesFlags = (name ?? include ?? exclude) !== undefined;
  const shapes: DtoShapes =
    configured && !usesFlags ? configured : { [name ?? 'Dto']: { sets: set, include, exclude } };
  const sets = usersSets(project);
  return generate(project, options, (chosen, context) =>
    generateDtos(sets, chosen, shapes, folderOf(project, options.out, out), context),
  );
}

function usersSets({ model }: Project): EntityType[] {
  return [...model.metadata().sets.values()].filter(type => !isOwnTable(type));
}
