import { QueryError } from '../../errors/index.js';
import { isText, STRING, type ValueType } from '../../model/value-type.js';
import { ValueProblem } from '../../model/values.js';
import { isScalar, type Node } from '../node.js';
import { conditionNode, logical, negation } from '../nodes/conditions.js';
import { isConverted } from '../nodes/derived-types.js';
import { CollectionStandIn } from '../stand-ins/collection.js';
import { conditionOf, type Scalar } from '../stand-ins/scalar.js';
import { isStandIn, NODE } from '../stand-ins/scope.js';
import { refuse, type CheckedFilter, type FieldFilter } from './request.js';
import { requestValue } from './values.js';

const MAX_LIST_LENGTH = 1000;
const TEXT_OPERATORS: ReadonlySet<string> = new Set(['contains', 'startsWith', 'endsWith']);

function step(holder: unknown, name: string, field: string): unknown {
  const next = (holder as Record<string, unknown>)[name];
  if (!isStandIn(next))
    throw new QueryError(`The search allows "${field}", which is not a path of mapped properties.`);
  return next;
}

/** The condition on a field. Through a collection, it holds when it does for some item. */
function testField(
  row: unknown,
  field: string,
  test: (value: Scalar) => unknown,
  names: readonly string[] = field.split('.'),
): Node {
  if (row instanceof CollectionStandIn) {
    return conditionNode(row.some((item: unknown) => conditionOf(testField(item, field, test, names))));
  }
  if (names.length > 0) return testField(step(row, names[0], field), field, test, names.slice(1));
  if (!isScalar((row as Scalar)[NODE].type))
    throw new QueryError(`The search allows "${field}", which is an object. Allow its properties.`);
  return conditionNode(test(row as Scalar));
}

export function sortField(row: unknown, field: string, path: string): Scalar {
  let value = row;
  for (const name of field.split('.')) {
    value = step(value, name, field);
    if (value instanceof CollectionStandIn)
      refuse(path, `cannot sort by ${field}, which has many values for each row`);
  }
  return value as Scalar;
}

function operandsOf({ op, value, path, field }: FieldFilter, type: ValueType): unknown[] {
  const one = (given: unknown, at: string, as: ValueType = type): unknown => {
    try {
      const converted = requestValue(given, as);
      if (converted === null && !['eq', 'ne', 'in', 'notIn'].includes(op))
        throw new ValueProblem('must not be null');
      return converted;
    } catch (error) {
      if (error instanceof ValueProblem) refuse(at, `for ${field} ${error.message}`);
      throw error;
    }
  };
  const at = `${path}.value`;
  if (op === 'isNull' || op === 'isNotNull')
    return value == null ? [] : refuse(at, `for ${field} must be left out with ${op}`);
  if (op !== 'in' && op !== 'notIn' && op !== 'between')
    return [one(value, at, TEXT_OPERATORS.has(op) ? STRING : type)];

  if (!Array.isArray(value) || (op === 'between' ? value.length !== 2 : value.length > MAX_LIST_LENGTH)) {
    refuse(
      at,
      `for ${field} must be an array of ${op === 'between' ? 'two' : `at most ${MAX_LIST_LENGTH}`} values`,
    );
  }
  const items = Array.from(value as unknown[], (item, index) => one(item, `${at}[${index}]`));
  if (
    type.kind === 'json' &&
    new Set(items.filter(item => item !== null).map(item => typeof item)).size > 1
  ) {
    refuse(at, `for ${field} must hold values of one type`);
  }
  return op === 'between' ? items : [items];
}

function applyFilter(subject: Scalar, filter: FieldFilter): unknown {
  const { op, path, field, ignoreCase } = filter;
  const type = subject[NODE].type as ValueType;
  const holdsText = type.kind === 'json' || (isText(type) && !isConverted(type));
  if (TEXT_OPERATORS.has(op) && !holdsText)
    refuse(`${path}.op`, `${op} is for text, and ${field} is not text`);
  if (['bytes', 'native'].includes(type.kind) && op !== 'isNull' && op !== 'isNotNull') {
    refuse(`${path}.op`, `for ${field} must be isNull or isNotNull`);
  }
  if (
    ignoreCase &&
    !(holdsText && typeof filter.value === 'string' && (TEXT_OPERATORS.has(op) || op === 'eq' || op === 'ne'))
  ) {
    refuse(`${path}.ignoreCase`, `does not apply to ${op} on ${field}`);
  }
  const operands = operandsOf(filter, ignoreCase ? STRING : type);
  return Reflect.apply(subject[op], subject, ignoreCase ? [...operands, { ignoreCase }] : operands);
}

export function filterNode(row: unknown, filter: CheckedFilter): Node {
  if (filter.kind === 'field') return testField(row, filter.field, subject => applyFilter(subject, filter));
  const parts = filter.filters.map(inner => filterNode(row, inner));
  return filter.kind === 'not' ? negation(parts[0]) : logical(filter.kind, parts);
}

export function wordNode(row: unknown, word: string, fields: readonly string[]): Node {
  if (fields.length === 0) refuse('text', 'cannot be searched here');
  try {
    requestValue(word, STRING);
  } catch (error) {
    refuse('text', (error as ValueProblem).message);
  }
  return logical(
    'or',
    fields.map(field => testField(row, field, subject => subject.contains(word, { ignoreCase: true }))),
  );
}
