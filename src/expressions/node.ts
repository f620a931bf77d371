import type { EntityType, OwnedObject } from '../model/metadata.js';
import type { ValueType } from '../model/value-type.js';

export type Comparison = 'eq' | 'gt' | 'gte' | 'lt' | 'lte';
export type Arithmetic = 'plus' | 'minus' | 'times' | 'div' | 'mod';
export type TextTest = 'contains' | 'startsWith' | 'endsWith' | 'like';
export type DatePart = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second';
export type Aggregate = 'count' | 'sum' | 'avg' | 'min' | 'max';
export type Ranking = 'rowNumber' | 'rank' | 'denseRank';
export type SetOperation = 'union' | 'unionAll' | 'intersect' | 'except';

/** Functions of scalars that are null when an operand is. Each dialect and the evaluator has all of them. */
export type Operation =
  | Arithmetic
  | DatePart
  | 'abs'
  | 'round'
  /** Division of integers that are not negative, without the remainder. */
  | 'quotient'
  | 'lower'
  | 'upper'
  | 'trim'
  | 'length'
  | 'byteLength'
  | 'concat'
  /** Takes the text, a start from 0 and an optional length; neither is negative. */
  | 'substring'
  | 'dateOf'
  | 'addMonths'
  | 'addMilliseconds'
  /** Since the start of the year 1. */
  | 'milliseconds';

const STEPS = [
  ...([
    'where',
    'orderBy',
    'thenBy',
    'reverse',
    'skip',
    'take',
    'select',
    'distinct',
    'groupBy',
    'seek',
  ] as const),
  ...(['join', 'leftJoin', 'union', 'unionAll', 'intersect', 'except', 'traverse'] as const),
  ...(['include', 'forUpdate', 'tag', 'untracked', 'ignoreFilters', 'asOf', 'history'] as const),
];
const STEP_SET: ReadonlySet<string> = new Set(STEPS);

/** A step makes a sequence from the one that is its first argument. */
type Step = (typeof STEPS)[number];

export type Op =
  | Comparison
  | TextTest
  | Aggregate
  | Step
  // Leaves. A `value` or `list` holds plain values and has its type as `detail`.
  | 'value'
  | 'list'
  | 'null'
  | 'constant'
  | 'untyped'
  | 'parameter'
  | 'variable'
  | 'sqlText'
  | 'sqlName'
  | 'random'
  // Structure.
  | 'lambda'
  | 'member'
  | 'record'
  | 'field'
  | 'guard'
  | 'sortKey'
  | 'partition'
  // Conditions.
  | 'and'
  | 'or'
  | 'not'
  | 'isNull'
  | 'in'
  | 'some'
  | 'matches'
  // Scalars.
  | 'operation'
  | 'convert'
  | 'collate'
  | 'coalesce'
  | 'case'
  | 'jsonMember'
  | 'jsonAs'
  | 'sql'
  | 'call'
  | 'window'
  | 'first'
  // Where sequences start.
  | 'set'
  | 'fromSql'
  | 'tableCall'
  | 'elements'
  | 'included'
  // What only the top of a statement can be.
  | 'withCursor'
  | 'load'
  | 'resultSet'
  | 'update'
  | 'delete';

export interface RecordType {
  readonly kind: 'record';
  readonly fields: ReadonlyMap<string, NodeType>;
  readonly isArray: boolean;
}

export interface SequenceType {
  readonly kind: 'sequence';
  readonly item: NodeType;
}

export type NodeType =
  | ValueType
  | RecordType
  | SequenceType
  | { readonly kind: 'entity'; readonly entity: EntityType }
  | { readonly kind: 'owned'; readonly owned: OwnedObject }
  | { readonly kind: 'group'; readonly key: NodeType; readonly item: NodeType };

/** The type of raw SQL, a parameter or null, until the other operand gives it one. */
export const UNTYPED: ValueType = { kind: 'native' };
/** The type of an object, and of all its parts, when its class has no mapping. Only the evaluator sees it. */
export const UNMAPPED: ValueType = { kind: 'json' };

export const NO_ARGS: readonly Node[] = [];

/**
 * One node of an expression or a query. All nodes have the same form, so that one walk can split any tree
 * into its shape (`op`, `detail` and `args`) and its values. `type` must follow from the shape.
 */
export class Node {
  /** True for a node that is made once and holds no value, so that its identity can stand for its shape. */
  declare stable: boolean;
  declare readonly op: Op;
  /** A primitive or a long-lived object: the plan cache compares it by identity. */
  declare readonly detail: unknown;
  declare readonly args: readonly Node[];
  declare readonly type: NodeType;
  declare readonly value: unknown;

  // Plain assignments, because field initialisers would write each field twice on this hot path.
  constructor(op: Op, detail: unknown, args: readonly Node[], type: NodeType, value?: unknown) {
    this.op = op;
    this.detail = detail;
    this.args = args;
    this.type = type;
    this.value = value;
    this.stable = false;
  }
}

export function stable(node: Node): Node {
  node.stable = true;
  return node;
}

export function isStep(node: Node): boolean {
  return STEP_SET.has(node.op);
}

export function isScalar(type: NodeType): type is ValueType {
  const { kind } = type;
  return (
    kind !== 'entity' && kind !== 'record' && kind !== 'sequence' && kind !== 'owned' && kind !== 'group'
  );
}

export function sequenceOf(item: NodeType): SequenceType {
  return { kind: 'sequence', item };
}

export function itemType({ type }: Node): NodeType {
  return (type as SequenceType).item;
}

const entityTypes = new WeakMap<EntityType, NodeType>();

export function typeOfEntity(entity: EntityType): NodeType {
  let type = entityTypes.get(entity);
  if (!type) entityTypes.set(entity, (type = { kind: 'entity', entity }));
  return type;
}

/** Names what a node stands for, in a message. */
export function describeNode(node: Node): string {
  const { op, detail, args, type } = node;
  if (op === 'member') return typeof detail === 'string' ? detail : (detail as { label: string }).label;
  if (op === 'parameter') return `the parameter ${String(detail)}`;
  if (type.kind === 'entity') return type.entity.name;
  if (op === 'set') return (detail as EntityType).name;
  return args.length > 0 && op !== 'sql' ? describeNode(args[0]) : 'an expression';
}

export function containsOp(node: Node, op: Op): boolean {
  return node.op === op || node.args.some(arg => containsOp(arg, op));
}
