import type { Database } from '../database/database.js';
import { ModelError } from '../errors/index.js';
import type { EntityDefinition } from '../model/entity.js';
import type { Model } from '../model/model.js';

export type EntityOfSet<M extends Model, Name extends keyof M['entities']> =
  M['entities'][Name] extends EntityDefinition<infer T, unknown> ? T : never;

/** Rows by set. They may have explicit keys, and the sets may come in any order. */
export type SeedRows<M extends Model> = {
  readonly [Name in keyof M['entities']]?: readonly Partial<EntityOfSet<M, Name>>[];
};

/** The data that a database starts with: rows, or a function that writes them. */
export type Seed<M extends Model> = SeedRows<M> | ((db: Database<M>) => unknown);

export interface SeedResult {
  /** Unknown for a function. */
  readonly inserted: number | undefined;
  /** The sets that had rows already. */
  readonly skipped: readonly string[];
}

/** Rows go in together or not at all, and only into sets that are empty. */
export async function runSeed<M extends Model>(db: Database<M>, seed: Seed<M>): Promise<SeedResult> {
  if (typeof seed === 'function') {
    await seed(db);
    return { inserted: undefined, skipped: [] };
  }
  const { sets } = db.queryContext.metadata;
  const lists = Object.entries(seed)
    .filter(([, rows]) => rows !== undefined)
    .map(([name, rows]) => {
      const type = sets.get(name);
      if (!type)
        throw new ModelError(
          `The seed names ${name}, which is not a set. The model has ${[...sets.keys()].join(', ')}.`,
        );
      if (!Array.isArray(rows)) throw new ModelError(`The seed's ${name} must be a list of rows.`);
      return { type, rows: rows as object[] };
    });

  return db.transaction(async uow => {
    const skipped: string[] = [];
    for (const { type } of lists)
      if (await uow.repository(type.ctor).ignoreFilters().some()) skipped.push(type.name);
    for (const { type, rows } of lists.filter(list => !skipped.includes(list.type.name))) {
      for (const row of rows) uow.repository(type.ctor).create(row);
    }
    return { inserted: (await uow.saveChanges()).inserted, skipped };
  });
}

/**
 * Deletes every row of the model's tables, dependents first, restarts their keys, and runs the seed.
 *
 * @example beforeEach(() => reseed(db, { artists: [{ name: 'Queen' }] }));
 */
export async function reseed<M extends Model>(db: Database<M>, seed?: Seed<NoInfer<M>>): Promise<void> {
  await db.schema.clear();
  if (seed) await runSeed(db, seed);
}
