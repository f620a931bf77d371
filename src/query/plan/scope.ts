import { QueryError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import type { Dialect } from '../../sql/dialect.js';
import type { QuerySyntax } from '../../sql/query-syntax.js';
import type { Filter } from '../scoping/filters.js';
import type { Moment, Planned, Scalar } from './planned.js';
import type { Selection } from './selection.js';

export function planningIsOver(): never {
  throw new QueryError('A filtered set was reached after its query was planned.');
}

/** What all the statements of one plan share. */
export class Planner {
  readonly syntax: QuerySyntax;
  readonly tags = new Set<string>();
  /** False if the query has an `untracked` step anywhere. */
  tracks: boolean = true;
  /** The filters that are being planned, each inside the one before. */
  readonly openFilters: Filter[] = [];
  /** Runs a filter for the call that is being planned, and gives its tree with slots in place of its values. */
  filterNode: (filter: Filter) => Node = planningIsOver;
  private aliases = 0;

  constructor(
    readonly dialect: Dialect,
    /** How many values a call has. A statement that loads by keys finds them in the slot after those. */
    public valueCount: number,
  ) {
    this.syntax = dialect.queries;
  }

  alias(): string {
    return `t${this.aliases++}`;
  }
}

/** Where in a query a node stands. */
export interface Scope {
  readonly planner: Planner;
  variable(id: number): Planned;
  /** The SELECT that the innermost callback belongs to. */
  readonly selection: Selection | undefined;
  /** Whether that callback is a `select`, the one place for window functions. */
  readonly projecting: boolean;
  /** For some of its windows, a column of numbers that sort as the window's own keys do. */
  readonly ranks?: ReadonlyMap<Node, Scalar> | undefined;
  /** The filters that `ignoreFilters` has lifted here. */
  readonly ignored?: ReadonlySet<string> | 'all' | undefined;
  /** When the sets that are opened here are read, if not now. */
  readonly moment?: Moment | undefined;
}

export function rootScope(planner: Planner): Scope {
  return {
    planner,
    variable: () => {
      throw new QueryError('An expression is used outside the callback that it was built in.');
    },
    selection: undefined,
    projecting: false,
  };
}

/** The scope of a lambda's body. */
export function bind(
  scope: Scope,
  lambda: Node,
  selection: Selection | undefined,
  ...items: Planned[]
): Scope {
  const first = lambda.detail as number;
  return { ...scope, selection, projecting: false, variable: id => items[id - first] ?? scope.variable(id) };
}
