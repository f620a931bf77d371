import { Option, type Command } from 'commander';
import { OFFLINE_DIALECTS } from '../../dialects/offline.js';
import { Project, type GlobalOptions } from '../project.js';

/** The flags that several commands share. */
export interface CommonOptions extends GlobalOptions {
  readonly force?: boolean;
  readonly json?: boolean;
  readonly out?: string;
}

export const jsonOption = (): Option => new Option('--json', 'print the result as JSON');
export const forceOption = (effect: string): Option => new Option('-f, --force', effect);
export const overwriteOption = (): Option => forceOption('overwrite files that exist');
export const outputFileOption = (): Option =>
  new Option('-o, --out <file>', 'write to this file (default: standard output)');

export function dialectOption(): Option {
  const description = 'write for this database, with no connection (default: the configured one)';
  return new Option('--dialect <name>', description).choices(Object.keys(OFFLINE_DIALECTS));
}

export function importExtensionOption(): Option {
  return new Option(
    '--import-extension <ending>',
    'how relative imports end (default: js, or none in a CommonJS package)',
  ).choices(['js', 'ts', 'none']);
}

/** For an option that may be given several times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** As `repeated`, and each may be a list with commas. */
export function listed(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...value.split(',').map(item => item.trim())];
}

export function examples(...lines: readonly string[]): string {
  return `\nExamples:\n${lines.map(line => `  mortise ${line}`).join('\n')}`;
}

/** An action that needs the configuration. It gets the command's arguments after the options. */
export function inProject<Options>(
  action: (project: Project, options: Options, ...args: never[]) => Promise<void>,
): (this: Command) => Promise<void> {
  return async function () {
    const options = this.optsWithGlobals<GlobalOptions>();
    await action(await Project.load(options), options as Options, ...(this.processedArgs as never[]));
  };
}
