import { migrate, type Migration, type MigrateOptions } from '../migrations/index.js';
import type { Session } from '../sql/session.js';
import { showProgress } from './progress.js';
import { confirmDestruction, counted, note, print, printJson } from './terminal.js';

export interface UpdateOptions extends Pick<MigrateOptions, 'to' | 'migrationsTable'> {
  readonly force?: boolean | undefined;
  readonly json?: boolean | undefined;
}

/** What `database update` and a bundle both do. */
export async function updateDatabase(
  session: Session,
  migrations: readonly Migration[],
  { to, migrationsTable, force, json }: UpdateOptions,
): Promise<void> {
  const { admin } = session;
  if (await admin.create()) note(`Created the ${admin.description}.`);
  const confirmRevert = async (ids: readonly string[]): Promise<boolean> => {
    await confirmDestruction(
      `revert ${ids.join(', ')} on the ${admin.description}, which can delete data`,
      force,
    );
    return true;
  };
  const result = await migrate(session, migrations, {
    to,
    migrationsTable,
    onProgress: showProgress,
    confirmRevert,
  });
  if (json) return printJson(result);

  const { applied, reverted } = result;
  if (reverted.length > 0)
    print(`Reverted ${counted(reverted.length, 'migration')} on the ${admin.description}.`);
  if (applied.length > 0)
    print(`Applied ${counted(applied.length, 'migration')} to the ${admin.description}.`);
  if (applied.length + reverted.length === 0)
    print(`The ${admin.description} is ${to === undefined ? 'up to date' : `at ${to} already`}.`);
}
