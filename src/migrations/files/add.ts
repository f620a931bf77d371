import { mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { MigrationError } from '../../errors/index.js';
import type { Model } from '../../model/model.js';
import type { AskRename, RenameQuestion } from '../diff/renames.js';
import { attributed, changesBetween, forEachVariant, gathered, schemasOfModel } from '../diff/variants.js';
import type { Migration } from '../migration.js';
import { describeOperation } from '../operations/operation.js';
import { invalid } from '../operations/read-specs.js';
import { MAX_ID_LENGTH, nameOf, START } from '../ordering.js';
import { loadMigrations } from './load.js';
import { currentSchemas } from './project.js';
import { writeSnapshot } from './snapshot.js';
import { migrationSource } from './source.js';

const STAMP_LENGTH = 14;

export interface AddOptions {
  readonly model: Model;
  readonly directory: string;
  readonly name: string;
  /** Takes what is gone from the model for dropped, and asks no confirmation. */
  readonly allowDataLoss?: boolean | undefined;
  readonly askRename?: AskRename | undefined;
  readonly confirmDataLoss?: ((losses: readonly string[]) => boolean | Promise<boolean>) | undefined;
}

export interface AddedMigration {
  readonly id: string;
  readonly file: string;
  /** What `up` does, for people. */
  readonly changes: string[];
  readonly warnings: string[];
}

function stampOf(time: number): string {
  return new Date(time).toISOString().replace(/\D/g, '').slice(0, STAMP_LENGTH);
}

/** It sorts after every migration there is, even if this clock is behind a colleague's. */
function nextId(name: string, migrations: readonly Migration[]): string {
  const tidy = String(name).normalize().trim().replace(/\s+/g, '_');
  if (!/^[\p{L}\p{N}_-]+$/u.test(tidy) || tidy === START || tidy.length >= MAX_ID_LENGTH - STAMP_LENGTH) {
    invalid(
      `A migration's name must have only letters, digits, spaces, "_" and "-", and fewer than ${MAX_ID_LENGTH - STAMP_LENGTH} of them, such as add_album_title.`,
    );
  }
  const namesake = migrations.find(({ id }) => nameOf(id).toLowerCase() === tidy.toLowerCase());
  if (namesake) invalid(`${namesake.id} already has that name. Choose another.`);
  const [now, last = ''] = [stampOf(Date.now()), migrations.at(-1)?.id.slice(0, STAMP_LENGTH)];
  if (now > last) return `${now}_${tidy}`;
  const time = Date.parse(last.replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));
  const next = Number.isNaN(time) ? '' : stampOf(time + 1000);
  return `${next > last ? next : Number(last) + 1}_${tidy}`;
}

function refuseAmbiguity({ kind, table, dropped, candidates }: RenameQuestion): never {
  const declaration = kind === 'table' ? `renamedFrom: '${dropped}'` : `.renamedFrom('${dropped}')`;
  throw new MigrationError(
    `The ${kind} ${table === undefined ? '' : `${table}.`}${dropped} is gone, and ${candidates.join(', ')} ${candidates.length === 1 ? 'is' : 'are'} new. If it was renamed, say ${declaration} on the new ${kind}. To drop it with its data, pass --allow-data-loss.`,
    { code: 'MIGRATION_AMBIGUOUS' },
  );
}

/** Writes the migration from the snapshot to the model, which is empty if they agree, and the new snapshot. */
export async function addMigration(options: AddOptions): Promise<AddedMigration> {
  const {
    model,
    directory,
    allowDataLoss,
    askRename = allowDataLoss ? () => undefined : refuseAmbiguity,
  } = options;
  const migrations = await loadMigrations(directory);
  const id = nextId(options.name, migrations);
  const changes = await changesBetween(
    await currentSchemas(directory, migrations),
    schemasOfModel(model),
    askRename,
  );
  const losses = gathered(changes, ({ up }) => up.losses);
  if (losses.length > 0 && !allowDataLoss && !(await options.confirmDataLoss?.(losses))) {
    throw new MigrationError(
      `The migration would ${losses.join(', and ')}. If that is meant, pass --allow-data-loss.`,
      { code: 'MIGRATION_DATA_LOSS' },
    );
  }

  const file = join(resolve(directory), `${id}.ts`);
  const source = migrationSource({
    id,
    parent: migrations.at(-1)?.id ?? null,
    up: forEachVariant((_, variant) => changes[variant].up.operations),
    down: forEachVariant((_, variant) => changes[variant].down.operations),
  });
  await mkdir(directory, { recursive: true });
  await writeFile(file, source, { flag: 'wx' });
  await writeSnapshot(directory, {
    migration: id,
    schemas: forEachVariant((_, variant) => changes[variant].up.schema),
  });
  return {
    id,
    file,
    changes: attributed(changes, ({ up }) => up.operations.map(describeOperation)),
    warnings: [
      ...losses.map(loss => `It will ${loss}, and reverting it brings no data back.`),
      ...gathered(changes, ({ up }) => up.warnings),
    ],
  };
}
