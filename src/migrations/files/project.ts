import { MigrationError } from '../../errors/index.js';
import type { SchemaDescription } from '../../schema/description.js';
import { withoutRenames } from '../diff/renames.js';
import {
  changesBetween,
  forEachVariant,
  gathered,
  schemasOfMigrations,
  type Variants,
} from '../diff/variants.js';
import type { Migration } from '../migration.js';
import { describeOperation } from '../operations/operation.js';
import { readSnapshot, REBUILD_SNAPSHOT, SNAPSHOT_FILE } from './snapshot.js';

const SHOWN_CHANGES = 5;

export function summarize(changes: readonly string[]): string {
  const more = changes.length > SHOWN_CHANGES ? `; and ${changes.length - SHOWN_CHANGES} more` : '';
  return changes.slice(0, SHOWN_CHANGES).join('; ') + more;
}

/** What it would take to get from one schema to the other, for people. */
export async function describeChanges(
  old: Variants<SchemaDescription>,
  target: Variants<SchemaDescription>,
): Promise<string[]> {
  return gathered(await changesBetween(old, target, () => undefined), ({ up }) =>
    up.operations.map(describeOperation),
  );
}

/** The snapshot, once it is known to be what the migrations lead to. Without one, that is worked out. */
export async function currentSchemas(
  directory: string,
  migrations: readonly Migration[],
): Promise<Variants<SchemaDescription>> {
  const [snapshot, replayed] = [await readSnapshot(directory), schemasOfMigrations(migrations)];
  if (!snapshot) return replayed;
  const unmarked = forEachVariant((_, variant) => withoutRenames(snapshot.schemas[variant]));
  const lacking = await describeChanges(replayed, unmarked);
  if (lacking.length === 0) return snapshot.schemas;
  throw new MigrationError(
    `The migrations do not lead to ${SNAPSHOT_FILE}, which would still need: ${summarize(lacking)}. If SQL makes these changes, declare them with m.assume(). Otherwise: ${REBUILD_SNAPSHOT}`,
    { code: 'MIGRATION_SNAPSHOT' },
  );
}
