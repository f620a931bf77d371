import { NotNullViolationError, QueryError, ValidationError } from '../../errors/index.js';
import { Node, typeOfEntity, UNTYPED } from '../../expressions/node.js';
import { isNullNode } from '../../expressions/nodes/conditions.js';
import { comparisonType, isInteger } from '../../expressions/nodes/derived-types.js';
import {
  nullNode,
  plainNode,
  refuseUndefined,
  scalarType,
  withType,
} from '../../expressions/nodes/operands.js';
import { lambda } from '../../expressions/stand-ins/lambda.js';
import { isStandIn, use } from '../../expressions/stand-ins/scope.js';
import type { EntityType, ObjectClass, Property } from '../../model/metadata.js';
import { BOOLEAN, describeType } from '../../model/value-type.js';
import { columnNormalizer, ValueProblem } from '../../model/values.js';
import type { Invocation } from '../run/execution.js';
import { rowExists } from '../run/runners.js';

export function asValidationError(error: unknown, { declaredBy, name }: Property): unknown {
  return error instanceof ValueProblem
    ? new ValidationError([{ set: declaredBy.name, path: name, message: error.message }])
    : error;
}

/** The node of a value that is written to the property, and so must fit its column. */
export function storedValueNode(value: unknown, property: Property): Node {
  if (value === undefined) refuseUndefined(property.label);
  try {
    if (value === null && !property.nullable) throw new ValueProblem('must not be null');
    return plainNode(value === null ? null : columnNormalizer(property.type)(value), property.type);
  } catch (error) {
    throw asValidationError(error, property);
  }
}

function computedNode(given: Node, property: Property): Node {
  if (given.op === 'untyped') return storedValueNode(given.value, property);
  // The field node tells the binding to treat the argument as a value to store.
  if (given.op === 'parameter')
    return new Node('parameter', given.detail, [new Node('field', property, [], UNTYPED)], property.type);
  const node = withType(given, property.type);
  const type = scalarType(node, property.label);
  if (!comparisonType(type, property.type)) {
    throw new QueryError(
      `${property.label} is ${describeType(property.type)}, and cannot be set to ${describeType(type)}.`,
    );
  }
  const isFraction = type.kind === 'float' || (type.kind === 'decimal' && type.scale !== 0);
  if (isInteger(property.type) && isFraction && !(node.op === 'operation' && node.detail === 'round')) {
    throw new QueryError(
      `${property.label} is an integer, and the new value can have a fraction. End it with round().`,
    );
  }
  return node;
}

function field(property: Property, value: Node): Node {
  const { isKey, computed, rowVersion, generated, declaredBy } = property;
  if (
    isKey ||
    computed ||
    rowVersion ||
    generated === 'identity' ||
    declaredBy.discriminator?.property === property
  ) {
    throw new QueryError(
      `${property.label} cannot be set: it is a key, a row version, a discriminator or made by the database.`,
    );
  }
  if (declaredBy.tenant === property) {
    throw new QueryError(`${property.label} cannot be set: a row never moves to another tenant.`, {
      code: 'WRONG_TENANT',
    });
  }
  return new Node('field', property, [value], value.type);
}

function fieldsOf(holder: ObjectClass, label: string, changes: unknown): Node[] {
  if (typeof changes !== 'object' || changes === null || isStandIn(changes)) {
    throw new QueryError(
      `executeUpdate() takes the new values of ${label} as an object: row => ({ name: 'x' }).`,
    );
  }
  return Object.entries(changes).flatMap(([name, value]) => {
    const member = holder.members.get(name);
    if (member?.kind === 'property') {
      return field(
        member,
        isStandIn(value) ? computedNode(use(value), member) : storedValueNode(value, member),
      );
    }
    if (member?.kind !== 'owned')
      throw new QueryError(`${label}.${name} is not a column, so executeUpdate() cannot set it.`);
    if (value === null && member.nullable) {
      return member.properties
        .filter(property => !property.computed)
        .map(property => field(property, nullNode(property.type)));
    }
    const missing = [...member.members].find(
      ([key, part]) =>
        part.kind === 'property' && !part.nullable && !part.computed && !(key in Object(value)),
    );
    if (member.nullable && missing) {
      throw new QueryError(
        `${member.label} may be absent in a row, so executeUpdate() must set it whole, ${missing[0]} too.`,
      );
    }
    return fieldsOf(member, member.label, value);
  });
}

/** A lambda whose body has a `field` node for each property that is set. */
export function assignmentsOf(type: EntityType, changes: unknown): Node {
  const readFields = (result: unknown): Node => {
    const fields = fieldsOf(type, type.name, result);
    if (fields.length === 0) throw new QueryError(`executeUpdate() on ${type.name} sets no property.`);
    return new Node('record', false, fields, UNTYPED);
  };
  return lambda(typeof changes === 'function' ? changes : () => changes, readFields, typeOfEntity(type));
}

/** A required property of a derived class or of an optional object has a column that would take a null. */
export async function checkRequiredValues(
  rows: Node,
  assignments: Node,
  invocation: Invocation,
): Promise<void> {
  for (const { detail, args } of assignments.args[0].args) {
    const { nullable, columnNullable, label, name, declaredBy } = detail as Property;
    if (nullable || !columnNullable || ['value', 'parameter', 'null'].includes(args[0].op)) continue;
    const getsNull = new Node('lambda', assignments.detail, [isNullNode(args[0])], BOOLEAN);
    if (!(await rowExists(new Node('where', undefined, [rows, getsNull], rows.type), true)(invocation)))
      continue;
    throw new NotNullViolationError(
      `${label} is required, and its new value is null for a row. Use coalesce().`,
      {
        set: declaredBy.name,
        properties: [name],
      },
    );
  }
}
