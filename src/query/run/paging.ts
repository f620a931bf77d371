import { QueryError, ValidationError } from '../../errors/index.js';
import { containsOp, Node, UNTYPED } from '../../expressions/node.js';
import { plainNode } from '../../expressions/nodes/operands.js';
import { countNode } from '../../expressions/nodes/reductions.js';
import { pagingStep, plainStep } from '../../expressions/nodes/steps.js';
import { argument } from '../../expressions/parameters.js';
import { isStandIn, use } from '../../expressions/stand-ins/scope.js';
import type { StoredRow } from '../../sql/session.js';
import type { CursorLayout } from '../plan/statements.js';
import { decodeCursor, encodeCursor, positionOf, samePosition } from './cursor.js';
import {
  prepareRead,
  readRows,
  resultsOf,
  runQuery,
  whileReading,
  type Invocation,
  type Runner,
} from './execution.js';

export interface PageRequest {
  /** From 1. */
  readonly page: number;
  readonly size: number;
}

export interface Page<Item> {
  items: Item[];
  /** The number of rows on all pages. */
  total: number;
  page: number;
  size: number;
  pageCount: number;
}

export interface CursorRequest {
  readonly size: number;
  /** The `next` of the page before. */
  readonly after?: string | null | undefined;
  /** The `previous` of the page after. */
  readonly before?: string | null | undefined;
}

export interface CursorPage<Item> {
  items: Item[];
  /** Null on the last page. */
  next: string | null;
  /** Null on the first page. */
  previous: string | null;
}

/** In a compiled query, a part of the request can be a parameter. */
function given(value: unknown, { parameters }: Invocation): unknown {
  return isStandIn(value) ? argument(parameters, use(value).detail as string) : value;
}

function positive(value: unknown, field: string): number {
  if (Number.isSafeInteger(value) && (value as number) > 0) return value as number;
  throw new ValidationError([{ path: field, message: 'must be a whole number from 1' }]);
}

export function numberedPage<Item>(source: Node, request: PageRequest): Runner<Page<Item>> {
  return async invocation => {
    const page = positive(given(request?.page, invocation), 'page');
    const size = positive(given(request.size, invocation), 'size');
    const skipped = Math.min((page - 1) * size, Number.MAX_SAFE_INTEGER);
    const items = (await runQuery(
      pagingStep('take', pagingStep('skip', source, skipped), size),
      invocation,
    )) as Item[];
    // A page that is not full is the last one, which tells the total.
    const isLast = items.length < size && (items.length > 0 || page === 1);
    const total = isLast
      ? skipped + items.length
      : ((await runQuery(countNode(source), invocation))[0] as number);
    return { items, total, page, size, pageCount: Math.ceil(total / size) };
  };
}

function withCursor(source: Node): Node {
  return new Node('withCursor', undefined, [source], source.type);
}

function cursorLayoutOf(source: Node, invocation: Invocation): CursorLayout {
  return prepareRead(withCursor(source), invocation).plan.cursor!;
}

export interface Stretch {
  readonly items: unknown[];
  /** Of the first and the last item. */
  readonly positions: readonly (unknown[] | undefined)[];
  readonly hasMore: boolean;
}

/**
 * Where to end a page of about `size` rows. No position lies between rows that are alike, as a `unionAll` or an entity
 * without a key can give, so they stay on one page. Undefined if all the rows are alike.
 */
function pageEnd(rows: readonly StoredRow[], size: number, layout: CursorLayout): number | undefined {
  if (rows.length <= size) return rows.length;
  const canEndAt = (end: number): boolean => !samePosition(rows[end - 1], rows[end], layout);
  for (let end = size; end > 0; end--) if (canEndAt(end)) return end;
  for (let end = size + 1; end < rows.length; end++) if (canEndAt(end)) return end;
  return undefined;
}

/** The page of rows that follows a position, or the start. */
export async function readAfter(
  source: Node,
  position: readonly unknown[] | undefined,
  size: number,
  invocation: Invocation,
): Promise<Stretch> {
  const rest = position ? seekAfter(source, position) : source;
  return whileReading(invocation.context, async () => {
    for (let limit = Math.min(size + 1, Number.MAX_SAFE_INTEGER); ; limit *= 2) {
      const prepared = prepareRead(withCursor(pagingStep('take', rest, limit)), invocation);
      const layout = prepared.plan.cursor!;
      const found = await readRows(prepared, invocation);
      const end = pageEnd(found, size, layout);
      if (end === undefined && found.length === limit) continue;
      const rows = found.slice(0, end);
      const positions = [rows[0], rows.at(-1)].map(row => row && positionOf(row, layout));
      const items = await resultsOf(rows, prepared, invocation);
      return { items, positions, hasMore: rows.length < found.length };
    }
  });
}

export function keysetPage<Item>(source: Node, request: CursorRequest): Runner<CursorPage<Item>> {
  if (containsOp(source, 'random')) {
    throw new QueryError(
      'cursorPage() cannot go on from a row of a query that uses random(), which differs for each page. Sort by a stored value.',
    );
  }
  return async invocation => {
    const size = positive(given(request?.size, invocation), 'size');
    const [after, before] = [request.after, request.before].map(
      cursor => given(cursor, invocation) ?? undefined,
    );
    if (after !== undefined && before !== undefined) {
      throw new ValidationError([{ path: 'before', message: 'cannot be given together with after' }]);
    }
    const isBackward = before !== undefined;
    const layout = cursorLayoutOf(source, invocation);
    const cursor = after ?? before;
    const start =
      cursor === undefined
        ? undefined
        : decodeCursor(cursor, isBackward ? 'before' : 'after', layout, invocation.context.dialect);

    const { items, positions, hasMore } = await readAfter(
      isBackward ? plainStep('reverse', source) : source,
      start,
      size,
      invocation,
    );
    const [first, last] = positions.map(position => (position ? encodeCursor(position, layout) : null));
    const [onward, back] = [hasMore ? last : null, start ? first : null];
    return isBackward
      ? { items: items.reverse() as Item[], next: back, previous: onward }
      : { items: items as Item[], next: onward, previous: back };
  };
}

/** The rows after a position, which holds the stored values of the query's order. */
export function seekAfter(source: Node, position: readonly unknown[]): Node {
  return new Node(
    'seek',
    undefined,
    [source, ...position.map(stored => plainNode(stored, UNTYPED))],
    source.type,
  );
}
