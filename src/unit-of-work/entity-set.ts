import type { DefaultKey } from '../model/entity.js';
import type { EntityType } from '../model/metadata.js';
import type { QueryContext } from '../query/context.js';
import { QueryRoot } from '../query/query-root.js';
import { bulkInsert } from './bulk/bulk-insert.js';
import type { BulkOptions, RowSource } from './bulk/bulk-rows.js';
import { upsert, type UpsertOptions } from './bulk/upsert.js';

/** An entity's values. What is left out gets its default, or null. */
export type EntityValues<T> = { [K in keyof T as T[K] extends Function ? never : K]?: T[K] | undefined };

/** A set of entities: every query method, and writes that go straight to the database. */
export class EntitySet<T extends object, Key = DefaultKey<T>> extends QueryRoot<T, Key> {
  readonly #context: QueryContext;
  readonly #type: EntityType;

  /** @internal */
  constructor(context: QueryContext, entityType: EntityType) {
    super(context, entityType);
    this.#context = context;
    this.#type = entityType;
  }

  /**
   * Inserts any number of rows, all or none, and gives their number. Nothing is tracked or read back,
   * and no hook or validator runs. PostgreSQL gets them by COPY.
   *
   * @example await db.tracks.bulkInsert(readTracks(file), { onProgress: rows => console.log(rows) });
   */
  bulkInsert(rows: RowSource<EntityValues<T>>, options?: BulkOptions): Promise<number> {
    return bulkInsert(this.#context, this.#type, rows, options);
  }

  /**
   * Inserts each row, or updates the one that has its key, and gives the number of rows given.
   * It is safe against concurrent writers, and otherwise works as `bulkInsert` does.
   *
   * @example await db.users.upsert({ email, name }, { on: 'email' });
   */
  upsert(rows: EntityValues<T> | RowSource<EntityValues<T>>, options?: UpsertOptions<T>): Promise<number> {
    return upsert(this.#context, this.#type, rows, options);
  }
}
