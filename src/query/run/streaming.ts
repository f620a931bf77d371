import { containsOp, type Node } from '../../expressions/node.js';
import { prepareRead, readRows, resultsOf, whileReading, type Invocation } from './execution.js';
import { readAfter } from './paging.js';

const NESTED_BATCH_SIZE = 500;

/** Nested rows need statements of their own, which an open cursor would block. So the roots come page by page. */
async function* streamByKeyset(node: Node, invocation: Invocation): AsyncGenerator<unknown, void, undefined> {
  let position: unknown[] | undefined;
  for (;;) {
    const { items, positions, hasMore } = await readAfter(node, position, NESTED_BATCH_SIZE, invocation);
    yield* items;
    if (!hasMore) return;
    position = positions[1];
  }
}

/** The roots are read at once, and what is nested in them batch by batch. */
async function* streamFromMemory(
  node: Node,
  invocation: Invocation,
): AsyncGenerator<unknown, void, undefined> {
  const prepared = prepareRead(node, invocation);
  const rows = await whileReading(invocation.context, () => readRows(prepared, invocation));
  for (let start = 0; start < rows.length; start += NESTED_BATCH_SIZE) {
    const batch = rows.slice(start, start + NESTED_BATCH_SIZE);
    yield* await whileReading(invocation.context, () => resultsOf(batch, prepared, invocation));
  }
}

/** A cursor would replace such an order, or could not count on its being the same for the next page. */
function isSortedByRawSql(node: Node, inSortKey: boolean = false): boolean {
  if (node.op === 'sqlText') return inSortKey || /\border\s+by\b/i.test(node.detail as string);
  return node.args.some(arg => isSortedByRawSql(arg, inSortKey || node.op === 'sortKey'));
}

export async function* streamRows(
  node: Node,
  invocation: Invocation,
): AsyncGenerator<unknown, void, undefined> {
  const { context, options } = invocation;
  if (context.opening) await context.opening();
  const prepared = prepareRead(node, invocation);
  const { plan, values } = prepared;
  if (plan.loads.length > 0) {
    const canResume = !containsOp(node, 'random') && !isSortedByRawSql(node);
    return yield* (canResume ? streamByKeyset : streamFromMemory)(node, invocation);
  }
  for await (const rows of context.session.stream(plan.sql, plan.bind(values), options)) {
    yield* await whileReading(context, () => resultsOf(rows, prepared, invocation));
  }
}
