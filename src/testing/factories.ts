import type { Database } from '../database/database.js';
import { checkOptionNames, ModelError } from '../errors/index.js';
import { lineage, type EntityType } from '../model/metadata.js';
import type { Model } from '../model/model.js';
import type { UnitOfWork } from '../unit-of-work/unit-of-work.js';
import { ObjectBuilder, type FactoryValues, type Values } from './object-builder.js';
import { seededRandom } from './sample-values.js';
import type { EntityOfSet } from './seed.js';

export interface FactoryContext {
  /** Counts the rows that the factories have made for this set, from 1. */
  readonly n: number;
  /** As `Math.random`, but seeded. */
  readonly random: () => number;
}

export interface FactoryOptions<M extends Model> {
  /** The same seed and the same calls give the same values. Defaults to 1. */
  readonly randomSeed?: number;
  /** By set. They also serve the parents that a factory makes by itself. */
  readonly defaults?: {
    readonly [Name in keyof M['entities']]?:
      | FactoryValues<EntityOfSet<M, Name>>
      | ((context: FactoryContext) => FactoryValues<EntityOfSet<M, Name>>);
  };
}

export interface Factory<T> {
  /** Makes an object, and saves nothing. */
  build(values?: FactoryValues<T>): T;
  /**
   * Makes an object and saves it, with its new parents.
   *
   * @example await createFactories(db).albums.create({ title: 'Live' });
   */
  create(values?: FactoryValues<T>): Promise<T>;
  /** Saves all of them in one transaction. A function gets each one's position, from 0. */
  createMany(count: number, values?: FactoryValues<T> | ((index: number) => FactoryValues<T>)): Promise<T[]>;
}

export type Factories<M extends Model> = {
  readonly [Name in keyof M['entities']]: Factory<EntityOfSet<M, Name>>;
};

/**
 * Gives a factory for each set, which fills in the required columns and parents that a test does not care about.
 *
 * @example const album = await createFactories(db).albums.create({ title: 'Live' }); // with a new artist
 */
export function createFactories<M extends Model>(
  db: Database<M>,
  options: FactoryOptions<NoInfer<M>> = {},
): Factories<M> {
  checkOptionNames(options, ['randomSeed', 'defaults'], 'createFactories()');
  const { metadata, dialect } = db.queryContext;
  const random = seededRandom(options.randomSeed ?? 1);
  const defaults = new Map<string, unknown>(Object.entries(options.defaults ?? {}));
  const unknown = [...defaults.keys()].find(name => !metadata.sets.has(name));
  if (unknown !== undefined)
    throw new ModelError(`The factories' defaults name ${unknown}, which is not a set.`);

  const defaultsOf = (type: EntityType, n: number): Values => {
    const sources = lineage(type).map(({ name }) => defaults.get(name));
    return Object.assign(
      {},
      ...sources.map(source => (typeof source === 'function' ? source({ n, random }) : source)),
    );
  };
  const builder = new ObjectBuilder(dialect, random, defaultsOf);

  const factoryOf = (type: EntityType): Factory<object> => {
    const build = (values: object = {}): object => builder.build(type, values as Values);
    const createMany: Factory<object>['createMany'] = async (count, values) => {
      const entities = Array.from({ length: count }, (_, index) =>
        build(typeof values === 'function' ? values(index) : values),
      );
      const saved = await db.transaction(uow =>
        save(uow as unknown as UnitOfWork<Model>, builder.unsaved, entities),
      );
      for (const entity of saved) builder.unsaved.delete(entity);
      return entities;
    };
    return { build, createMany, create: async values => (await createMany(1, values))[0] };
  };
  return Object.fromEntries(
    [...metadata.sets].map(([name, type]) => [name, factoryOf(type)]),
  ) as Factories<M>;
}

/** Adds the objects that the builder made, attaches the others, and gives the former. */
async function save(
  uow: UnitOfWork<Model>,
  unsaved: ObjectBuilder['unsaved'],
  roots: readonly object[],
): Promise<object[]> {
  const reached = new Set(roots);
  for (const entity of reached) for (const other of unsaved.get(entity)?.related ?? []) reached.add(other);
  const added = [...reached].filter(entity => unsaved.has(entity));
  const parents = added.flatMap(entity => unsaved.get(entity)!.keyedParents.map(([, parent]) => parent));
  const earlier = parents.length > 0 ? await save(uow, unsaved, parents) : [];

  uow.attach([...reached].filter(entity => !unsaved.has(entity)));
  uow.add(added);
  for (const entity of added) {
    const { shadows, keyedParents } = unsaved.get(entity)!;
    const entry = uow.entry(entity);
    for (const [name, value] of shadows) entry.property(name).value = value;
    for (const [key, parent] of keyedParents) {
      key.properties.forEach(
        ({ name }, at) =>
          (entry.property(name).value = uow.entry(parent).property(key.principalKey[at].name).value),
      );
    }
  }
  await uow.saveChanges();
  return [...earlier, ...added];
}
