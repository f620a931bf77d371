import { QueryError } from '../errors/index.js';
import type { DefaultKey } from '../model/entity.js';
import type { EntityType } from '../model/metadata.js';
import type { EntityClass } from '../model/relation.js';
import { plainKey } from '../query/keys/by-key.js';
import {
  add,
  attach,
  create,
  detach,
  isHard,
  remove,
  restore,
  runCommand,
  update,
  type RemoveOptions,
} from './commands.js';
import { EntitySet, type EntityValues } from './entity-set.js';
import { restoreAsOf, type RestoreAsOfOptions } from './restore-as-of.js';
import { removeByKey } from './tracking/states.js';
import type { UnitOfWorkCore } from './unit-of-work.js';
import { workspaceOf, type Workspace } from './workspace.js';

/** An entity, or a plain object in its shape, such as a parsed request body. */
type Detached<T> = T | EntityValues<T>;

/**
 * One entity's queries and changes in a unit of work. `uow.<set>` is one; extend it for queries of your own.
 *
 * @example
 * class CarRepository extends Repository<Car> {
 *   constructor(uow: UnitOfWork) { super(uow, Car); }
 *   drivable() { return this.where(c => c.isDrivable).toArray(); }
 * }
 */
export class Repository<T extends object, Key = DefaultKey<T>> extends EntitySet<T, Key> {
  readonly #workspace: Workspace;
  readonly #type: EntityType;

  constructor(uow: UnitOfWorkCore, entityClass: EntityClass<T>) {
    const workspace = workspaceOf(uow);
    const type = workspace.metadata.byClass.get(entityClass);
    if (!type) {
      throw new QueryError(
        'A repository needs a class of the model, as in constructor(uow) { super(uow, Car); }.',
      );
    }
    super(workspace.context, type);
    this.#workspace = workspace;
    this.#type = type;
  }

  /** The unit of work, for a subclass that reaches other sets or runs SQL. */
  protected get unitOfWork(): UnitOfWorkCore {
    return this.#workspace.facade;
  }

  /**
   * Makes an instance with these values, and adds it.
   *
   * @example const draft = uow.albums.create({ title: 'Live', artistId: 1 });
   */
  create(values: EntityValues<T> = {}): T {
    return create(this.#workspace, this.#type, values) as T;
  }

  /**
   * The next save inserts these entities, and every untracked one that they lead to.
   *
   * @example uow.albums.add(albums);
   */
  add<Given extends T | readonly T[]>(entities: Given): Given {
    return runCommand(this.#workspace, 'add', add, entities, this.#type);
  }

  /**
   * Tracks entities that have rows as unchanged, with their graphs. One without its generated key is added.
   *
   * @example uow.albums.attach(album).title = 'Live';
   */
  attach<Given extends Detached<T> | readonly Detached<T>[]>(entities: Given): Given {
    return runCommand(this.#workspace, 'attach', attach, entities, this.#type);
  }

  /**
   * As `attach`, but the next save writes every property that is not undefined. With `properties`, it
   * writes only those, and leaves related entities alone.
   *
   * @example uow.albums.update({ id, version, title }, ['title']);
   */
  update<Given extends Detached<T> | readonly Detached<T>[]>(
    entities: Given,
    properties?: readonly ((keyof T & string) | `${keyof T & string}.${string}`)[],
  ): Given {
    return runCommand(this.#workspace, 'update', update(properties), entities, this.#type);
  }

  /**
   * The next save deletes these entities. For an untracked one, its key and row version are enough.
   *
   * @example uow.albums.remove(await uow.albums.get(id));
   */
  remove(entities: Detached<T> | readonly Detached<T>[], options?: RemoveOptions): void {
    runCommand(this.#workspace, 'remove', remove(options), entities, this.#type);
  }

  /**
   * The next save undoes the soft delete of these entities, and of the dependents that went with them.
   *
   * @example uow.posts.restore(await uow.posts.ignoreFilters('softDelete').get(id));
   */
  restore<Given extends Detached<T> | readonly Detached<T>[]>(entities: Given): Given {
    return runCommand(this.#workspace, 'restore', restore, entities, this.#type);
  }

  /**
   * The next save deletes this row without reading it, and with `version` only if the row still has that.
   *
   * @example uow.albums.removeByKey(id, version);
   */
  removeByKey(key: Key, version?: number, options?: RemoveOptions): void {
    const workspace = this.#workspace;
    const plain = plainKey(this.#type, key);
    workspace.edit('remove an entity', () =>
      removeByKey(workspace.tracker, this.#type, plain, version, isHard(options)),
    );
  }

  /**
   * Gives the entity the values it had at an instant, or adds it again if it was deleted since.
   * The next save writes that, as a new version.
   *
   * @example const car = await uow.cars.restoreAsOf(id, yesterday);
   */
  restoreAsOf(key: Key, instant: Date, options?: RestoreAsOfOptions): Promise<T> {
    return restoreAsOf(this.#workspace, this.#type, key, instant, options) as Promise<T>;
  }

  /** Stops tracking these entities, and forgets their unsaved changes. */
  detach(entities: T | readonly T[]): void {
    runCommand(this.#workspace, 'detach', detach, entities, this.#type);
  }
}
