import type { Query, Repository, SqlFragment } from 'mortise';
import type { Entity } from '../../domain/entities.js';
import type { EntityRepository, TemporalRepository, ViewRepository } from '../../domain/repositories.js';
import { LotContext } from '../context.js';
import type { LotDatabase } from '../database.js';

/** Repositories that are given one context share its changes. Given the database, a repository makes its own. */
export type Source = LotContext | LotDatabase;

export abstract class SqlViewRepository<T extends object> implements ViewRepository<T> {
  readonly context: LotContext;
  readonly #ownsContext: boolean;

  constructor(source: Source) {
    this.context = source instanceof LotContext ? source : new LotContext(source);
    this.#ownsContext = this.context !== source;
  }

  protected abstract get set(): Repository<T, never>;

  /** What lists include, and how they are sorted. */
  protected listed(): Query<T> {
    return this.set;
  }

  getAll(): Promise<T[]> {
    return this.listed().toArray();
  }

  getAllIgnoreQueryFilters(): Promise<T[]> {
    return this.listed().ignoreFilters().toArray();
  }

  /** The SQL must select every mapped column. Filters apply to its rows. */
  executeSqlString(select: SqlFragment): Promise<T[]> {
    return this.set.fromSql(select).toArray();
  }

  [Symbol.dispose](): void {
    if (this.#ownsContext) this.context[Symbol.dispose]();
  }
}

export abstract class SqlEntityRepository<T extends Entity>
  extends SqlViewRepository<T>
  implements EntityRepository<T>
{
  constructor(
    source: Source,
    private readonly entityClass: new () => T,
  ) {
    super(source);
  }

  protected get set(): Repository<T, number> {
    return this.context.uow.repository(this.entityClass);
  }

  find(id: number): Promise<T | null> {
    return this.set.find(id);
  }

  /** It reads outside the context, and so sees only what has been committed. */
  findAsNoTracking(id: number): Promise<T | null> {
    return this.context.db.setOf(this.entityClass).find(id);
  }

  findIgnoreQueryFilters(id: number): Promise<T | null> {
    return this.set.ignoreFilters().find(id);
  }

  /** Gives the number of rows that the statement matched. */
  executeParameterizedQuery(statement: SqlFragment): Promise<number> {
    return this.context.uow.execute(statement);
  }

  add(entity: T, persist = true): Promise<number> {
    return this.addRange([entity], persist);
  }

  async addRange(entities: readonly T[], persist = true): Promise<number> {
    this.set.add(entities);
    return persist ? this.saveChanges() : 0;
  }

  update(entity: T, persist = true): Promise<number> {
    return this.updateRange([entity], persist);
  }

  async updateRange(entities: readonly T[], persist = true): Promise<number> {
    this.set.update(entities);
    return persist ? this.saveChanges() : 0;
  }

  delete(entity: T, persist = true): Promise<number> {
    return this.deleteRange([entity], persist);
  }

  async deleteRange(entities: readonly T[], persist = true): Promise<number> {
    this.set.remove(entities);
    return persist ? this.saveChanges() : 0;
  }

  async deleteById(id: number, timeStamp: number, persist = true): Promise<number> {
    this.set.removeByKey(id, timeStamp);
    return persist ? this.saveChanges() : 0;
  }

  saveChanges(): Promise<number> {
    return this.context.saveChanges();
  }
}

export abstract class SqlTemporalRepository<T extends Entity>
  extends SqlEntityRepository<T>
  implements TemporalRepository<T>
{
  getAllHistory() {
    return this.set.history().toArray();
  }

  getHistoryAsOf(instant: Date) {
    return this.getHistoryBetween(instant, instant);
  }

  getHistoryBetween(start: Date, end: Date) {
    return this.set.history().between(start, end).toArray();
  }

  getHistoryFromTo(start: Date, end: Date) {
    return this.set.history().fromTo(start, end).toArray();
  }

  getHistoryContainedIn(start: Date, end: Date) {
    return this.set.history().containedIn(start, end).toArray();
  }
}
