import { AsyncLocalStorage } from 'node:async_hooks';
import { QueryError } from '../../errors/index.js';
import type { QueryContext } from '../../query/context.js';
import type { ConnectOptions, LogEvent } from '../options.js';
import type { QueryWarning, WarningOptions } from './options.js';

/** A scope that lives long, and builds ever new queries, must not grow without end. */
const MOST_QUERIES = 1000;

let scopes: AsyncLocalStorage<object> | undefined;

/**
 * Counts the queries of `work` together, whichever `db` or unit of work runs them, for the warning about
 * queries in a loop. Without the `warnings` option it only calls `work`.
 *
 * @example app.use((request, response, next) => watchQueries(next));
 */
export function watchQueries<Result>(work: () => Result): Result {
  if (typeof work !== 'function') throw new QueryError('watchQueries takes a function.');
  return scopes ? scopes.run({}, work) : work();
}

function settingsOf({ warnings }: ConnectOptions): WarningOptions {
  return warnings === true ? {} : warnings || { slowQuery: false, repeatedQuery: false };
}

function warn({ onWarning }: WarningOptions, warning: QueryWarning): void {
  if (!onWarning) return process.emitWarning(warning.message, { type: 'MortiseWarning', code: warning.kind });
  try {
    onWarning(warning);
  } catch (error) {
    process.emitWarning(`The onWarning function of Mortise threw: ${String(error)}`);
  }
}

/** Mortise's own statements hold no values. A user's SQL and a migration's may, as constants. */
export function withoutConstants({ kind, sql }: LogEvent): string {
  if (kind !== 'raw') return sql;
  // A backslash escapes a quote on some databases only, so nothing after one can be told from a constant.
  return sql.replace(
    /("[^"]*"|`[^`]*`)|'[^'\\]*\\.*|'(?:[^'\\]|'')*'(?!')|'.*|(\$[a-z_]*\$).*?\2|(?<![\w$@])\d[\w.]*/gis,
    (_, name: string | undefined) => name ?? '?',
  );
}

export function slowQueryWatcher(options: ConnectOptions): ((event: LogEvent) => void) | undefined {
  const settings = settingsOf(options);
  const { slowQuery = 1000 } = settings;
  if (slowQuery === false) return undefined;
  return event => {
    const { durationMs } = event;
    if (durationMs < slowQuery) return;
    const sql = withoutConstants(event);
    const message = `A statement took ${Math.round(durationMs)} ms. See its plan with explain(). It was: ${sql}`;
    warn(settings, { kind: 'slowQuery', message, sql, durationMs });
  };
}

export function repeatWatcher(options: ConnectOptions): QueryContext['watcher'] {
  const settings = settingsOf(options);
  const { repeatedQuery = 10 } = settings;
  if (repeatedQuery === false) return undefined;
  const storage = (scopes ??= new AsyncLocalStorage());
  const countsByScope = new WeakMap<object, Map<string, number>>();
  return (sql, tracker) => {
    const scope = storage.getStore() ?? tracker;
    if (!scope) return;
    let counts = countsByScope.get(scope);
    if (!counts || counts.size > MOST_QUERIES) countsByScope.set(scope, (counts = new Map()));
    const count = (counts.get(sql) ?? 0) + 1;
    counts.set(sql, count);
    if (count !== repeatedQuery) return;
    const message = `The same query ran ${count} times in one task. Load the rows together, with include(), in() or one uow.load() of a list. It was: ${sql}`;
    warn(settings, { kind: 'repeatedQuery', message, sql, count });
  };
}
