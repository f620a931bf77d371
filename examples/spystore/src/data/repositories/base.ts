import type { Query, Repository } from 'mortise';
import type { Entity } from '../../domain/entities.js';
import type { StoreUnitOfWork } from '../database.js';

/** Each write saves and gives the number of rows saved. With `persist: false` it waits for a later save, and gives 0. */
export abstract class BaseRepository<T extends Entity> {
  constructor(
    protected readonly uow: StoreUnitOfWork,
    protected readonly set: Repository<T, number>,
  ) {}

  /** Every row, in the order that lists show them. */
  protected abstract sorted(): Query<T>;

  get hasChanges(): boolean {
    return this.uow.hasChanges();
  }

  count(): Promise<number> {
    return this.set.count();
  }

  find(id: number): Promise<T | null> {
    return this.set.find(id);
  }

  getFirst(): Promise<T | null> {
    return this.sorted().firstOrNull();
  }

  getAll(): Promise<T[]> {
    return this.sorted().toArray();
  }

  getRange(skip: number, take: number): Promise<T[]> {
    return this.sorted().skip(skip).take(take).toArray();
  }

  async add(entity: T, persist = true): Promise<number> {
    this.set.add(entity);
    return this.finish(persist);
  }

  async addRange(entities: readonly T[], persist = true): Promise<number> {
    for (const entity of entities) await this.add(entity, false);
    return this.finish(persist);
  }

  async update(entity: T, persist = true): Promise<number> {
    this.set.update(entity);
    return this.finish(persist);
  }

  async updateRange(entities: readonly T[], persist = true): Promise<number> {
    for (const entity of entities) await this.update(entity, false);
    return this.finish(persist);
  }

  delete(entity: T, persist = true): Promise<number> {
    return this.deleteRange([entity], persist);
  }

  async deleteRange(entities: readonly T[], persist = true): Promise<number> {
    this.set.remove(entities);
    return this.finish(persist);
  }

  /** Reads nothing. Throws a `ConcurrencyError` if the row has another stamp. */
  async deleteById(id: number, timeStamp: number, persist = true): Promise<number> {
    this.set.removeByKey(id, timeStamp);
    return this.finish(persist);
  }

  async saveChanges(): Promise<number> {
    const { inserted, updated, deleted } = await this.uow.saveChanges();
    return inserted + updated + deleted;
  }

  protected async finish(persist: boolean): Promise<number> {
    return persist ? this.saveChanges() : 0;
  }
}
