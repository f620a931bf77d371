import { resolveTarget } from '../../dialects/resolve.js';
import { ConnectionError, ModelError, QueryError, UnsupportedError } from '../../errors/index.js';
import { buildMetadata } from '../../model/build/build-metadata.js';
import type { ModelMetadata } from '../../model/metadata.js';
import type { Model } from '../../model/model.js';
import { forDatabase, type DatabaseKind } from '../../model/per-database.js';
import { PlanCache } from '../../query/cache/plan-cache.js';
import type { QueryContext } from '../../query/context.js';
import { PLAIN_VIEW, type TenantId, type View } from '../../query/scoping/view.js';
import type { Dialect } from '../../sql/dialect.js';
import type { ConnectOptions } from '../options.js';
import { DEFAULT_ACQUIRE_TIMEOUT, openSession } from '../sessions/open-session.js';
import type { PoolSession } from '../sessions/pool-session.js';
import { withMembers } from '../views.js';
import type { TenantOptions } from './options.js';
import { checkPoliciesPossible, PolicySession, withoutPolicies } from './policy-session.js';
import { TenantPools } from './tenant-pools.js';
import { TenantSession } from './tenant-session.js';

const DEFAULT_MAX_OPEN = 20;
/** For how many tenants the mapping and the plans are kept. */
const KEPT_TENANTS = 200;
/** Some databases fold the case of names and cut long ones, which would give two tenants the same tables. */
const SCHEMA_NAME = /^[a-z0-9_-]{1,63}$/;

/** The members of a context that say where its tables are. */
type Place = Partial<QueryContext>;

/** Keeps the latest places. One that is let go stays valid for the views that have it. */
class Places {
  private readonly known = new Map<string, Place>();

  get(key: string, make: () => Place): Place {
    const place = this.known.get(key) ?? make();
    this.known.delete(key);
    if (this.known.size >= KEPT_TENANTS) this.known.delete(this.known.keys().next().value!);
    this.known.set(key, place);
    return place;
  }
}

function checkMovable(model: Model, { entities }: ModelMetadata, database: DatabaseKind): void {
  const fixed = entities.find(
    type => type.table?.schema !== undefined && !type.options.excludeFromMigrations,
  );
  const history = entities.find(
    type => type.history?.table.schema !== undefined && !type.options.excludeFromMigrations,
  );
  const subject = forDatabase(model.options.schema, database) ? 'the model' : (fixed ?? history)?.name;
  if (subject === undefined) return;
  throw new ModelError(
    `Each tenant has its own schema, so ${subject} cannot name one. For a table that all tenants share, say excludeFromMigrations and manage it in another model.`,
  );
}

/** Leads each view of `db` to its tenant's schema or database, and tells row-level security the tenant. */
export class Tenancy {
  private readonly options: TenantOptions;
  private readonly places = new Places();
  private readonly plans = new WeakMap<Dialect, PlanCache>();
  private readonly pools: TenantPools | undefined;

  constructor(
    private readonly model: Model,
    private readonly main: QueryContext,
    private readonly connectOptions: ConnectOptions,
  ) {
    const {
      schema,
      database,
      maxOpen = DEFAULT_MAX_OPEN,
      role,
    } = (this.options = connectOptions.tenants ?? {});
    const { rowLevelSecurity } = model.options;
    const refuse = (problem: string): never => {
      throw new ConnectionError(problem, { code: 'OPTION_INVALID' });
    };
    if (schema && database) refuse('The option tenants of connect takes schema or database, not both.');
    if (role !== undefined && !rowLevelSecurity)
      refuse("The option tenants.role needs the model's rowLevelSecurity.");
    if (schema) checkMovable(model, main.metadata, main.dialect.name);
    if (rowLevelSecurity && !database) checkPoliciesPossible(main.dialect, rowLevelSecurity !== true);
    const acquireTimeout = connectOptions.pool?.acquireTimeout ?? DEFAULT_ACQUIRE_TIMEOUT;
    this.pools = database && new TenantPools(id => this.open(id), maxOpen, acquireTimeout);
  }

  /** The context of `db` itself. */
  root(): QueryContext {
    const { schema, database, list, role } = this.options;
    const view = { ...PLAIN_VIEW, lacksTables: Boolean(schema ?? database) };
    const context = withMembers(this.main, { view, relocate: this.relocate, listTenants: list });
    return role === undefined || view.lacksTables ? context : this.secured(context, view);
  }

  async close(): Promise<void> {
    await this.pools?.close();
  }

  private readonly relocate = (context: QueryContext, view: View): QueryContext => {
    const placed =
      view.tenant === context.view?.tenant ? context : withMembers(context, this.placeOf(view.tenant));
    return this.secured(withMembers(placed, { view }), view);
  };

  private secured(context: QueryContext, view: View): QueryContext {
    const { rowLevelSecurity } = this.model.options;
    if (!rowLevelSecurity || (!this.pools && !context.dialect.rowSecurity)) return context;
    const policies = {
      metadata: context.metadata,
      role: this.options.role,
      isOptional: rowLevelSecurity !== true,
    };
    return withMembers(context, {
      session: new PolicySession(withoutPolicies(context.session), policies, view),
    });
  }

  private placeOf(id: TenantId | undefined): Place {
    const { schema } = this.options;
    if (id === undefined || !(schema || this.pools)) return {};
    if (!schema) return this.places.get(String(id), () => this.inDatabase(id));
    const name = schema(id);
    if (typeof name === 'string' && SCHEMA_NAME.test(name))
      return this.places.get(name, () => this.inSchema(name));
    throw new QueryError(
      'tenants.schema must give a name of at most 63 lower-case letters, digits, _ and -, so that no two tenants can share one.',
    );
  }

  private inSchema(schema: string): Place {
    const { entities, options } = this.model;
    const metadata = buildMetadata(entities, { ...options, schema }, this.main.dialect.name);
    return { metadata, plans: new PlanCache(), tenantSchema: schema };
  }

  private metadataOf(id: TenantId): ModelMetadata {
    return this.model.metadata(this.options.kind?.(id) ?? this.main.dialect.name);
  }

  private inDatabase(id: TenantId): Place {
    const session = new TenantSession(this.pools!, id);
    const { plans } = this;
    return {
      metadata: this.metadataOf(id),
      session,
      opening: session.opening,
      replicas: undefined,
      get dialect() {
        return session.dialect;
      },
      get plans() {
        const { dialect } = session;
        if (!plans.has(dialect)) plans.set(dialect, new PlanCache());
        return plans.get(dialect)!;
      },
    };
  }

  /** The login and the replicas of the main database are not a tenant's. */
  private async open(id: TenantId): Promise<PoolSession> {
    const { driver, max, acquireTimeout, timeout } = await resolveTarget(await this.options.database!(id));
    const metadata = this.metadataOf(id);
    if (metadata !== this.model.metadata(driver.database)) {
      throw new UnsupportedError(
        `The model differs on ${driver.database}, where this tenant's database is. Give connect tenants.kind, so that forTenant() knows that at once.`,
      );
    }
    const { credentials: _credentials, replicas: _replicas, tls, ...options } = this.connectOptions;
    return openSession(driver, metadata, {
      ...options,
      tls: driver.takesLogin ? tls : undefined,
      pool: { max: max ?? options.pool?.max, acquireTimeout: acquireTimeout ?? options.pool?.acquireTimeout },
      timeout: timeout ?? options.timeout,
    });
  }
}
