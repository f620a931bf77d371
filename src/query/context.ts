import type { ModelMetadata } from '../model/metadata.js';
import type { Dialect } from '../sql/dialect.js';
import type { Session } from '../sql/session.js';
import type { PlanCache } from './plan-cache.js';
import type { Tracker } from './tracker.js';

/** What a query runs against. `db` has one, and each unit of work has its own. */
export interface QueryContext {
  readonly metadata: ModelMetadata;
  readonly dialect: Dialect;
  /** Shared by everything that comes from one `connect`. */
  readonly plans: PlanCache;
  /** Read again for each statement: a unit of work's session changes with its transactions. */
  readonly session: Session;
  readonly tracker: Tracker | undefined;
  /** Set while a query is being compiled: a run method then hands over its work and does not do it. */
  readonly capture?: (runner: unknown) => unknown;
}
