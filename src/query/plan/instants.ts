import type { Comparison } from '../../expressions/node.js';
import type { QuerySyntax } from '../../sql/query-syntax.js';
import type { Sql } from '../../sql/tree.js';
import { allOf, anyOf, compare } from './comparisons.js';
import type { Scalar } from './planned.js';

/** The scalar without the digits of a timestamp that reading it would cut. */
export function asRead(syntax: QuerySyntax, value: Scalar): Scalar {
  const bounds = value.read ? undefined : syntax.millisecondBounds?.(value.type);
  return bounds ? { ...value, sql: bounds.start(value.sql) } : value;
}

/** Compares as the values that are read would. Against a `Date`, the column stays bare for its index. */
export function compareAsRead(
  syntax: QuerySyntax,
  op: Comparison,
  left: Scalar,
  right: Scalar,
  negated: boolean,
): Sql {
  const bounds = right.read && !left.read ? syntax.millisecondBounds?.(left.type) : undefined;
  if (!bounds) return compare(syntax, op, asRead(syntax, left), asRead(syntax, right), negated);
  const end = { ...right, sql: bounds.end(right.sql) };
  if (op !== 'eq') return compare(syntax, op, left, op === 'gt' || op === 'lte' ? end : right, negated);
  return (negated ? anyOf : allOf)([
    compare(syntax, 'gte', left, right, negated),
    compare(syntax, 'lte', left, end, negated),
  ]);
}
