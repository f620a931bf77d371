import { checkOptionNames, QueryError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import { isInsideCallback } from '../../expressions/stand-ins/scope.js';
import type { MaybePromise, RunOptions, StoredRow } from '../../sql/session.js';
import { prepare, type Prepared } from '../cache/prepare.js';
import type { QueryContext } from '../context.js';
import { planRead, type ReadPlan } from '../plan/statements.js';
import { after, fetchNested, NO_LOADS } from '../read/fetch.js';
import { readResults } from '../read/reader.js';

/** One run of a query: against what, with which arguments and under which limits. */
export interface Invocation {
  readonly context: QueryContext;
  readonly parameters: object | undefined;
  readonly options: RunOptions | undefined;
}

/** What a run method does once its query is built. A compiled query keeps it, and calls it again. */
export interface Runner<Result> {
  (invocation: Invocation): MaybePromise<Result>;
  readonly writes?: boolean;
}

/** Keeps a call on the primary, with the reads that it makes on the way. */
export function writing<Result>(runner: Runner<Result>): Runner<Result> {
  return Object.assign(runner, { writes: true });
}

export function start<Result>(runner: Runner<Result>, invocation: Invocation): Promise<Result> {
  const { context } = invocation;
  const opening = context.opening?.();
  if (opening) return opening.then(() => runner(invocation));
  if (context.replicas && !runner.writes) return context.replicas.run(runner, invocation);
  return Promise.resolve(runner(invocation));
}

export const RUN_OPTIONS: readonly (keyof RunOptions)[] = ['signal', 'timeout'];

function checked<Result>(runner: Runner<Result>, options: unknown, known: readonly string[]): Runner<Result> {
  checkOptionNames(options, known, 'This call, whose conditions go in where(),');
  return runner;
}

/** Builds the query and runs it. Whatever goes wrong in either becomes a rejection. */
export function invoke<Result>(
  context: QueryContext,
  options: RunOptions | undefined,
  build: () => Runner<Result>,
  known: readonly string[] = RUN_OPTIONS,
): Promise<Result> {
  if (isInsideCallback()) {
    throw new QueryError(
      "A query cannot run inside another one's callback. Use subquery(query).count(), exists(query) or in(query).",
    );
  }
  if (context.capture) return context.capture(checked(build(), options, known)) as Promise<Result>;
  try {
    return start(checked(build(), options, known), { context, parameters: undefined, options });
  } catch (error) {
    return Promise.reject(error);
  }
}

export function prepareRead(node: Node, { context, parameters }: Invocation): Prepared<ReadPlan> {
  const prepared = prepare(context, node, parameters, planRead);
  if (prepared.plan.locks && !context.session.inTransaction) {
    throw new QueryError(
      'forUpdate() needs a transaction, since its locks end with it. Run the query in db.transaction().',
    );
  }
  return prepared;
}

/** Loads what is nested in the rows, and makes the results. */
export function resultsOf(
  rows: readonly StoredRow[],
  { plan, values }: Prepared<ReadPlan>,
  { context, options }: Invocation,
): MaybePromise<unknown[]> {
  if (plan.loads.length === 0)
    return readResults({ reading: plan, rows, loads: NO_LOADS }, values, context.tracker);
  const fetched = fetchNested(plan, rows, { session: context.session, values, options });
  return after(fetched, all => readResults(all, values, context.tracker));
}

export function readRows(
  { plan, values }: Prepared<ReadPlan>,
  { context, options }: Invocation,
): MaybePromise<StoredRow[]> {
  return context.session.read(plan.sql, plan.bind(values), options);
}

export function whileReading<Result>(
  { tracker }: QueryContext,
  work: () => MaybePromise<Result>,
): MaybePromise<Result> {
  return tracker ? tracker.reading(work) : work();
}

export function runQuery(node: Node, invocation: Invocation): MaybePromise<unknown[]> {
  const prepared = prepareRead(node, invocation);
  const { tracker } = invocation.context;
  invocation.context.watcher?.(prepared.plan.sql, tracker);
  return tracker ? tracker.reading(() => runPlan(prepared, invocation)) : runPlan(prepared, invocation);
}

function runPlan(prepared: Prepared<ReadPlan>, invocation: Invocation): MaybePromise<unknown[]> {
  const rows = readRows(prepared, invocation);
  return rows instanceof Promise
    ? rows.then(arrived => resultsOf(arrived, prepared, invocation))
    : resultsOf(rows, prepared, invocation);
}
