import { readFileSync } from 'node:fs';
import { createJiti, type Jiti } from 'jiti';
import { MortiseError } from '../errors/index.js';
import * as mortise from '../index.js';
import * as spec from '../spec.js';
import { CommandError, messageOf } from './command-error.js';
import { shownPath } from './files.js';
import { encodingOf } from './text-file.js';

export type Exports = Readonly<Record<string, unknown>>;

/** Runs the user's TypeScript files, each once, with the `paths` of their tsconfig.json. */
export class ModuleLoader {
  private readonly jiti: Jiti;

  constructor(entry: string) {
    this.jiti = createJiti(entry, {
      interopDefault: false,
      tsconfigPaths: true,
      // A model must come from the copy of Mortise that reads it, even where the project has none installed.
      virtualModules: { mortise, 'mortise/spec': spec },
    });
  }

  async load(path: string): Promise<Exports> {
    try {
      return await this.jiti.import<Exports>(path);
    } catch (error) {
      if (error instanceof MortiseError) throw error;
      const reason =
        encodingOf(readFileSync(path)) === 'utf-8'
          ? summaryOf(error)
          : 'It is saved as UTF-16. Save it as UTF-8.';
      throw new CommandError(`${shownPath(path)} cannot be loaded. ${reason}`, { cause: error });
    }
  }

  /** The URL of the module that `specifier` names in the file `parent`, if there is one. */
  resolve(specifier: string, parent: string): string | undefined {
    return this.jiti.esmResolve(specifier, { parentURL: parent, try: true });
  }
}

/** A syntax error and a missing module both name their file on a later line. */
function summaryOf(error: unknown): string {
  const [message, importers] = messageOf(error).split(/\s*Require stack:\s*- /);
  const importer = importers ? `, which ${shownPath(importers.split('\n')[0])} imports` : '';
  return (message + importer).replace(/\s*\n\s*/g, ' ');
}
