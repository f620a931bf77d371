import { MigrationError } from '../errors/index.js';
import type { Migration } from './migration.js';
import { invalid } from './operations/read-specs.js';

/** Stands for the state before the first migration. */
export const START = '0';
export const MAX_ID_LENGTH = 150;

const ID = /^\d{14}_[\p{L}\p{N}_-]+$/u;

export function nameOf(id: string): string {
  return id.slice(id.indexOf('_') + 1);
}

export function checkMigration(value: unknown, subject: string): Migration {
  const { version, id, up } = (value ?? {}) as { version?: unknown; id?: unknown; up?: unknown };
  if (typeof version === 'number' && version > 1) {
    throw new MigrationError(
      `${subject} has the format version ${version}, which needs a newer Mortise. Upgrade it.`,
      { code: 'MIGRATION_INVALID' },
    );
  }
  if (version !== 1 || typeof up !== 'function')
    invalid(`${subject} is not a migration. It must be an object with version: 1, id, parent and up().`);
  if (typeof id !== 'string' || !ID.test(id) || id.length > MAX_ID_LENGTH)
    invalid(`${subject} needs an id such as 20260131130500_add_title.`);
  return value as Migration;
}

/** Checks the migrations, and sorts them by id. */
export function inOrder(migrations: readonly Migration[]): Migration[] {
  if (!Array.isArray(migrations)) invalid('The migrations must be a directory or an array of migrations.');
  const sorted = migrations
    .map((migration, index) => checkMigration(migration, `Item ${index + 1} of the migrations`))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  const repeated = sorted.find((migration, index) => migration.id === sorted[index + 1]?.id);
  if (repeated) invalid(`Two migrations have the id ${repeated.id}. Give one of them another.`);
  return sorted;
}

/** How many migrations there are up to and including the one that has this id or name. */
export function countThrough(migrations: readonly Migration[], target: string | undefined): number {
  if (target === undefined) return migrations.length;
  if (target === START) return 0;
  const wanted = String(target).toLowerCase();
  const named = migrations.filter(({ id }) =>
    [id, nameOf(id), id.split('_')[0]].some(form => form.toLowerCase() === wanted),
  );
  if (named.length === 1) return migrations.indexOf(named[0]) + 1;
  const problem =
    named.length === 0
      ? `No migration is called "${target}". "mortise migrations list" shows them`
      : `"${target}" could be ${named.map(({ id }) => id).join(' or ')}. Give the whole id`;
  throw new MigrationError(`${problem}.`, { code: 'MIGRATION_NOT_FOUND' });
}
