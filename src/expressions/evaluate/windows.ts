import { QueryError } from '../../errors/index.js';
import type { ValueType } from '../../model/value-type.js';
import type { Aggregate, Node } from '../node.js';
import { evaluate, type Scope } from './evaluator.js';
import { aggregated, compareValues, sortValues, type Entry } from './sequences.js';

/** The rows that a `select` is running over. */
export interface WindowRows {
  readonly entries: readonly Entry[];
  readonly current: Entry;
  enter(entry: Entry): Scope;
}

export function evaluateWindow(node: Node, { window }: Scope): unknown {
  if (!window)
    throw new QueryError('over() needs the rows of a select(); one object in memory has no window.');
  const [partition, order, value] = node.args;
  const rows = window.entries.map(entry => {
    const scope = window.enter(entry);
    const part = partition.args.map(key => [evaluate(key, scope), key.type as ValueType] as const);
    return { entry, scope, part, keys: sortValues(order, scope) };
  });
  const current = rows.find(row => row.entry === window.current)!;
  const peers = rows.filter(row => compareValues(row.part, current.part) === 0);
  const before = peers.filter(row => compareValues(row.keys, current.keys) < 0);
  const ties = peers.filter(row => compareValues(row.keys, current.keys) === 0);

  switch (node.detail) {
    case 'rowNumber':
      return (
        1 +
        before.length +
        ties.filter(row => compareValues(row.entry.identity, current.entry.identity) < 0).length
      );
    case 'rank':
      return 1 + before.length;
    case 'denseRank':
      return (
        1 +
        before.filter(row => before.find(other => compareValues(other.keys, row.keys) === 0) === row).length
      );
    default: {
      const values = [...before, ...ties].map(row => value && evaluate(value, row.scope));
      return aggregated(node.detail as Aggregate, values, value?.type as ValueType, node.type as ValueType);
    }
  }
}
