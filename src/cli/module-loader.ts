import { createJiti, type Jiti } from 'jiti';
import { messageOf } from '../errors/caught.js';
import { MortiseError } from '../errors/index.js';

import { CommandError } from './command-error.js';
import { shownPath } from './files.js';
import { decodingTransform } from '../migrations/files/text-file.js';

export type Exports = Readonly<Record<string, unknown>>;

/** The package's entry points, by the names that users import them with. */
export type OwnModules = Readonly<Record<string, object>>;

/** Runs the user's TypeScript files, each once, with the `paths` of their tsconfig.json. */
export class ModuleLoader {
  private readonly jiti: Jiti;

  constructor(entry: string, ownModules: OwnModules) {
    this.jiti = createJiti(entry, {
      transform: decodingTransform(createJiti(entry, { interopDefault: false })),
      fsCache: false,
      interopDefault: false,
      tsconfigPaths: true,
      // A model must come from the copy of Mortise that reads it, even where the project has none installed.
      virtualModules: ownModules,
    });
  }

  async load(path: string): Promise<Exports> {
    try {
      return await this.jiti.import<Exports>(path);
    } catch (error) {
      if (error instanceof MortiseError) throw error;

      throw new CommandError(`${shownPath(path)} cannot be loaded. ${summaryOf(error)}`, { cause: error });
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
