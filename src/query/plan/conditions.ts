import { UnsupportedError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import type { Index, Property } from '../../model/metadata.js';
import { BOOLEAN, type ValueType } from '../../model/value-type.js';
import { text, type Sql } from '../../sql/tree.js';
import {
  allOf,
  ALWAYS,
  anyOf,
  failing,
  isNotNull,
  isNull,
  NEVER,
  notTrue,
  typeForComparing,
  withCollation,
} from './comparisons.js';
import { asRead, compareAsRead } from './instants.js';
import { scalar, type EntityValue, type Scalar } from './planned.js';
import { converted, slotReader } from './scalars.js';
import type { Planner, Scope } from './scope.js';
import { hasRows, isAmongRows } from './subqueries.js';
import { plan, planSequence, scalarOf } from './values.js';

/**
 * SQL that is true exactly when the condition is, or with `negated` when it is not. Negation moves down to
 * the comparisons, so SQL's unknown never meets a NOT and always counts as false.
 */
export function planCondition(node: Node, scope: Scope, negated: boolean = false): Sql {
  const { op, args } = node;
  const { planner } = scope;
  switch (op) {
    case 'not':
      return planCondition(args[0], scope, !negated);
    case 'and':
    case 'or':
      return ((op === 'and') === negated ? anyOf : allOf)(
        args.map(arg => planCondition(arg, scope, negated)),
      );
    case 'isNull':
      return nullTest(args[0], scope, negated);
    case 'eq':
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte': {
      const absent = args.findIndex(arg => arg.op === 'null');
      if (absent >= 0) return op === 'eq' ? nullTest(args[1 - absent], scope, negated) : constant(negated);
      return compareAsRead(planner.syntax, op, scalarOf(args[0], scope), scalarOf(args[1], scope), negated);
    }
    case 'contains':
    case 'startsWith':
    case 'endsWith':
    case 'like': {
      if (args.some(arg => arg.op === 'null')) return constant(negated);
      const [subject, other] = args.map(arg => converted(planner, scalarOf(arg, scope)));
      const test = planner.syntax.textTest(op, subject, other);
      return negated ? failing(text`NOT (${test})`, subject, other) : test;
    }
    case 'in':
      return args[1].op === 'list' ? isInList(node, scope, negated) : isInSequence(node, scope, negated);
    case 'some':
      return hasRows(planSequence(args[0], scope), scope, negated);
    case 'matches':
      return args[1].op === 'null' ? constant(negated) : fullTextMatch(node, scope, negated);
    case 'sql': {
      const { sql } = scalarOf(node, scope);
      return negated ? notTrue(sql) : sql;
    }
    default:
      return truth(scalarOf(node, scope), planner, negated);
  }
}

/** The parts of a conjunction, each of which can stand in a WHERE by itself. */
export function planConjuncts(node: Node, scope: Scope): Sql[] {
  const isShort = node.op === 'and' && node.args.length <= 20;
  return (isShort ? node.args : [node]).map(part => planCondition(part, scope));
}

function constant(holds: boolean): Sql {
  return holds ? ALWAYS : NEVER;
}

function truth(value: Scalar, { syntax }: Planner, negated: boolean): Sql {
  const holds = syntax.isTrue(value.sql);
  return negated ? failing(text`NOT (${holds})`, value) : holds;
}

function nullTest(node: Node, scope: Scope, negated: boolean): Sql {
  if (node.op === 'null' || node.op === 'value') return constant((node.op === 'null') !== negated);
  const value = plan(node, scope);
  if (value.kind === 'scalar' && value.type.kind === 'json') {
    const test = scope.planner.syntax.jsonIsNull(value);
    return negated ? text`NOT (${test})` : test;
  }
  const tested = value.kind === 'scalar' ? value : (value as EntityValue).presence?.();
  if (!tested) return constant(negated);
  return negated ? isNotNull(tested) : isNull(tested);
}

/** `read` gives plain values of `type`. The result is unknown for a null subject. */
export function listTest(
  planner: Planner,
  subject: Scalar,
  type: ValueType,
  shape: number,
  read: (values: readonly unknown[]) => unknown[],
): Sql {
  const { encode } = planner.dialect.codec(type);
  const as = typeForComparing(subject.type, type);
  const compared = planner.syntax.comparable(withCollation(planner.syntax, subject), as, 'equality');
  return planner.syntax.inList(
    compared,
    type,
    shape,
    encode ? values => read(values).map(plain => encode(plain)) : read,
    as,
  );
}

/** In a tree that is being planned, a list node has its shape as `detail`. */
function isInList({ args: [subjectNode, list] }: Node, scope: Scope, negated: boolean): Sql {
  const subject = asRead(scope.planner.syntax, scalarOf(subjectNode, scope));
  const read = slotReader(list) as (values: readonly unknown[]) => unknown[];
  const test = listTest(scope.planner, subject, list.type as ValueType, list.detail as number, read);
  const holdsNull = list.args.length > 0;
  if (!negated) return holdsNull ? anyOf([test, isNull(subject)]) : test;
  return holdsNull ? allOf([text`NOT (${test})`, isNotNull(subject)]) : failing(text`NOT (${test})`, subject);
}

function isInSequence({ args: [subject, rows] }: Node, scope: Scope, negated: boolean): Sql {
  return isAmongRows(scalarOf(subject, scope), planSequence(rows, scope), scope, negated);
}

/** Text with no word in it finds nothing, as a word that no index holds would. */
function wordsOf(query: unknown): string[] {
  return (query as string).match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? ['0'.repeat(60)];
}

function fullTextMatch({ args, detail }: Node, scope: Scope, negated: boolean): Sql {
  const { syntax } = scope.planner;
  const index = detail as Index;
  const { row, map } = plan(args[0], scope) as EntityValue;
  const entity = (index.parts[0].on as Property).declaredBy;
  const alias = row.aliasOf(entity);
  if (alias === undefined) {
    throw new UnsupportedError(
      `matches() needs the table of ${entity.name} itself, not a view, raw SQL, a union or its history.`,
    );
  }
  const read = slotReader(args[1]);
  const column = (property: Property): Sql => row.column(property).sql;
  const found = syntax.fullText({ entity, index, alias, column, words: values => wordsOf(read(values)) });
  const answer = scalar(syntax.booleanOf(found), BOOLEAN, false);
  const carried = map(answer);
  // Only the bare condition uses the index; a row from another SELECT brings the answer along instead.
  return carried === answer && !negated ? found : truth(carried, scope.planner, negated);
}
