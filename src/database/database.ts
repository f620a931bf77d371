/// <reference lib="esnext.disposable" preserve="true" />
import { QueryError } from '../errors/index.js';
import type { SqlFragment } from '../expressions/sql-fragment.js';
import type { ClassWithId, EntityDefinition } from '../model/entity.js';
import type { ModelMetadata } from '../model/metadata.js';
import type { Model } from '../model/model.js';
import type { Constructor, EntityClass } from '../model/relation.js';
import { compileQuery, type CompileCallback, type CompiledQuery } from '../query/compile.js';
import type { QueryContext } from '../query/context.js';
import { functionsOf } from '../query/routines/functions.js';
import { proceduresOf } from '../query/routines/procedures.js';
import { executeRaw, queryRaw } from '../query/raw.js';
import type { Routines } from '../query/routines/routine-types.js';
import type { ScopeValues, TenantId } from '../query/scoping/view.js';
import type { RunOptions, TransactionOptions } from '../sql/session.js';
import { EntitySet } from '../unit-of-work/entity-set.js';
import { createUnitOfWork, runInTransaction, type UnitOfWork } from '../unit-of-work/unit-of-work.js';
import { checkHealth, type Health } from './monitoring/health.js';
import { Outbox } from './outbox/outbox.js';
import { currentPosition, parsePosition } from './replicas/positions.js';
import type { ReplicaRouter } from './replicas/router.js';
import { DatabaseSchema } from './schema.js';
import { acrossTenantsContext, scopedContext, tenantContext, withMembers } from './views.js';

/** The sets of a model as `db` has them. They never track. */
export type DatabaseSets<M extends Model> = {
  readonly [Name in keyof M['entities']]: M['entities'][Name] extends EntityDefinition<infer T, infer Key>
    ? EntitySet<T, Key>
    : never;
};

/**
 * What `connect` gives: a set for each entity, and the members of `DatabaseCore`. Make one for the whole
 * application; it is safe to use from many requests at once.
 *
 * @example type MusicDb = Database<typeof model>;
 */
export type Database<M extends Model = Model<{}>> = DatabaseCore<M> & DatabaseSets<M> & Routines<M>;

/** What every `db` has, whatever its model. `Database` adds the sets. */
export class DatabaseCore<M extends Model> {
  /** Creates, migrates and deletes the database. */
  readonly schema: DatabaseSchema;
  /** @internal */
  readonly queryContext: QueryContext;
  readonly #close: () => Promise<void>;

  /** @internal */
  constructor(
    readonly model: M,
    context: QueryContext,
    close: () => Promise<void>,
  ) {
    this.queryContext = context;
    this.#close = close;
    this.schema = new DatabaseSchema(model, context);
    // A logger that is given `db` must not find its way to the driver's settings.
    Object.defineProperty(this, 'queryContext', { enumerable: false });
  }

  /**
   * A view of `db` that reads and writes only this tenant's rows. It costs no connection and no statement.
   *
   * @example await db.forTenant(request.tenantId).projects.toArray();
   */
  forTenant(id: TenantId): Database<M> {
    return createView(this.model, tenantContext(this.queryContext, id), this.#close);
  }

  /**
   * A view that reaches the rows of every tenant. A row that it inserts must name its tenant.
   *
   * @example await db.acrossTenants().projects.count();
   */
  acrossTenants(): Database<M> {
    return createView(this.model, acrossTenantsContext(this.queryContext), this.#close);
  }

  /**
   * A view whose filters and stamps get these values, besides those that this one has.
   *
   * @example const mine = db.withScope({ actor: user.id, region: user.region });
   */
  withScope(values: Partial<ScopeValues>): Database<M> {
    return createView(this.model, scopedContext(this.queryContext, values), this.#close);
  }

  /**
   * A view whose queries never go to a replica.
   *
   * @example await db.primary.orders.get(id);
   */
  get primary(): Database<M> {
    return createView(this.model, withMembers(this.queryContext, { replicas: undefined }), this.#close);
  }

  /** How far the primary's log has got, as text that is safe in a cookie or a header. Ask after a save. */
  async logPosition(): Promise<string> {
    await this.queryContext.opening?.();
    return currentPosition(this.queryContext.session);
  }

  /**
   * A view whose queries see every commit up to this position: from a replica that has it, or else from the primary.
   *
   * @example await db.caughtUpTo(cookies.position).orders.toArray();
   */
  caughtUpTo(position: string): Database<M> {
    const wanted = parsePosition(position);
    const replicas = (this.queryContext.replicas as ReplicaRouter | undefined)?.caughtUpTo(wanted);
    return createView(this.model, withMembers(this.queryContext, { replicas }), this.#close);
  }

  /** Delivers the messages that `uow.outbox` has saved. The model needs an `outboxTable()`. */
  get outbox(): Outbox {
    return new Outbox(this.queryContext);
  }

  /**
   * Asks the database for an answer, within five seconds by default. A failure is in the result, and not thrown.
   *
   * @example const { ok } = await db.health({ timeout: 1000 });
   */
  health(options?: RunOptions): Promise<Health> {
    return checkHealth(this.queryContext, options);
  }

  /**
   * The set of an entity class, for generic code. It is what `uow.repository(Class)` is to a unit of work.
   *
   * @example const read = <T extends { id: number }>(type: new () => T, id: number) => db.setOf(type).get(id);
   */
  setOf<T extends object, Id>(entityClass: ClassWithId<T, Id>): EntitySet<T, Id | Partial<T>>;
  setOf<T extends object>(entityClass: Constructor<T>): EntitySet<T>;
  setOf<T extends object>(entityClass: EntityClass<T>): EntitySet<T>;
  setOf(entityClass: EntityClass): object {
    const type = this.queryContext.metadata.byClass.get(entityClass);
    if (!type) throw new QueryError('setOf takes an entity class of this model.');
    return Reflect.get(this, type.name) as object;
  }

  /**
   * Starts a unit of work, whose sets track what they load. It holds no connection between calls.
   *
   * @example
   * const work = db.unitOfWork();
   * (await work.albums.get(id)).title = 'Live';
   * await work.saveChanges();
   */
  unitOfWork(): UnitOfWork<M> {
    return createUnitOfWork<M>(this.queryContext);
  }

  /**
   * Runs `work` in a transaction, then saves its unit of work and commits. If it throws, nothing is kept.
   * With the `retry` option `work` may run more than once, so keep other side effects out of it.
   *
   * @example await db.transaction(async uow => { (await uow.albums.get(1)).title = 'Live'; });
   */
  transaction<R>(work: (uow: UnitOfWork<M>) => R | Promise<R>, options?: TransactionOptions): Promise<R> {
    return runInTransaction<M, R>(this.queryContext, work, options);
  }

  /**
   * Runs SQL and gives its rows as plain objects. Interpolated values are parameters.
   *
   * @example await db.query<{ title: string }>(sql`select title from albums where id = ${id}`);
   */
  query<Row = Record<string, unknown>>(statement: SqlFragment, options?: RunOptions): Promise<Row[]> {
    return queryRaw<Row>(this.queryContext, statement, options);
  }

  /**
   * Runs SQL and gives the number of rows that it matched.
   *
   * @example await db.execute(sql`DELETE FROM sessions WHERE expires_at < ${cutoff}`);
   */
  execute(statement: SqlFragment, options?: RunOptions): Promise<number> {
    return executeRaw(this.queryContext, statement, options);
  }

  /**
   * Builds a query once, to be run many times with typed parameters.
   *
   * @example const byId = db.compile((q, p: Params<{ id: number }>) => q.albums.where(a => a.id.eq(p.id)).single());
   */
  compile<Values, Result>(
    build: CompileCallback<M['entities'], Values, Result>,
  ): CompiledQuery<Values, Result> {
    return compileQuery(this.queryContext, build);
  }

  /** Refuses new work, lets running work finish, and closes the connections. It may be called twice. */
  close(): Promise<void> {
    return this.#close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

export function createDatabase<M extends Model>(
  model: M,
  context: QueryContext,
  close: () => Promise<void>,
): Database<M> {
  const db = new DatabaseCore(model, context, close);
  for (const [name, entityType] of context.metadata.sets) {
    Object.defineProperty(db, name, { value: new EntitySet(context, entityType), enumerable: true });
  }
  return Object.assign(db, {
    functions: functionsOf(context),
    procedures: proceduresOf(context),
  }) as Database<M>;
}

const viewClasses = new WeakMap<ModelMetadata, typeof DatabaseCore>();

/** A view's sets are made at their first use, so that it costs the same whatever the size of the model. */
function viewClassOf({ sets }: ModelMetadata): typeof DatabaseCore {
  const DatabaseView = class<M extends Model> extends DatabaseCore<M> {};
  const defineLazily = (name: string, make: (context: QueryContext) => object): unknown =>
    Object.defineProperty(DatabaseView.prototype, name, {
      get(this: DatabaseCore<Model>) {
        const value = make(this.queryContext);
        Object.defineProperty(this, name, { value });
        return value;
      },
    });
  for (const name of sets.keys())
    defineLazily(name, context => new EntitySet(context, context.metadata.sets.get(name)!));
  defineLazily('functions', functionsOf);
  defineLazily('procedures', proceduresOf);
  return DatabaseView;
}

function createView<M extends Model>(
  model: M,
  context: QueryContext,
  close: () => Promise<void>,
): Database<M> {
  const metadata = model.metadata();
  let DatabaseView = viewClasses.get(metadata);
  if (!DatabaseView) viewClasses.set(metadata, (DatabaseView = viewClassOf(metadata)));
  return new DatabaseView(model, context, close) as Database<M>;
}
