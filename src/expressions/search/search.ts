import { checkOptionNames, QueryError } from '../../errors/index.js';
import type { Target } from '../collection-types.js';
import { logical } from '../nodes/conditions.js';
import type { Node } from '../node.js';
import { specificationOf, type Specification } from '../specification.js';
import { orderStep } from '../nodes/steps.js';
import { filterNode, sortField, wordNode } from './filters.js';
import { checkRequest, type UncheckedRequest } from './request.js';

export type { SearchFilter, SearchRequest } from './request.js';

type IsLeaf<Value> = Value extends Date | Uint8Array | string | number | bigint | boolean ? true : false;

/** A property, or a path through references and collections: `album.artist.name`. */
export type SearchField<T> = {
  [K in keyof T & string]: T[K] extends Function
    ? never
    : true extends IsLeaf<Target<T[K]>>
      ? K
      : K | `${K}.${string}`;
}[keyof T & string];

/** What the server allows. */
export interface SearchOptions<T> {
  /** The only fields that can be filtered or sorted. */
  readonly allow: readonly SearchField<T>[];
  /** The fields that the request's `text` is looked for in. */
  readonly textIn?: readonly SearchField<T>[];
  /** The largest page. Defaults to 100. */
  readonly maxSize?: number;
  /** The most filters, groups included. Defaults to 20. */
  readonly maxFilters?: number;
  /** How deep `and`, `or` and `not` can nest. Defaults to 3. */
  readonly maxDepth?: number;
}

export function readSearch<T>(
  request: unknown,
  options: SearchOptions<T>,
): { specification: Specification<T>; page: number; size: number } {
  if (!Array.isArray(options?.allow))
    throw new QueryError('search() needs the fields that it may use: { allow: [...] }.');
  checkOptionNames(options, ['allow', 'textIn', 'maxSize', 'maxFilters', 'maxDepth'], 'search()');
  const { allow, textIn = [], maxSize = 100, maxFilters = 20, maxDepth = 3 } = options;
  const { filters, words, sort, page, size } = checkRequest(request, {
    allow: new Set(allow),
    maxSize,
    maxFilters,
    maxDepth,
  });

  const rule = (row: unknown): Node =>
    logical('and', [
      ...filters.map(filter => filterNode(row, filter)),
      ...words.map(word => wordNode(row, word, textIn)),
    ]);
  const order = sort.map(
    ({ field, path, descending }, index) =>
      (source: Node): Node =>
        orderStep(
          index === 0 ? 'orderBy' : 'thenBy',
          source,
          (row: unknown) => sortField(row, field, path),
          descending,
          undefined,
        ),
  );
  return { specification: specificationOf(undefined, rule, order), page, size };
}

/**
 * A client's request as a specification: its filters, text, order and page. A query's own `search` method
 * takes the same arguments, runs it and also gives the total.
 *
 * @example db.tracks.where(search<Track>({ text: 'love', sort: '-name' }, { allow: ['name'], textIn: ['name'] }))
 */
export function search<T>(request: UncheckedRequest, options: SearchOptions<T>): Specification<T> {
  const { specification, page, size } = readSearch(request, options);
  return specification.skip((page - 1) * size).take(size);
}
