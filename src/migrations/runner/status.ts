import type { Session } from '../../sql/session.js';
import type { Migration } from '../migration.js';
import { inOrder } from '../ordering.js';
import { History, type MigrationsTableOptions, type HistoryRow } from './history.js';

export interface MigrationStatus {
  readonly id: string;
  /** `edited`: applied, and changed since. `unknown`: applied, with no file. `unchecked`: no database was asked. */
  readonly state: 'applied' | 'pending' | 'interrupted' | 'edited' | 'unknown' | 'unchecked';
  readonly appliedAt?: Date;
}

export function editedMessage(id: string): string {
  return `${id} was changed after it was applied. Put it back as it was, and make the change in a new migration.`;
}

export function unknownMessage(id: string): string {
  return `The database has the migration ${id}, and there is no file for it. Get the file, or revert it from the branch that has it.`;
}

/** Every migration that the files or the database have, in order. */
export async function listMigrations(
  migrations: readonly Migration[],
  session?: Session,
  options: MigrationsTableOptions = {},
): Promise<MigrationStatus[]> {
  const known = inOrder(migrations);
  if (!session) return known.map(({ id }) => ({ id, state: 'unchecked' }));
  const history = new History(await session.dialect.loadSchemaDialect(), options);
  const rows = ((await session.admin.exists()) && (await history.read(session))) || [];
  const statusOf = ({ id, checksum, appliedAt, progress }: HistoryRow): MigrationStatus => {
    const migration = known.find(other => other.id === id);
    if (migration && progress) return { id, state: 'interrupted' };
    return {
      id,
      state: !migration ? 'unknown' : history.checksumOf(migration) === checksum ? 'applied' : 'edited',
      appliedAt,
    };
  };
  const pending = known
    .filter(({ id }) => !rows.some(row => row.id === id))
    .map(({ id }): MigrationStatus => ({ id, state: 'pending' }));
  return [...rows.map(statusOf), ...pending].sort((a, b) => (a.id < b.id ? -1 : 1));
}
