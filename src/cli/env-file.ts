import { join } from 'node:path';
import { parse } from 'dotenv';
import { readTextFile } from '../migrations/files/text-file.js';
import { CommandError } from './command-error.js';
import { isFile, shownPath } from './files.js';

/** Sets the variables that the environment lacks, from the given file or else from the folder's `.env`. */
export function loadEnvironment(given: string | undefined, folder: string): void {
  if (given !== undefined && !isFile(given)) throw new CommandError(`The file ${given} does not exist.`);
  const path = given ?? join(folder, '.env');
  if (!isFile(path)) return;
  for (const [name, value] of Object.entries(parse(readTextFile(path)))) {
    if (process.env[name] !== undefined) continue;
    // A code page cannot be told from the bytes, and a wrong guess would name another file or password.
    if (/[\ufffd\0]/.test(value)) {
      throw new CommandError(
        `${name} in ${shownPath(path)} is not in UTF-8 or UTF-16. Save the file as UTF-8.`,
      );
    }
    process.env[name] = value;
  }
}
