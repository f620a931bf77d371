import type { ModelMetadata } from '../model/metadata.js';
import type { Dialect } from '../sql/dialect.js';
import type { Session } from '../sql/session.js';
import type { PlanCache } from './plan-cache.js';
import type { Tracker } from './tracker.js';
import type { View } from './view.js';

/** What a query runs against. `db` has one, and each unit of work has its own. */
export interface QueryContext {
  readonly metadata: ModelMetadata;
  readonly dialect: Dialect;
  /** Shared by everything that comes from one `connect`. */
  readonly plans: PlanCache;
  /** Read again for each statement: a unit of work's session changes with its transactions. */
  readonly session: Session;
  readonly tracker: Tracker | undefined;
  /** The tenant and the scope's values. Absent on `db` itself. */
  readonly view?: View | undefined;
  /** Gives a promise while `dialect` and `plans` are not known, because a tenant's database has yet to be opened. */
  readonly opening?: (() => Promise<void> | undefined) | undefined;
  /** Gives the context of another tenant, where that takes more than another `view`. */
  readonly relocate?: ((context: QueryContext, view: View) => QueryContext) | undefined;
  /** The schema that holds the view's tables, where each tenant has one. */
  readonly tenantSchema?: string | undefined;
  /** Set while a query is being compiled: a run method then hands over its work and does not do it. */
  readonly capture?: (runner: unknown) => unknown;
}
