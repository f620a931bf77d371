import type { Comparison } from '../../expressions/node.js';
import { comparisonType } from '../../expressions/nodes/derived-types.js';
import type { ValueType } from '../../model/value-type.js';
import type { Operand, QuerySyntax } from '../../sql/query-syntax.js';
import { joined, text, verbatim, type Sql } from '../../sql/tree.js';

export const ALWAYS: Sql = verbatim('1 = 1');
export const NEVER: Sql = verbatim('1 = 0');

const OPERATORS: Record<Comparison, readonly [holds: string, fails: string]> = {
  eq: ['=', '<>'],
  gt: ['>', '<='],
  gte: ['>=', '<'],
  lt: ['<', '>='],
  lte: ['<=', '>'],
};

/** SQLite refuses an expression that is more than 1,000 operators deep. */
const MAX_CHAIN = 100;

function chain(conditions: readonly Sql[], operator: string): Sql {
  if (conditions.length === 1) return conditions[0];
  if (conditions.length <= MAX_CHAIN) return text`(${joined(conditions, operator)})`;
  const half = conditions.length >> 1;
  return chain(
    [chain(conditions.slice(0, half), operator), chain(conditions.slice(half), operator)],
    operator,
  );
}

export function allOf(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? ALWAYS : chain(conditions, ' AND ');
}

export function anyOf(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? NEVER : chain(conditions, ' OR ');
}

export function isNull({ sql }: Operand): Sql {
  return text`${sql} IS NULL`;
}

export function isNotNull({ sql }: Operand): Sql {
  return text`${sql} IS NOT NULL`;
}

/** The opposite of a condition that is unknown exactly when one of the operands is null. */
export function failing(opposite: Sql, ...operands: Operand[]): Sql {
  return anyOf([opposite, ...operands.filter(operand => operand.nullable).map(isNull)]);
}

/** The opposite of any condition, true also where it is unknown. */
export function notTrue(condition: Sql): Sql {
  return text`CASE WHEN ${condition} THEN 1 ELSE 0 END = 0`;
}

function storageOf({ kind, precision, scale, storeType, storedAs }: ValueType): string {
  return JSON.stringify([kind, precision, scale, storeType, storedAs]);
}

/** Columns that are stored alike are compared as they are, which lets the database use their indexes. */
export function typeForComparing(a: ValueType, b: ValueType): ValueType {
  return a === b || storageOf(a) === storageOf(b) ? a : (comparisonType(a, b) ?? a);
}

/** Text that comes from no column, and meets none, has no collation of its own. It gets the one that memory uses. */
export function withCollation<Value extends Operand>(
  syntax: QuerySyntax,
  value: Value,
  sources: readonly Operand[] = [value],
): Value {
  const isConstantText = value.type.kind === 'string' && sources.every(source => source.read);
  return isConstantText ? { ...value, sql: syntax.collate(value.sql, undefined) } : value;
}

/** The keys by which rows are sorted or grouped by the operand. */
export function keyForms(
  syntax: QuerySyntax,
  operand: Operand,
  purpose: 'equality' | 'order',
  findsPeers: boolean = purpose === 'equality',
): Sql[] {
  const peerKey = findsPeers ? syntax.peerKey?.(operand) : undefined;
  const key = peerKey ?? syntax.comparable(operand, operand.type, purpose);
  const unpadded = syntax.unpadded?.(operand);
  return unpadded ? [key, unpadded] : [key];
}

/** One expression that is equal only for equal values, for where two keys have no room. */
export function distinctForm(syntax: QuerySyntax, operand: Operand, as: ValueType): Sql {
  return (as.kind === 'string' && syntax.unpadded?.(operand)) || syntax.comparable(operand, as, 'equality');
}

/** A comparison of values, which is unknown when either side is null. Spaces at the end count. */
export function strictComparison(syntax: QuerySyntax, given: Operand, operator: string, right: Operand): Sql {
  const left = withCollation(syntax, given, [given, right]);
  const own = (op: string): Sql => ownComparison(syntax, left, op, right);
  const [a, b] = [syntax.unpadded?.(left), syntax.unpadded?.(right)];
  if (!a || !b) return own(operator);
  // The database's own comparison stays, so that it can use an index.
  const tieBreak = text`${a} ${operator} ${b}`;
  if (operator === '=') return allOf([own('='), tieBreak]);
  if (operator === '<>') return anyOf([own('<>'), tieBreak]);
  return allOf([own(`${operator[0]}=`), anyOf([own(operator[0]), tieBreak])]);
}

/** SQL's own comparison, by which the database also matches its keys. */
function ownComparison(syntax: QuerySyntax, left: Operand, operator: string, right: Operand): Sql {
  const type = typeForComparing(left.type, right.type);
  const purpose = operator === '=' || operator === '<>' ? 'equality' : 'order';
  const side = (own: Operand, other: Operand): Sql => {
    const adapts = own.besideColumn?.sql === own.sql && other.sql.kind === 'name';
    return syntax.comparable(adapts ? { ...own, sql: own.besideColumn!.instead } : own, type, purpose);
  };
  return text`${side(left, right)} ${operator} ${side(right, left)}`;
}

export function keysMatch(syntax: QuerySyntax, inner: readonly Operand[], outer: readonly Operand[]): Sql[] {
  return inner.map((column, index) => ownComparison(syntax, column, '=', outer[index]));
}

/** True exactly when the two-valued comparison holds, or with `negated` when it does not. */
export function compare(
  syntax: QuerySyntax,
  op: Comparison,
  left: Operand,
  right: Operand,
  negated: boolean = false,
): Sql {
  const strict = strictComparison(syntax, left, OPERATORS[op][negated ? 1 : 0], right);
  if (op !== 'eq' || !left.nullable || !right.nullable)
    return negated ? failing(strict, left, right) : strict;
  return negated
    ? anyOf([strict, allOf([isNull(left), isNotNull(right)]), allOf([isNotNull(left), isNull(right)])])
    : anyOf([strict, allOf([isNull(left), isNull(right)])]);
}
