import { QueryError } from '../errors/index.js';
import type { NavigationName, Refine } from '../expressions/collection-types.js';
import type { SqlFragment } from '../expressions/sql-fragment.js';
import type { ClassWithId, EntityDefinition } from '../model/entity.js';
import { isOfType, type EntityType, type ModelMetadata } from '../model/metadata.js';
import { mappingOfClass, type Model } from '../model/model.js';
import type { EntityClass } from '../model/relation.js';
import type { QueryContext } from '../query/context.js';
import { executeRaw, queryRaw } from '../query/raw.js';
import { functionsOf } from '../query/routines/functions.js';
import { proceduresOf } from '../query/routines/procedures.js';
import type { Routines } from '../query/routines/routine-types.js';
import type { RunOptions, TransactionOptions } from '../sql/session.js';
import {
  add,
  attach,
  detach,
  listOf,
  remove,
  restore,
  runCommand,
  update,
  type RemoveOptions,
} from './commands.js';
import { EntityEntry, notTrackedError } from './entity-entry.js';
import type { UnitOfWorkEvents } from './events.js';
import { Loader, type RefineStep } from './loading.js';
import { OutboxWriter } from './outbox.js';
import { Repository } from './repository.js';
import { hasPairChanges } from './saving/pairs.js';
import type { SaveResult } from './saving/result.js';
import { saveChanges, type SaveOptions } from './saving/save.js';
import { stateOf } from './tracking/differences.js';
import { type Entry } from './tracking/entry.js';
import { trackGraph, typeOfObject, type StateChooser } from './tracking/graphs.js';
import { checkCallback, privateTransaction, transaction } from './transactions.js';
import { Workspace, WORKSPACE, workspaceOf } from './workspace.js';

/** The sets of a model as a unit of work has them. They always track. */
export type Repositories<M extends Model> = {
  readonly [Name in keyof M['entities']]: M['entities'][Name] extends EntityDefinition<infer T, infer Key>
    ? Repository<T, Key>
    : never;
};

/**
 * Tracks the entities of one task, such as a request, and saves their changes together.
 *
 * @example type MusicWork = UnitOfWork<typeof model>;
 */
export type UnitOfWork<M extends Model = Model<{}>> = UnitOfWorkCore & Repositories<M> & Routines<M>;

/** What every unit of work has, whatever its model. `UnitOfWork` adds the sets. */
export class UnitOfWorkCore {
  readonly #workspace: Workspace;
  #repositories: Map<unknown, object> | undefined;
  #loader: Loader | undefined;

  /** @internal */
  constructor(context: QueryContext) {
    this.#workspace = new Workspace(context, this);
  }

  /** @internal */
  get [WORKSPACE](): Workspace {
    return this.#workspace;
  }

  /** @internal */
  get queryContext(): QueryContext {
    return this.#workspace.context;
  }

  /** Adds messages that are saved with the other changes, for `db.outbox` to deliver. */
  get outbox(): OutboxWriter {
    return new OutboxWriter(this.#workspace);
  }

  /**
   * Writes every change in one transaction. If it fails, the database, the tracked states and the keys are as
   * before, so it can be tried again.
   *
   * @example const { inserted, updated, deleted } = await uow.saveChanges();
   */
  saveChanges(options?: SaveOptions): Promise<SaveResult> {
    return saveChanges(this.#workspace, options);
  }

  /**
   * Runs `work` in a transaction, or in a savepoint inside one, and saves when it returns. If it throws, the
   * database and every tracked entity go back to how they were at the start.
   *
   * @example await uow.transaction(() => uow.albums.create({ title: 'Live', artistId: 1 }));
   */
  async transaction<R>(work: (uow: this) => R | Promise<R>, options?: TransactionOptions): Promise<R> {
    checkCallback(work);
    return transaction(this.#workspace, () => work(this), options);
  }

  /**
   * Gives the repository of an entity class, or this unit of work's instance of a repository class, whose
   * constructor gets the unit of work.
   *
   * @example await uow.repository(Album).get(id);
   */
  repository<T extends object, Id>(given: ClassWithId<T, Id>): Repository<T, Id | Partial<T>>;
  repository<Class extends EntityClass>(given: Class): RepositoryOf<Class>;
  repository(given: EntityClass): object {
    const repositories = (this.#repositories ??= new Map());
    let repository = repositories.get(given) as object | undefined;
    if (!repository) repositories.set(given, (repository = this.#createRepository(given)));
    return repository;
  }

  /** The next save inserts these entities, of any classes, and every untracked one that they lead to. */
  add<Given extends object>(entities: Given): Given {
    return runCommand(this.#workspace, 'add', add, entities);
  }

  /** Tracks entities that have rows as unchanged, with their graphs. One without its generated key is added. */
  attach<Given extends object>(entities: Given): Given {
    return runCommand(this.#workspace, 'attach', attach, entities);
  }

  /** As `attach`, but the next save writes every property that is not undefined, or only the named ones. */
  update<Given extends object>(entities: Given, properties?: readonly string[]): Given {
    return runCommand(this.#workspace, 'update', update(properties), entities);
  }

  /** The next save deletes these entities. For an untracked one, its key and row version are enough. */
  remove(entities: object, options?: RemoveOptions): void {
    runCommand(this.#workspace, 'remove', remove(options), entities);
  }

  /** The next save undoes the soft delete of these entities, and of the dependents that went with them. */
  restore<Given extends object>(entities: Given): Given {
    return runCommand(this.#workspace, 'restore', restore, entities);
  }

  /** Stops tracking these entities, and forgets their unsaved changes. */
  detach(entities: object): void {
    runCommand(this.#workspace, 'detach', detach, entities);
  }

  /**
   * Walks a detached graph, and tracks each entity in the state that `choose` gives. A root that is a plain
   * object needs its `entityClass`.
   *
   * @example uow.trackGraph(order, node => (node.hasKey ? 'modified' : 'added'));
   */
  trackGraph<Given extends object>(root: Given, choose: StateChooser, entityClass?: EntityClass): Given {
    const workspace = this.#workspace;
    if (typeof choose !== 'function')
      throw new QueryError('trackGraph takes a function that gives each entity its state.');
    const expected = entityClass && this.#typeOfClass(entityClass);
    return runCommand(
      workspace,
      'track',
      (tracker, entity, type) => trackGraph(tracker, entity, type, choose),
      root,
      expected,
    );
  }

  /**
   * What is known about one entity. Reading its `state` or `changes` detects changes in everything tracked,
   * so for many entities use `entries`.
   *
   * @example if (uow.entry(album).state === 'modified') await uow.entry(album).reload();
   */
  entry<T extends object>(entity: T): EntityEntry<T> {
    const workspace = this.#workspace;
    return new EntityEntry(workspace, entity, this.#typeOf(entity, 'entry'), true);
  }

  /**
   * Detects changes once, and gives an entry for every tracked entity, or for those of one class.
   *
   * @example const added = uow.entries(Album).filter(entry => entry.state === 'added');
   */
  entries<T extends object = object>(entityClass?: EntityClass<T>): EntityEntry<T>[] {
    const workspace = this.#workspace;
    const wanted = entityClass && this.#typeOfClass(entityClass);
    workspace.detect();
    return workspace.tracker
      .allEntries()
      .filter(
        ({ type, isNew, isGone }) =>
          type.role === 'set' && !(isNew && isGone) && (!wanted || isOfType(type, wanted)),
      )
      .map(entry => new EntityEntry(workspace, entry.entity as T, entry.type, false));
  }

  /** Makes foreign keys, references and collections agree now, as every save does first. */
  detectChanges(): void {
    this.#workspace.gate.assertEditable('detect changes');
    this.#workspace.detect();
  }

  /** Whether a save would write anything. */
  hasChanges(): boolean {
    const workspace = this.#workspace;
    const isDue = (entry: Entry): boolean => !['unchanged', 'detached'].includes(stateOf(entry));
    return [...workspace.detect()].some(isDue) || hasPairChanges(workspace.tracker);
  }

  /** Detaches everything. */
  clear(): void {
    const workspace = this.#workspace;
    workspace.edit('clear', () => workspace.tracker.clear());
  }

  /**
   * Loads a navigation, and gives what it then holds. Loads made in the same tick become one query.
   *
   * @example await uow.load(artists, 'albums', q => q.orderBy(a => a.title));
   */
  load<T extends object, K extends NavigationName<T>>(
    entities: readonly T[],
    navigation: K,
    refine?: Refine<T[K], unknown>,
  ): Promise<Exclude<T[K], undefined>[]>;
  load<T extends object, K extends NavigationName<T>>(
    entity: T,
    navigation: K,
    refine?: Refine<T[K], unknown>,
  ): Promise<Exclude<T[K], undefined>>;
  async load(given: object, navigation: string, refine?: unknown): Promise<unknown> {
    const workspace = this.#workspace;
    const entries = listOf(given).map(entity => {
      const type = this.#typeOf(entity, 'load');
      if (!workspace.tracker.entryOf(entity, type)) workspace.detect();
      const entry = workspace.tracker.entryOf(entity, type);
      if (!entry) throw notTrackedError(type);
      return entry;
    });
    await (this.#loader ??= new Loader(workspace)).load(
      entries,
      navigation,
      refine as RefineStep | undefined,
    );
    const values = entries.map(entry => entry.entity[navigation]);
    return Array.isArray(given) || given instanceof Set ? values : values[0];
  }

  /**
   * Runs SQL, inside this unit of work's transaction if it has one, and gives its rows as plain objects.
   *
   * @example await uow.query<{ title: string }>(sql`SELECT title FROM albums WHERE id = ${id}`);
   */
  async query<Row = Record<string, unknown>>(statement: SqlFragment, options?: RunOptions): Promise<Row[]> {
    return this.#workspace.reading(() => queryRaw<Row>(this.queryContext, statement, options));
  }

  /** Runs SQL likewise, and gives the number of rows that it matched. Tracked entities stay as they are. */
  async execute(statement: SqlFragment, options?: RunOptions): Promise<number> {
    return this.#workspace.reading(() => executeRaw(this.queryContext, statement, options));
  }

  /**
   * Listens to an event, and gives a function that stops the listening.
   *
   * @example uow.on('saved', ({ inserted }) => console.log(inserted));
   */
  on<Name extends keyof UnitOfWorkEvents>(
    name: Name,
    listener: (event: UnitOfWorkEvents[Name]) => void,
  ): () => void {
    this.#workspace.events.on(name, listener);
    return () => this.off(name, listener);
  }

  /** Stops a listener that `on` was given. */
  off<Name extends keyof UnitOfWorkEvents>(
    name: Name,
    listener: (event: UnitOfWorkEvents[Name]) => void,
  ): void {
    this.#workspace.events.off(name, listener);
  }

  #typeOf(entity: object, place: string): EntityType {
    const { tracker } = this.#workspace;
    return tracker.entries.get(entity)?.type ?? typeOfObject(tracker, entity, undefined, place);
  }

  #typeOfClass(entityClass: EntityClass): EntityType {
    const type = this.#workspace.metadata.byClass.get(entityClass);
    if (!type) throw new QueryError('This class is not in the model. Add an entity for it.');
    return type;
  }

  #createRepository(given: EntityClass): object {
    if (this.#workspace.metadata.byClass.has(given)) return new Repository(this, given);
    // An entity class of another model would otherwise be constructed, and taken for a repository.
    if (typeof given !== 'function' || mappingOfClass(given)) {
      throw new QueryError(
        'repository takes an entity class of this model, or a class whose constructor takes the unit of work.',
      );
    }
    return Reflect.construct(given, [this]) as object;
  }
}

/** A class is a repository if its constructor's first parameter is a unit of work. */
export type RepositoryOf<Class extends EntityClass> = Class extends new (
  ...args: infer Args
) => infer Instance
  ? Args extends [{ saveChanges: unknown }, ...unknown[]]
    ? Instance
    : Repository<Instance & object>
  : Repository<Class['prototype']>;

const classes = new WeakMap<ModelMetadata, typeof UnitOfWorkCore>();

/** The sets are getters on a class for each model, so a unit of work costs the same whatever its size. */
function classFor(metadata: ModelMetadata): typeof UnitOfWorkCore {
  let ofModel = classes.get(metadata);
  if (!ofModel) {
    ofModel = class UnitOfWork extends UnitOfWorkCore {
      get functions(): object {
        return functionsOf(this.queryContext);
      }

      get procedures(): object {
        return proceduresOf(this.queryContext);
      }
    };
    for (const [name, { ctor }] of metadata.sets) {
      Object.defineProperty(ofModel.prototype, name, {
        get(this: UnitOfWorkCore) {
          return this.repository(ctor);
        },
      });
    }
    classes.set(metadata, ofModel);
  }
  return ofModel;
}

export function createUnitOfWork<M extends Model>(context: QueryContext): UnitOfWork<M> {
  return new (classFor(context.metadata))(context) as UnitOfWork<M>;
}

export async function runInTransaction<M extends Model, R>(
  context: QueryContext,
  work: (uow: UnitOfWork<M>) => R | Promise<R>,
  options?: TransactionOptions,
): Promise<R> {
  checkCallback(work);
  const create = (): Workspace => workspaceOf(createUnitOfWork(context));
  return privateTransaction(context.session, create, ({ facade }) => work(facade as UnitOfWork<M>), options);
}
