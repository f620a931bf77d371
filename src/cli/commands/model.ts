import type { Command } from 'commander';
import { resolveTarget } from '../../dialects/resolve.js';
import { scriptModel } from '../../migrations/index.js';
import type { EntityType, Property, TableName } from '../../model/metadata.js';
import { describeType } from '../../model/value-type.js';
import { mermaidDiagram } from '../../scaffold/diagram.js';
import { tableLabel } from '../../schema/tables.js';
import { shownPath } from '../files.js';
import type { Project } from '../project.js';
import { columns, print, printJson } from '../terminal.js';
import {
  dialectOption,
  examples,
  inProject,
  jsonOption,
  outputFileOption,
  overwriteOption,
  type CommonOptions,
} from './options.js';
import { deliver, schemaDialectFor, type ScriptOptions } from './scripts.js';

export function addModelCommands(program: Command): void {
  const group = program.command('model').description('show the model');
  group
    .command('info')
    .summary('list the sets, and the configuration in force')
    .description(
      'List the sets with their tables, keys and navigations. With --json, every property too. It needs no connection.',
    )
    .addOption(jsonOption())
    .action(inProject(info));
  group
    .command('script')
    .summary("print the SQL that creates the model's tables")
    .description(
      "Print the SQL that creates the model's tables in an empty database. Migrations play no part.",
    )
    .addOption(dialectOption())
    .addOption(outputFileOption())
    .addOption(overwriteOption())
    .addHelpText('after', examples('model script --dialect postgres --out schema.sql'))
    .action(inProject(script));
  group
    .command('diagram')
    .summary('print a Mermaid diagram')
    .description(
      'Print the model as a Mermaid entity-relationship diagram. A file that ends in .md gets it in a code fence.',
    )
    .addOption(outputFileOption())
    .addOption(overwriteOption())
    .addHelpText('after', examples('model diagram --out docs/model.md'))
    .action(inProject(diagram));
}

async function script(project: Project, options: ScriptOptions): Promise<void> {
  deliver(scriptModel(await schemaDialectFor(project, options), project.model), options);
}

async function diagram(project: Project, options: CommonOptions): Promise<void> {
  const text = mermaidDiagram(project.model.metadata());
  deliver(/\.md$/i.test(options.out ?? '') ? `\`\`\`mermaid\n${text}\`\`\`\n` : text, options);
}

function labelOf(name: TableName | undefined): string | null {
  return name ? tableLabel(name) : null;
}

function describeProperty({ name, column, type, nullable, generated, shadow }: Property): object {
  const { length, precision, scale, values } = type;
  return {
    name,
    column,
    type: describeType(type),
    length,
    precision,
    scale,
    values,
    nullable,
    generated: generated !== undefined,
    shadow,
  };
}

function describeSet(type: EntityType): object {
  return {
    name: type.name,
    table: labelOf(type.table),
    view: labelOf(type.view),
    inherits: type.base?.name ?? null,
    key: type.key.map(({ name }) => name),
    properties: type.properties.map(describeProperty),
    navigations: type.navigations.map(({ name, kind, target }) => ({ name, kind, target: target.name })),
  };
}

function rowOf({ name, table, view, key, properties, navigations }: EntityType): string[] {
  const names = (members: readonly { readonly name: string }[]): string =>
    members.map(member => member.name).join(', ') || '-';
  return [
    name,
    labelOf(table) ?? (view ? `${tableLabel(view)} (view)` : '(query)'),
    names(key),
    String(properties.length),
    names(navigations),
  ];
}

async function info(project: Project, { json }: CommonOptions): Promise<void> {
  const source = await project.findSource();
  const database = source === undefined ? undefined : (await resolveTarget(source)).driver.database;
  const sets = [...project.model.metadata(database).sets.values()];
  const settings = {
    config: shownPath(project.file),
    database: database ?? null,
    connections: Object.keys(project.config.connections ?? {}),
    migrations: shownPath(project.migrationsFolder),
  };
  if (json) return printJson({ ...settings, sets: sets.map(describeSet) });
  print(
    ...columns(
      Object.entries(settings).map(([name, value]) => [`${name}:`, [value].flat().join(', ') || '-']),
    ),
    '',
    ...columns([['SET', 'TABLE', 'KEY', 'COLUMNS', 'NAVIGATIONS'], ...sets.map(rowOf)]),
  );
}
