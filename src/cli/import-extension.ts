import { dirname, join, resolve } from 'node:path';
import { readTextFile } from '../migrations/files/text-file.js';
import type { ImportExtension } from '../scaffold/code/syntax.js';
import { isFile } from './files.js';

/** An ES module must name `./album.js`, which ts-node and ts-jest cannot find in a CommonJS package. */
export function defaultImportExtension(folder: string): ImportExtension {
  const here = resolve(folder);
  const manifest = join(here, 'package.json');
  if (isFile(manifest)) return /"type"\s*:\s*"module"/.test(readTextFile(manifest)) ? 'js' : 'none';
  return dirname(here) === here ? 'js' : defaultImportExtension(dirname(here));
}
