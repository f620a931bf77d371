import { checkOptionNames, QueryError } from '../../errors/index.js';
import { BOOLEAN, INT, isText, STRING, type ValueType } from '../../model/value-type.js';
import { Node, UNTYPED, type TextTest } from '../node.js';
import { isInteger } from './derived-types.js';
import { integerOperand, operation } from './numbers.js';
import { constant, operand, ownType, plainNode, receiver } from './operands.js';

const TEXT_OPTIONS = ['ignoreCase'];

export interface TextOptions {
  readonly ignoreCase?: boolean;
}

/** Dates, times and UUIDs are strings to the compiler, so the text functions take them as they are spelled. */
function isSpelled(type: ValueType): boolean {
  return isText(type) || type.kind === 'uuid' || type.kind === 'date';
}

function asText(node: Node): Node {
  return isText(node.type as ValueType) ? node : new Node('convert', STRING, [node], STRING);
}

function textNode(node: Node, call: string): Node {
  return asText(receiver(node, call, STRING, isSpelled));
}

export function textFunction(name: 'lower' | 'upper' | 'trim', subject: Node): Node {
  return operation(name, [textNode(subject, name)], STRING);
}

export function ignoresCase(options: TextOptions | undefined): boolean {
  checkOptionNames(options, TEXT_OPTIONS, 'A comparison');
  return Boolean(options?.ignoreCase);
}

export function textTest(
  op: TextTest | 'eq',
  subject: Node,
  other: unknown,
  options: TextOptions | undefined,
): Node {
  const pair = [textNode(subject, op), textNode(operand(other, STRING, subject), op)];
  if (op === 'like' && pair[1].op === 'value' && /(?<!\\)(?:\\\\)*\\$/.test(pair[1].value as string)) {
    throw new QueryError(
      'A like() pattern ends in a backslash that escapes nothing. Write two for a backslash.',
    );
  }
  return new Node(
    op,
    undefined,
    ignoresCase(options) ? pair.map(node => textFunction('lower', node)) : pair,
    BOOLEAN,
  );
}

export function lengthNode(subject: Node, name: 'length' | 'byteLength'): Node {
  if (subject.type.kind === 'bytes') return operation('byteLength', [subject], INT);
  return operation(name, [textNode(subject, name)], INT);
}

/** A null part counts as empty text, so the result is never null. */
export function concatNode(subject: Node, others: readonly unknown[]): Node {
  const parts = others.map(other => {
    const node = operand(other, ownType(other) === UNTYPED ? STRING : UNTYPED, subject);
    return asText(receiver(node, 'concat', STRING, type => isSpelled(type) || isInteger(type)));
  });
  const present = [textNode(subject, 'concat'), ...parts].map(node =>
    node.op === 'value' ? node : new Node('coalesce', undefined, [node, plainNode('', STRING)], STRING),
  );
  return operation('concat', present, STRING);
}

function atLeastZero(node: Node): Node {
  if (node.op === 'value') return plainNode(Math.max(0, Number(node.value)), INT);
  const isNegative = new Node('lt', undefined, [node, constant(0)], BOOLEAN);
  return new Node('case', undefined, [isNegative, constant(0), node], INT);
}

export function substringNode(subject: Node, start: unknown, end: readonly unknown[]): Node {
  const from = atLeastZero(integerOperand(start, 'substring'));
  const length = end.map(value => {
    const to = integerOperand(value, 'substring');
    const areValues = to.op === 'value' && from.op === 'value';
    return atLeastZero(
      areValues ? plainNode(Number(to.value) - Number(from.value), INT) : operation('minus', [to, from], INT),
    );
  });
  return operation('substring', [textNode(subject, 'substring'), from, ...length], STRING);
}

export function collateNode(subject: Node, collation: string): Node {
  if (typeof collation !== 'string' || !/^[\w.-]+$/.test(collation)) {
    throw new QueryError(
      'collate() takes the name of a collation: letters, digits, dots, dashes and underscores.',
    );
  }
  return new Node('collate', collation, [textNode(subject, 'collate')], STRING);
}
