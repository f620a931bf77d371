import type { Node } from '../../expressions/node.js';
import { prepareRead, resultsOf, whileReading, type Invocation } from './execution.js';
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

export async function* streamRows(
  node: Node,
  invocation: Invocation,
): AsyncGenerator<unknown, void, undefined> {
  const { context, options } = invocation;
  if (context.opening) await context.opening();
  const prepared = prepareRead(node, invocation);
  const { plan, values } = prepared;
  if (plan.loads.length > 0) return yield* streamByKeyset(node, invocation);
  for await (const rows of context.session.stream(plan.sql, plan.bind(values), options)) {
    yield* await whileReading(context, () => resultsOf(rows, prepared, invocation));
  }
}
