import { checkOptionNames, QueryError } from '../errors/index.js';
import type { Expression } from '../expressions/expression-types.js';
import { laterParameters } from '../expressions/parameters.js';
import type { Params } from '../expressions/parameters.js';
import type { EntityDefinition } from '../model/entity.js';
import type { ModelMetadata } from '../model/metadata.js';
import type { Entities } from '../model/model.js';
import type { RunOptions } from '../sql/session.js';
import type { QueryContext } from './context.js';
import { QueryRoot } from './query-root.js';
import { Query } from './query.js';
import { RUN_OPTIONS, start, type Runner } from './run/execution.js';
import { allRows } from './run/runners.js';

/** What the callback of `compile` gets: the model's sets. */
export type QueryRoots<Sets extends Entities> = {
  readonly [Name in keyof Sets]: Sets[Name] extends EntityDefinition<infer T, infer Key>
    ? QueryRoot<T, Key>
    : never;
};

export interface CompiledOptions extends RunOptions {
  /** The unit of work, or the view of the database, to run on. By default the one that compiled the query. */
  readonly on?: object;
}

const COMPILED_OPTIONS = ['on', ...RUN_OPTIONS];

/** A query that was built once. */
export type CompiledQuery<Values, Result> = (
  ...args: {} extends Values
    ? [values?: Values, options?: CompiledOptions]
    : [values: Values, options?: CompiledOptions]
) => Promise<Result>;

/** Returns a query, which then runs as `toArray`, or the result of one run method such as `first()`. */
export type CompileCallback<Sets extends Entities, Values, Result> = (
  sets: QueryRoots<Sets>,
  parameters: Params<Values>,
) => Promise<Result> | Expression<Result>;

class Captured {
  constructor(readonly runner: Runner<unknown>) {}
}

function contextOf(compiledOn: QueryContext, on: object | undefined): QueryContext {
  const context = on === undefined ? compiledOn : (on as { queryContext?: QueryContext }).queryContext;
  if (context?.metadata.definitions === compiledOn.metadata.definitions) return context;
  throw new QueryError(
    'A compiled query runs on a database or a unit of work of the model that it was compiled for.',
  );
}

function runnerOf<Sets extends Entities, Values, Result>(
  context: QueryContext,
  build: CompileCallback<Sets, Values, Result>,
): Runner<unknown> {
  const capturing: QueryContext = Object.create(context, {
    capture: { value: (runner: Runner<unknown>) => new Captured(runner) },
  });
  const roots = Object.fromEntries(
    Array.from(context.metadata.sets, ([name, type]) => [name, new QueryRoot(capturing, type)]),
  );
  const built: unknown = build(roots as QueryRoots<Sets>, laterParameters() as Params<Values>);
  const runner =
    built instanceof Captured ? built.runner : built instanceof Query ? allRows(built.queryNode) : undefined;
  if (!runner) {
    // The callback's promise, if it made one, will fail on its unbound parameters; this error says why.
    if (built instanceof Promise) built.catch(() => {});
    throw new QueryError(
      "The callback of compile() must return a query on its first argument, or one run method's result, without await.",
    );
  }
  return runner;
}

export function compileQuery<Sets extends Entities, Values, Result>(
  context: QueryContext,
  build: CompileCallback<Sets, Values, Result>,
): CompiledQuery<Values, Result> {
  const runner = runnerOf(context, build);
  // A tenant with a schema of its own, or on another kind of database, has its own mapping.
  const elsewhere = new WeakMap<ModelMetadata, Runner<unknown>>();
  const runnerOn = (other: QueryContext): Runner<unknown> => {
    if (other.metadata === context.metadata) return runner;
    if (!elsewhere.has(other.metadata)) elsewhere.set(other.metadata, runnerOf(other, build));
    return elsewhere.get(other.metadata)!;
  };
  return (values?: Values, options?: CompiledOptions) => {
    try {
      checkOptionNames(options, COMPILED_OPTIONS, 'A compiled query');
      const invocation = {
        context: contextOf(context, options?.on),
        parameters: values as object | undefined,
        options,
      };
      return start(runnerOn(invocation.context) as Runner<Result>, invocation);
    } catch (error) {
      return Promise.reject(error);
    }
  };
}
