import { UnsupportedError } from '../../errors/index.js';
import type { ValueType } from '../../model/value-type.js';
import { isStep, itemType, UNMAPPED, UNTYPED, type Aggregate, type Node, type NodeType } from '../node.js';
import { sumType } from '../nodes/derived-types.js';
import { direction, type Direction } from '../nodes/sort-keys.js';
import { comparePlain, converted } from './compare.js';
import { applyLambda, evaluate, type Scope } from './evaluator.js';
import { refuseAmbiguousText } from './json.js';
import { calculate } from './numbers.js';
import { identifyingValues } from './objects.js';

/** The values that order an item, most significant first. */
type Values = readonly (readonly [plain: unknown, type: ValueType, direction?: Direction, source?: Node])[];

/** An item with what orders it: its sort keys, then what identified it in its source. */
export interface Entry {
  readonly item: unknown;
  readonly keys: Values;
  readonly identity: Values;
}

interface Rows {
  readonly entries: readonly Entry[];
  /** False while the entries are in the order of an array that the user may have arranged. */
  readonly ordered: boolean;
}

const ASCENDING = direction(false);

export function compareValues(a: Values, b: Values): number {
  for (let index = 0; index < a.length; index++) {
    const [first, type, { descending, nullsFirst } = ASCENDING, source] = a[index];
    const second = b[index][0];
    if (first === null || second === null) {
      if (first !== second) return (first === null) === nullsFirst ? -1 : 1;
      continue;
    }
    if (source) refuseAmbiguousText(first, second, [source], order => order < 0);
    const order = comparePlain(first, second, type);
    if (order !== 0) return descending ? -order : order;
  }
  return 0;
}

export function sortValues(keys: Node, scope: Scope): Values {
  return keys.args.map(({ detail, args: [key] }) => {
    // A property of an unmapped class sorts as whatever it holds, and the three readings then agree.
    const isUnmapped = key.op === 'jsonAs' && key.args[0].type === UNMAPPED;
    const [plain, type] = isUnmapped
      ? [evaluate(key.args[0], scope), UNTYPED]
      : [evaluate(key, scope), key.type];
    return [plain, type as ValueType, detail as Direction, key];
  });
}

function sorted(entries: readonly Entry[]): Rows {
  const order = (a: Entry, b: Entry): number =>
    compareValues(a.keys, b.keys) || compareValues(a.identity, b.identity);
  return { entries: entries.toSorted(order), ordered: true };
}

function inOrder(rows: Rows): readonly Entry[] {
  return rows.ordered ? rows.entries : sorted(rows.entries).entries;
}

function start(node: Node, scope: Scope): Rows {
  const source = evaluate(node.op === 'elements' ? node.args[0] : node, scope);
  const type = itemType(node);
  const hasKeys = type.kind === 'entity' && type.entity.role === 'set';
  const entries = (Array.isArray(source) ? source : []).map((item: unknown, position) => ({
    item: item ?? null,
    keys: [],
    identity: hasKeys ? identifyingValues(item, type) : [[position, UNTYPED] as const],
  }));
  return { entries, ordered: false };
}

function distinct({ entries, ordered }: Rows, type: NodeType): Rows {
  const kept: Entry[] = [];
  for (const { item } of entries) {
    const identity = identifyingValues(item, type);
    if (!kept.some(other => compareValues(other.identity, identity) === 0))
      kept.push({ item, keys: [], identity });
  }
  return { entries: kept, ordered };
}

function rowsOf(node: Node, scope: Scope): Rows {
  if (!isStep(node)) return start(node, scope);
  const [source, argument] = node.args;
  const rows = rowsOf(source, scope);
  const { entries } = rows;
  switch (node.op) {
    case 'where':
      return { ...rows, entries: entries.filter(entry => applyLambda(argument, entry.item, scope) === true) };
    case 'orderBy':
    case 'thenBy':
      return sorted(
        entries.map(entry => {
          const keys = sortValues(argument.args[0], bind(scope, argument, entry.item));
          return { ...entry, keys: node.op === 'thenBy' ? [...entry.keys, ...keys] : keys };
        }),
      );
    case 'reverse':
      return { entries: entries.toReversed(), ordered: true };
    case 'skip':
    case 'take': {
      const count = evaluate(argument, scope) as number;
      return {
        entries: node.op === 'skip' ? inOrder(rows).slice(count) : inOrder(rows).slice(0, count),
        ordered: true,
      };
    }
    case 'select':
      return {
        ...rows,
        entries: entries.map(current => {
          const window = { entries, current, enter: (entry: Entry) => bind(scope, argument, entry.item) };
          return { ...current, item: evaluate(argument.args[0], { ...window.enter(current), window }) };
        }),
      };
    case 'distinct':
      return distinct(rows, itemType(node));
    case 'include':
    case 'ignoreFilters':
      return rows;
    default:
      throw new UnsupportedError(`${node.op}() runs only in a database, not on an object in memory.`);
  }
}

export function bind(scope: Scope, lambda: Node, item: unknown): Scope {
  const variables = [...scope.variables];
  variables[lambda.detail as number] = item;
  return { variables, window: undefined };
}

export function itemsOf(node: Node, scope: Scope): unknown[] {
  return rowsOf(node, scope).entries.map(entry => entry.item);
}

export function firstItem(node: Node, scope: Scope): unknown {
  return inOrder(rowsOf(node, scope))[0]?.item ?? null;
}

/** Aggregates plain values of type `from`, leaving nulls out. */
export function aggregated(
  op: Aggregate,
  values: readonly unknown[],
  from: ValueType,
  type: ValueType,
): unknown {
  if (op === 'count') return values.length;
  const present = values.filter(value => value !== null);
  if (op === 'min' || op === 'max') {
    return present.toSorted((a, b) => comparePlain(a, b, from)).at(op === 'min' ? 0 : -1) ?? null;
  }
  const total = sumType(from);
  const sum = present.reduce((a, b) => calculate('plus', a, b, total), converted(0, total));
  return op === 'sum' ? sum : calculate('div', sum, present.length, type);
}
