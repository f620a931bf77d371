import { UnsupportedError } from '../../errors/index.js';
import type { EntityMember } from '../../model/metadata.js';
import type { ValueType } from '../../model/value-type.js';
import { isStep, itemType, type Comparison, type Node, type Operation } from '../node.js';
import { comparisonType } from '../nodes/derived-types.js';
import { boundNode } from '../parameters.js';
import { comparePlain, converted } from './compare.js';
import { readJsonAs, readJsonMember, refuseAmbiguousText } from './json.js';
import { readMember } from './objects.js';
import { OPERATIONS, TEXT_TESTS } from './operations.js';
import { aggregated, bind, firstItem, itemsOf } from './sequences.js';
import { evaluateWindow, type WindowRows } from './windows.js';

export interface Scope {
  /** The objects and values of the callbacks' variables, by number. */
  readonly variables: readonly unknown[];
  readonly window: WindowRows | undefined;
}

const HOLDS: Record<Comparison, (order: number) => boolean> = {
  eq: order => order === 0,
  gt: order => order > 0,
  gte: order => order >= 0,
  lt: order => order < 0,
  lte: order => order <= 0,
};

const DATABASE_ONLY: Readonly<Record<string, string>> = {
  sql: 'Raw SQL',
  call: 'A database function',
  matches: 'A full-text search',
  collate: 'A collation',
};

export function evaluateLambda(lambda: Node, object: unknown): unknown {
  return applyLambda(lambda, object, { variables: [], window: undefined });
}

export function applyLambda(lambda: Node, item: unknown, scope: Scope): unknown {
  return evaluate(lambda.args[0], bind(scope, lambda, item));
}

/**
 * The value of a node in memory; a scalar's is plain. No operand is skipped, so that a navigation that
 * is not loaded fails for every object and not only for some.
 */
export function evaluate(node: Node, scope: Scope): unknown {
  const { op, args, detail } = node;
  const type = node.type as ValueType;
  const operands = (): unknown[] => args.map(arg => evaluate(arg, scope));
  if (isStep(node) || op === 'elements') return itemsOf(node, scope);

  switch (op) {
    case 'value':
      return node.value;
    case 'null':
      return null;
    case 'constant':
      return detail;
    case 'untyped':
      return evaluate(boundNode(node, undefined), scope);
    case 'random':
      return Math.random();
    case 'variable':
      return scope.variables[detail as number];
    case 'member':
      return memberOf(operands()[0], node);
    case 'record':
      return Object.fromEntries(args.map(field => [field.detail, evaluate(field.args[0], scope)]));
    case 'guard':
      return evaluate(args[0], scope) === null ? null : evaluate(args[1], scope);
    case 'jsonMember':
      return readJsonMember(evaluate(args[0], scope), args[1].value as string, node);
    case 'jsonAs':
      return readJsonAs(operands()[0], node);

    case 'and':
      return operands().every(value => value === true);
    case 'or':
      return operands().includes(true);
    case 'not':
      return operands()[0] !== true;
    case 'isNull':
      return operands()[0] === null;
    case 'eq':
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte': {
      const [a, b] = operands();
      return compares(op, a, b, args, args[1].type as ValueType);
    }
    case 'in':
      return isAmong(node, scope);
    case 'contains':
    case 'startsWith':
    case 'endsWith':
    case 'like': {
      const [text, other] = operands();
      return text !== null && other !== null && TEXT_TESTS[op](text as string, other as string);
    }

    case 'operation': {
      const values = operands();
      return values.includes(null) ? null : OPERATIONS[detail as Operation](values, type);
    }
    case 'convert':
    case 'coalesce':
      return converted(operands().find(value => value !== null) ?? null, type);
    case 'case': {
      const values = operands();
      const chosen = values.findIndex(
        (value, index) => index % 2 === 0 && index < values.length - 1 && value === true,
      );
      return converted(chosen < 0 ? values.at(-1) : values[chosen + 1], type);
    }

    case 'some':
      return itemsOf(args[0], scope).length > 0;
    case 'first':
      return firstItem(args[0], scope) ?? (node.type.kind === 'sequence' ? [] : null);
    case 'count':
    case 'sum':
    case 'avg':
    case 'min':
    case 'max':
      return aggregated(op, itemsOf(args[0], scope), itemType(args[0]) as ValueType, type);
    case 'window':
      return evaluateWindow(node, scope);
    default:
      throw new UnsupportedError(
        `${DATABASE_ONLY[op] ?? 'A query'} runs only in a database, not on an object in memory.`,
      );
  }
}

function memberOf(holder: unknown, { detail, type }: Node): unknown {
  if (typeof detail !== 'string') return readMember(holder, detail as EntityMember);
  return holder === null
    ? type.kind === 'sequence'
      ? []
      : null
    : (holder as Record<string, unknown>)[detail];
}

function compares(
  op: Comparison,
  a: unknown,
  b: unknown,
  operands: readonly Node[],
  rightType: ValueType,
): boolean {
  if (a === null || b === null) return op === 'eq' && a === b;
  refuseAmbiguousText(a, b, operands, HOLDS[op]);
  return HOLDS[op](comparePlain(a, b, comparisonType(operands[0].type as ValueType, rightType)!));
}

function isAmong({ args }: Node, scope: Scope): boolean {
  const [subject, source] = args;
  const value = evaluate(subject, scope);
  const isList = source.op === 'list';
  const candidates = isList
    ? [...(source.value as unknown[]), ...source.args.map(() => null)]
    : itemsOf(source, scope);
  const type = (isList ? source.type : itemType(source)) as ValueType;
  return candidates.some(candidate => compares('eq', value, candidate, args, type));
}
