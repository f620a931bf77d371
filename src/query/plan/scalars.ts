import { UNTYPED, type Node, type Operation } from '../../expressions/node.js';
import { withoutStorage } from '../../expressions/nodes/derived-types.js';
import type { Routine, TableName } from '../../model/metadata.js';
import { BOOLEAN, FLOAT, INT, type ValueType } from '../../model/value-type.js';
import {
  joined,
  name,
  parameter,
  table,
  text,
  varying,
  verbatim,
  type ParameterReader,
  type Sql,
  type SqlPart,
} from '../../sql/tree.js';
import { planAggregate } from './aggregates.js';
import { withCollation } from './comparisons.js';
import { planCondition } from './conditions.js';
import { scalar, type Scalar } from './planned.js';
import type { Planner, Scope } from './scope.js';
import { scalarOf } from './values.js';
import { planWindow } from './windows.js';

/** In a tree that is being planned, a value node holds the number of its slot among a call's values. */
export function slotReader(node: Node): ParameterReader {
  const slot = node.value as number;
  return values => values[slot];
}

function encoded({ dialect }: Planner, read: ParameterReader, type: ValueType): Sql {
  const { encode } = dialect.codec(type);
  return parameter(encode ? values => encode(read(values)) : read);
}

/** A plain value, never null, that `read` takes from the values of a call. */
export function constantScalar(planner: Planner, read: ParameterReader, type: ValueType): Scalar {
  return { ...scalar(planner.syntax.typed(encoded(planner, read, type), type), type, false), read };
}

/** The scalar as a computed value of `type`, by default its own. */
export function converted(
  { syntax }: Planner,
  value: Scalar,
  type: ValueType = withoutStorage(value.type),
): Scalar {
  if (value.type === UNTYPED || type === UNTYPED) return value;
  return { ...value, sql: syntax.convert(value, type), type };
}

/** A user's SQL without brackets. Its values go untyped, so that the SQL around them decides. */
export function rawSql({ args }: Node, scope: Scope): Sql {
  const parts = args.map((part): SqlPart => {
    if (part.op === 'sqlText') return part.detail as string;
    if (part.op === 'sqlName') return name(part.detail as string);
    if (part.op === 'null') return 'NULL';
    const isBare =
      part.op === 'value' &&
      part.type.kind !== 'int' &&
      part.type.kind !== 'float' &&
      part.type.kind !== 'bigint';
    if (isBare) return encoded(scope.planner, slotReader(part), part.type as ValueType);
    return part.op === 'value'
      ? converted(scope.planner, scalarOf(part, scope)).sql
      : scalarOf(part, scope).sql;
  });
  // A comment at the end would swallow the bracket that follows.
  const mayEndInComment = parts.some(part => typeof part === 'string' && /--|#/.test(part));
  return joined(mayEndInComment ? [...parts, '\n'] : parts, '');
}

function planOperation(node: Node, scope: Scope): Scalar {
  const { planner } = scope;
  const operation = node.detail as Operation;
  const type = node.type as ValueType;
  const operands = node.args.map(arg => {
    const value = scalarOf(arg, scope);
    const isDigits = operation === 'round' && arg === node.args[1];
    return isDigits ? value : converted(planner, value, type.kind === 'float' ? FLOAT : undefined);
  });
  const nullable = operation === 'div' || operation === 'mod' || operands.some(operand => operand.nullable);
  const result = scalar(planner.syntax.operation(operation, operands, type), type, nullable);
  return withCollation(
    planner.syntax,
    result,
    operands.filter(operand => operand.type.kind === 'string'),
  );
}

function planCoalesce({ args, type }: Node, scope: Scope): Scalar {
  const values = args.map(arg => converted(scope.planner, scalarOf(arg, scope), type as ValueType));
  const certain = values.findIndex(value => !value.nullable);
  const needed = certain < 0 ? values : values.slice(0, certain + 1);
  if (needed.length === 1) return type.kind === 'string' ? needed[0] : { ...needed[0], read: undefined };
  const sql = text`COALESCE(${joined(needed.map(value => value.sql))})`;
  return withCollation(scope.planner.syntax, scalar(sql, type as ValueType, certain < 0), needed);
}

function planCase({ args, type }: Node, scope: Scope): Scalar {
  const isResult = (index: number): boolean => index % 2 === 1 || index === args.length - 1;
  const results = args
    .filter((_, index) => isResult(index))
    .map(arg => converted(scope.planner, scalarOf(arg, scope), type as ValueType));
  const branches = args
    .filter((_, index) => !isResult(index))
    .map((condition, index) => text`WHEN ${planCondition(condition, scope)} THEN ${results[index].sql}`);
  const sql = text`CASE ${joined(branches, ' ')} ELSE ${results.at(-1)!.sql} END`;
  const nullable = results.some(result => result.nullable);
  return withCollation(scope.planner.syntax, scalar(sql, type as ValueType, nullable), results);
}

export function planScalar(node: Node, scope: Scope): Scalar {
  const { planner } = scope;
  const { syntax } = planner;
  const { args, detail } = node;
  const type = node.type as ValueType;
  switch (node.op) {
    case 'value':
      return constantScalar(planner, slotReader(node), type);
    case 'null':
      return { ...scalar(syntax.typed(verbatim('NULL'), type), type, true), read: () => null };
    case 'constant':
      return scalar(verbatim(String(detail)), INT, false);
    case 'random':
      return scalar(varying(syntax.random()), type, false);
    case 'operation':
      return planOperation(node, scope);
    case 'convert':
      return { ...converted(planner, scalarOf(args[0], scope), type), read: undefined };
    case 'collate': {
      const value = converted(planner, scalarOf(args[0], scope));
      return scalar(syntax.collate(value.sql, detail as string), type, value.nullable);
    }
    case 'coalesce':
      return planCoalesce(node, scope);
    case 'case':
      return planCase(node, scope);
    case 'jsonMember':
      return scalar(
        syntax.jsonMember(scalarOf(args[0], scope), slotReader(args[1]), detail as boolean),
        type,
        true,
      );
    case 'jsonAs':
      return scalar(syntax.jsonAs(scalarOf(args[0], scope), type.kind as 'string'), type, true);
    case 'sql':
      return scalar(varying(text`(${rawSql(node, scope)})`), type, true);
    case 'call':
      return scalar(
        text`${(syntax.scalarFunction ?? table)(detail as TableName)}(${joined(callArguments(node, scope))})`,
        type,
        true,
      );
    case 'count':
    case 'sum':
    case 'avg':
    case 'min':
    case 'max':
      return planAggregate(node, scope);
    case 'window':
      return planWindow(node, scope);
    default:
      return scalar(syntax.booleanOf(planCondition(node, scope)), BOOLEAN, false);
  }
}

/** The values go untyped, so that the database finds the function whatever width its parameters have. */
export function callArguments({ args, detail }: Node, scope: Scope): Sql[] {
  const { planner } = scope;
  return args.map((arg, index) => {
    if (arg.op === 'null') return verbatim('NULL');
    if (arg.op === 'value') return encoded(planner, slotReader(arg), arg.type as ValueType);
    const { sql } = scalarOf(arg, scope);
    return planner.syntax.argument?.(sql, (detail as Routine).parameters[index].type) ?? sql;
  });
}
