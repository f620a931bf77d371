import { rm } from 'node:fs/promises';
import { MigrationError } from '../../errors/index.js';
import type { Session } from '../../sql/session.js';
import { schemasOfMigrations } from '../diff/variants.js';
import { START } from '../ordering.js';
import { migrate, type MigrateOptions } from '../runner/migrate.js';
import { listMigrations } from '../runner/status.js';
import { loadMigrations, migrationFiles } from './load.js';
import { writeSnapshot } from './snapshot.js';

export interface RemoveOptions extends Omit<MigrateOptions, 'to'> {
  readonly directory: string;
  /** The database in which the migration must not be applied. */
  readonly session?: Session | undefined;
  /** Reverts it there first. */
  readonly force?: boolean | undefined;
}

export interface RemovedMigration {
  readonly id: string;
  readonly file: string;
  readonly reverted: boolean;
}

/** Deletes the last migration's file, and winds the snapshot back. */
export async function removeMigration(options: RemoveOptions): Promise<RemovedMigration> {
  const { directory, session, force } = options;
  const migrations = await loadMigrations(directory);
  const [last, previous] = [migrations.at(-1), migrations.at(-2)];
  if (!last)
    throw new MigrationError(`${directory} has no migration to remove.`, { code: 'MIGRATION_NOT_FOUND' });
  const snapshot = previous && {
    migration: previous.id,
    schemas: schemasOfMigrations(migrations.slice(0, -1)),
  };

  const states = session ? await listMigrations(migrations, session, options) : [];
  const isPending = (id: string): boolean =>
    states.some(status => status.id === id && status.state === 'pending');
  const isApplied = session !== undefined && !isPending(last.id);
  if (isApplied) {
    const refuse = (remedy: string): MigrationError =>
      new MigrationError(`${last.id} is applied to ${session.admin.description}. ${remedy}`, {
        code: 'MIGRATION_APPLIED',
      });
    if (!force) throw refuse('Revert it first, or pass --force to do both.');
    // Removing one migration must not apply others.
    const present = migrations.filter(({ id }) => !isPending(id));
    const { reverted } = await migrate(session, present, { ...options, to: present.at(-2)?.id ?? START });
    if (!reverted.includes(last.id)) throw refuse('It was not reverted, so its file stays.');
  }
  const file = (await migrationFiles(directory)).at(-1)!;
  await rm(file);
  await writeSnapshot(directory, snapshot);
  return { id: last.id, file, reverted: isApplied };
}
