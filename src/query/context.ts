import type { ModelMetadata } from '../model/metadata.js';
import type { Dialect } from '../sql/dialect.js';
import type { Session } from '../sql/session.js';
import type { PlanCache } from './cache/plan-cache.js';
import type { Invocation, Runner } from './run/execution.js';
import type { View } from './scoping/view.js';
import type { Tracker } from './tracker.js';

/** Chooses the server for each read. All the statements of one call go to the same server. */
export interface ReadRouter {
  run<Result>(runner: Runner<Result>, invocation: Invocation): Promise<Result>;
  stream<Item>(
    open: (invocation: Invocation) => AsyncIterator<Item>,
    invocation: Invocation,
  ): AsyncIterable<Item>;
}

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
  readonly listTenants?: (() => unknown) | undefined;
  /** The schema that holds the view's tables, where each tenant has one. */
  readonly tenantSchema?: string | undefined;
  /** Only where reads may go to replicas, so never on a unit of work. */
  readonly replicas?: ReadRouter | undefined;
  /** Hears of each query that the application runs, where it wants to be warned of repeats. */
  readonly watcher?: ((sql: string, tracker: Tracker | undefined) => void) | undefined;
  /** Set while a query is being compiled: a run method then hands over its work and does not do it. */
  readonly capture?: (runner: unknown) => unknown;
}
