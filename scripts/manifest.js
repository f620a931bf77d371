// What the build reads from package.json.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** From what users import, `mortise/sqlite`, to its path in src/ and dist/, `dialects/sqlite/index`. */
export const entryPoints = new Map(
  Object.entries(manifest.exports)
    .filter(([, targets]) => targets.import)
    .map(([name, targets]) => [posix.join(manifest.name, name), /dist\/(.*)\.js$/.exec(targets.import)[1]]),
);

/** How an entry point imports a file that is directly in dist/. */
export function pathFrom(entry, file) {
  return ('../'.repeat(entry.split('/').length - 1) || './') + file;
}
