import type { Aggregate, Node } from '../../expressions/node.js';
import { sumType } from '../../expressions/nodes/derived-types.js';
import { FLOAT, INT, type ValueType } from '../../model/value-type.js';
import { text, varying, verbatim, type Sql, type SqlFrom, type SqlSelect } from '../../sql/tree.js';
import { freeAliases, hasSubquery, reachesOutside, sourcesOf } from '../../sql/walk.js';
import { allOf, distinctForm, isNull, withCollation } from './comparisons.js';
import { planCondition } from './conditions.js';
import { pushDown } from './derived-table.js';
import { scalar, type Planned, type Scalar, type Sequence } from './planned.js';
import { converted } from './scalars.js';
import { bind, type Planner, type Scope } from './scope.js';
import type { Selection } from './selection.js';
import { usesWindow } from './steps.js';
import { openFlat } from './subqueries.js';
import { plan, planSequence } from './values.js';

/** Writes one call of an aggregate function. */
export type Call = (name: string, argument: Sql) => Sql;

const PLAIN_CALL: Call = (name, argument) => varying(text`${name}(${argument})`);
const ZERO: Scalar = scalar(verbatim('0'), INT, false);

/** Without a value, `count` counts rows. */
export function aggregateOf(
  planner: Planner,
  op: Aggregate,
  value: Scalar | undefined,
  type: ValueType,
  call: Call,
): Scalar {
  const { syntax } = planner;
  const count = (): Scalar => scalar(call('COUNT', value?.sql ?? verbatim('*')), INT, false);
  if (op === 'count') return count();
  const operand = withCollation(syntax, converted(planner, value!));
  if (op === 'min' || op === 'max') return scalar(syntax.aggregate(op, operand, call), type, true);

  const sum = syntax.sumAsStored?.(value!, call) ?? syntax.aggregate('sum', operand, call);
  const total = scalar(sum, sumType(operand.type), true);
  if (op === 'sum')
    return scalar(text`COALESCE(${total.sql}, ${converted(planner, ZERO, type).sql})`, type, false);
  // The databases' own averages differ in their digits.
  const parts = [total, count()].map(part =>
    converted(planner, part, type.kind === 'float' ? FLOAT : undefined),
  );
  return scalar(syntax.operation('div', parts, type), type, true);
}

function canAggregate({ syntax }: Planner, value: Sql, from: SqlFrom): boolean {
  return !syntax.aggregatesOwnColumnsOnly || !(hasSubquery(value) || reachesOutside(value, from));
}

/** SQL gives an aggregate of outer columns alone to the outer query, so the value must name an inner one. */
function anchored(value: Scalar, selection: Selection): Scalar {
  if (!canAggregate(selection.planner, value.sql, selection.from)) return pushDown(selection)(value);
  const used = freeAliases(value.sql);
  if (used.size === 0 || sourcesOf(selection.from).some(({ alias }) => used.has(alias))) return value;
  return {
    ...value,
    sql: text`CASE WHEN ${isNull(selection.identity()[0])} THEN ${value.sql} ELSE ${value.sql} END`,
  };
}

/** The aggregate as a SELECT of one row and one column. */
export function aggregateSelect(
  node: Node,
  sequence: Sequence,
  scope: Scope,
): { select: SqlSelect; result: Scalar; selection: Selection } {
  const selection = openFlat(sequence, scope);
  const value = node.op === 'count' ? undefined : anchored(selection.item as Scalar, selection);
  const result = aggregateOf(scope.planner, node.op as Aggregate, value, node.type as ValueType, PLAIN_CALL);
  return {
    select: selection.unordered([{ expression: result.sql }]),
    result: { ...result, label: value?.label },
    selection,
  };
}

function countDistinct({ syntax }: Planner, value: Scalar, conditions: readonly Sql[]): Scalar {
  const compared = distinctForm(syntax, value, value.type);
  const values = text`COUNT(DISTINCT ${conditions.length > 0 ? text`CASE WHEN ${allOf(conditions)} THEN ${compared} END` : compared})`;
  const nulls = text`MAX(CASE WHEN ${allOf([...conditions, isNull(value)])} THEN 1 ELSE 0 END)`;
  return scalar(varying(value.nullable ? text`(${values} + ${nulls})` : values), INT, false);
}

/** An aggregate over a group, inside the SELECT that groups. Undefined where the steps need a subquery. */
function inlineAggregate(node: Node, { root, steps }: Sequence, scope: Scope): Scalar | undefined {
  const inline = root.kind === 'group' ? root.group.inline : undefined;
  const isDistinct = node.op === 'count' && steps.at(-1)?.node.op === 'distinct';
  const plainSteps = isDistinct ? steps.slice(0, -1) : steps;
  const isSimple = plainSteps.every(
    ({ node: step }) => step.op === 'where' || (step.op === 'select' && !usesWindow(step.args[1].args[0])),
  );
  if (!inline || inline.level !== scope.selection?.from || !isSimple) return undefined;

  let item: Planned = inline.item;
  const conditions: Sql[] = [];
  for (const step of plainSteps) {
    const lambda = step.node.args[1];
    const inner = bind(step.scope, lambda, undefined, item);
    if (step.node.op === 'where') conditions.push(planCondition(lambda.args[0], inner));
    else item = plan(lambda.args[0], inner);
  }
  const used = item.kind === 'scalar' ? [...conditions, item.sql] : conditions;
  if (!used.every(sql => canAggregate(scope.planner, sql, scope.selection!.from))) return undefined;
  if (isDistinct) return item.kind === 'scalar' ? countDistinct(scope.planner, item, conditions) : undefined;

  const counted = node.op === 'count' ? ZERO : (item as Scalar);
  const chosen = scalar(text`CASE WHEN ${allOf(conditions)} THEN ${counted.sql} END`, counted.type, true);
  const value = conditions.length > 0 ? chosen : node.op === 'count' ? undefined : counted;
  return aggregateOf(scope.planner, node.op as Aggregate, value, node.type as ValueType, PLAIN_CALL);
}

export function planAggregate(node: Node, scope: Scope): Scalar {
  const sequence = planSequence(node.args[0], scope);
  const inline = inlineAggregate(node, sequence, scope);
  if (inline) return inline;
  const { select, result } = aggregateSelect(node, sequence, scope);
  return { ...result, sql: text`(${select})` };
}
