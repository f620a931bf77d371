import { Node } from '../../expressions/node.js';
import { argument, boundNode } from '../../expressions/parameters.js';
import type { Property } from '../../model/metadata.js';
import type { QuerySyntax } from '../../sql/query-syntax.js';
import { storedValueNode } from '../write/assignments.js';
import type { ShapeNode } from './plan-cache.js';

/** What a walk needs beside the tree, and where it puts the tree's values. */
export interface Walk {
  readonly syntax: QuerySyntax;
  /** The arguments of a compiled query. */
  readonly parameters: object | undefined;
  readonly values: unknown[];
}

/** The node with the call's argument in place, if it stands for one. */
function bound(node: Node, { parameters }: Walk): Node {
  if (node.op !== 'parameter' && node.op !== 'untyped') return node;
  const assigned = node.args[0]?.op === 'field' ? (node.args[0].detail as Property) : undefined;
  return assigned
    ? storedValueNode(argument(parameters, node.detail as string), assigned)
    : boundNode(node, parameters);
}

/** Follows the tree's shape through the plan cache and collects its values. `separate` must mirror it. */
export function followShape(given: Node, from: ShapeNode, walk: Walk): ShapeNode {
  if (given.stable) return from.find(given);
  const node = bound(given, walk);
  const { op, args } = node;
  let at = from.find(op).find(node.detail);
  if (op === 'value') {
    walk.values.push(node.value);
    return at;
  }
  if (op === 'list') {
    walk.values.push(node.value);
    at = at.find(walk.syntax.listShape((node.value as unknown[]).length));
  }
  at = at.find(args.length);
  for (let index = 0; index < args.length; index++) at = followShape(args[index], at, walk);
  return at;
}

/**
 * Gives the tree with a slot number in place of each value, so that a plan made from it cannot hold one.
 * `tokens` receives the path that `followShape` takes.
 */
export function separate(given: Node, tokens: unknown[], walk: Walk): Node {
  if (given.stable) {
    tokens.push(given);
    return given;
  }
  const node = bound(given, walk);
  const { op, args, type } = node;
  tokens.push(op, node.detail);
  const slot = op === 'value' || op === 'list' ? walk.values.push(node.value) - 1 : undefined;
  if (op === 'value') return new Node(op, node.detail, args, type, slot);
  const detail = op === 'list' ? walk.syntax.listShape((node.value as unknown[]).length) : node.detail;
  if (op === 'list') tokens.push(detail);
  tokens.push(args.length);
  return new Node(
    op,
    detail,
    args.map(arg => separate(arg, tokens, walk)),
    type,
    slot,
  );
}
