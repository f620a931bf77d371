import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MigrationError } from '../../errors/index.js';
import type { Migration } from '../migration.js';
import { invalid } from '../operations/read-specs.js';
import { checkMigration, inOrder } from '../ordering.js';
import { decodingTransform } from './text-file.js';

const EXTENSION = /\.[cm]?[jt]s$/;
const NOT_MIGRATIONS = /\.(?:d|test|spec)\.[cm]?[jt]s$/;
/** In a variable, so that a bundler does not pull the loader into an application that passes its migrations as objects. */
const LOADER: string = 'jiti';

function idOf(file: string): string {
  return basename(file).replace(EXTENSION, '').normalize();
}

/** The absolute paths of the files whose names start with a digit, in order. A compiled twin gives way to its source. */
export async function migrationFiles(directory: string): Promise<string[]> {
  if (!existsSync(directory)) return [];
  const names = (await readdir(directory)).filter(
    name => /^\d/.test(name) && EXTENSION.test(name) && !NOT_MIGRATIONS.test(name),
  );
  const isShadowed = (name: string): boolean =>
    name.endsWith('js') && names.includes(name.replace(/js$/, 'ts'));
  return names
    .filter(name => !isShadowed(name))
    .map(name => join(resolve(directory), name))
    .sort((a, b) => (idOf(a) < idOf(b) ? -1 : 1));
}

export async function loadMigrations(directory: string): Promise<Migration[]> {
  const files = await migrationFiles(directory);
  if (files.length === 0) return [];
  const { createJiti } = (await import(LOADER)) as typeof import('jiti');
  // A file may have been edited since this process last read it.
  const loader = createJiti(files[0], {
    moduleCache: false,
    fsCache: false,
    tryNative: false,
    transform: decodingTransform(createJiti(files[0])),
  });
  const migrations: Migration[] = [];
  for (const file of files) {
    const loaded = await loader.import(file, { default: true }).catch((error: unknown) => {
      throw new MigrationError(`${file} cannot be loaded: ${(error as Error).message}`, {
        code: 'MIGRATION_INVALID',
        cause: error,
      });
    });
    const migration = checkMigration(loaded, `The default export of ${file}`);
    if (migration.id !== idOf(file))
      invalid(`${file} has the id ${migration.id}. Give the file and the migration one name.`);
    migrations.push(migration);
  }
  return inOrder(migrations);
}

/** For an application, where a missing directory means a wrong path and not a new project. */
export function requireMigrations(location: string | URL): Promise<Migration[]> {
  const directory = resolve(location instanceof URL ? fileURLToPath(location) : location);
  if (existsSync(directory)) return loadMigrations(directory);
  throw new MigrationError(
    `There is no directory ${directory}. Pass the right one, as in migrate({ migrations: 'db/migrations' }).`,
    { code: 'MIGRATION_NOT_FOUND' },
  );
}
