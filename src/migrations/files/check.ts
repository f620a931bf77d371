import { MigrationError } from '../../errors/index.js';
import type { Model } from '../../model/model.js';
import type { Session } from '../../sql/session.js';
import { schemasOfModel } from '../diff/variants.js';
import type { Migration } from '../migration.js';
import type { MigrationsTableOptions } from '../runner/history.js';
import { editedMessage, listMigrations, unknownMessage, type MigrationStatus } from '../runner/status.js';
import { loadMigrations } from './load.js';
import { currentSchemas, describeChanges, summarize } from './project.js';

export interface CheckOptions extends MigrationsTableOptions {
  readonly model: Model;
  readonly directory: string;
  /** Without a database, the history is not checked. */
  readonly session?: Session | undefined;
}

export interface MigrationProblem {
  readonly kind: 'model' | 'edited' | 'branch' | 'snapshot' | 'unknown' | 'interrupted';
  readonly message: string;
}

function branchProblems(migrations: readonly Migration[]): MigrationProblem[] {
  return migrations.flatMap(({ id, parent }, position): MigrationProblem[] => {
    const previous = migrations[position - 1]?.id ?? null;
    if ((parent ?? null) === previous) return [];
    const finding =
      parent && !migrations.some(other => other.id === parent)
        ? `${id} was written after ${parent}, which is missing. Restore that file`
        : `${id} was written without ${previous ?? 'the migrations before it'}, on another branch. Remove it and add it again`;
    return [
      {
        kind: 'branch',
        message: `${finding} or, if it does not depend on the difference, set its parent to ${previous === null ? 'null' : `'${previous}'`}.`,
      },
    ];
  });
}

async function schemaProblems(
  { model, directory }: CheckOptions,
  migrations: readonly Migration[],
): Promise<MigrationProblem[]> {
  try {
    const changes = await describeChanges(await currentSchemas(directory, migrations), schemasOfModel(model));
    return changes.length === 0
      ? []
      : [
          {
            kind: 'model',
            message: `The model has changes that no migration makes: ${summarize(changes)}. Run "mortise migrations add".`,
          },
        ];
  } catch (error) {
    if (!(error instanceof MigrationError)) throw error;
    // An operation that does not fit the schema before it usually comes from a merge.
    const kind =
      error.code === 'MIGRATION_SNAPSHOT'
        ? 'snapshot'
        : error.code === 'MIGRATION_INVALID'
          ? 'branch'
          : 'model';
    return [{ kind, message: error.message }];
  }
}

function historyProblems({ id, state }: MigrationStatus): MigrationProblem[] {
  if (state === 'edited') return [{ kind: state, message: editedMessage(id) }];
  if (state === 'unknown') return [{ kind: state, message: unknownMessage(id) }];
  return state === 'interrupted'
    ? [{ kind: state, message: `${id} stopped part of the way. Run "mortise database update" to resume it.` }]
    : [];
}

/** Everything that is wrong between the model, the files, the snapshot and the history. */
export async function checkMigrations(options: CheckOptions): Promise<MigrationProblem[]> {
  const migrations = await loadMigrations(options.directory);
  const states = await listMigrations(migrations, options.session, options);
  return [
    ...branchProblems(migrations),
    ...(await schemaProblems(options, migrations)),
    ...states.flatMap(historyProblems),
  ];
}
