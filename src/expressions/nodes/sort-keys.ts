import { checkOptionNames, QueryError } from '../../errors/index.js';
import { BOOLEAN, FLOAT, STRING } from '../../model/value-type.js';
import { describeNode, Node } from '../node.js';
import { isStandIn, use } from '../stand-ins/scope.js';
import { scalarType, withType } from './operands.js';

export interface SortOptions {
  /** By default null is the smallest value: first ascending, last descending. */
  readonly nulls?: 'first' | 'last';
}

const SORT_OPTIONS = ['nulls'];

/** The `detail` of a `sortKey` node. */
export interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

const DIRECTIONS: readonly Direction[] = [
  { descending: false, nullsFirst: false },
  { descending: false, nullsFirst: true },
  { descending: true, nullsFirst: false },
  { descending: true, nullsFirst: true },
];

export function direction(descending: boolean, nullsFirst: boolean = !descending): Direction {
  return DIRECTIONS[(descending ? 2 : 0) + (nullsFirst ? 1 : 0)];
}

/** An expression with its direction, from `asc()` or `desc()`. */
export class SortKey {
  constructor(
    readonly node: Node,
    readonly descending: boolean,
    readonly options: SortOptions | undefined,
  ) {}
}

/** The `sortKey` nodes for one key or a list of keys. */
export function sortKeyNodes(keys: unknown, descending: boolean, options: SortOptions | undefined): Node[] {
  if (Array.isArray(keys)) return keys.flatMap(key => sortKeyNodes(key, descending, options));
  if (keys instanceof SortKey)
    return keyNodes(keys.node, keys.descending !== descending, keys.options ?? options);
  if (!isStandIn(keys))
    throw new QueryError('A sort key must be an expression of the row, such as row => row.name.');
  return keyNodes(use(keys), descending, options);
}

function keyNodes(node: Node, descending: boolean, options: SortOptions | undefined): Node[] {
  checkOptionNames(options, SORT_OPTIONS, 'A sort');
  const nulls = options?.nulls;
  if (nulls !== undefined && nulls !== 'first' && nulls !== 'last') {
    throw new QueryError("The nulls option is 'first' or 'last'.");
  }
  const type = scalarType(node, 'Sorting');
  if (type.kind === 'array') throw new QueryError(`${describeNode(node)} is an array, which has no order.`);
  const order = direction(descending, nulls === undefined ? undefined : nulls === 'first');
  if (type.kind !== 'json') return [new Node('sortKey', order, [node], type)];
  // Nothing says what a JSON path holds, and a value is null as each type but its own.
  return [STRING, FLOAT, BOOLEAN].map(as => new Node('sortKey', order, [withType(node, as)], as));
}
