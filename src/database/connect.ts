import { resolveTarget } from '../dialects/resolve.js';
import { ModelError } from '../errors/index.js';
import { Model } from '../model/model.js';
import { PlanCache } from '../query/cache/plan-cache.js';
import { checkFilterCycles } from '../query/scoping/filter-cycles.js';
import type { Driver } from '../sql/driver.js';
import { createDatabase, type Database } from './database.js';
import { repeatWatcher } from './monitoring/warnings.js';
import { checkOptions } from './option-checks.js';
import type { ConnectOptions } from './options.js';
import { openSession } from './sessions/open-session.js';

/**
 * Connects a model to a database, given by URL, ADO connection string or driver. It fails at once if the
 * server cannot be reached. The database itself may be missing, so that `db.schema` can create it.
 *
 * @example const db = await connect(model, 'postgres://app@localhost/music', { retry: true });
 */
export async function connect<M extends Model>(
  model: M,
  target: string | Driver,
  options: ConnectOptions = {},
): Promise<Database<M>> {
  if (!(model instanceof Model)) {
    throw new ModelError('connect takes a model from defineModel first, as in connect(model, url).');
  }
  checkOptions(options);
  const { driver, max, acquireTimeout, timeout } = await resolveTarget(target);
  const metadata = model.metadata(driver.database);
  checkFilterCycles(metadata);
  const settings = {
    ...options,
    pool: { max: options.pool?.max ?? max, acquireTimeout: options.pool?.acquireTimeout ?? acquireTimeout },
    timeout: options.timeout ?? timeout,
  };
  const session = await openSession(driver, metadata, settings);
  const replicas =
    options.replicas &&
    (await (await import('./replicas/replica-set.js')).openReplicas(session, driver, metadata, settings));
  const context = {
    metadata,
    dialect: session.dialect,
    plans: new PlanCache(),
    session,
    tracker: undefined,
    replicas,
    watcher: repeatWatcher(options),
  };
  if (!options.tenants && !model.options.rowLevelSecurity)
    return createDatabase(model, context, () => session.close());
  try {
    const tenancy = new (await import('./tenancy/tenancy.js')).Tenancy(model, context, options);
    return createDatabase(model, tenancy.root(), () => tenancy.close().finally(() => session.close()));
  } catch (error) {
    await session.close();
    throw error;
  }
}
