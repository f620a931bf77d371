import { QueryError } from '../../errors/index.js';
import type { EntityMember, Navigation, Property } from '../../model/metadata.js';
import type { ValueType } from '../../model/value-type.js';
import { operandNormalizer, plainToValue, ValueProblem } from '../../model/values.js';
import { isScalar, type NodeType } from '../node.js';
import { converted } from './compare.js';

type Fields = Record<string, unknown>;

function plainProperty(holder: Fields, property: Property): unknown {
  const { label, type } = property;
  if (property.shadow)
    throw new QueryError(`${label} is a shadow property, which an object in memory lacks.`);
  const value = holder[property.path.at(-1)!];
  if (value === null || (value === undefined && property.nullable && !property.default && !property.computed))
    return null;
  if (value === undefined)
    throw new QueryError(`${label} is undefined on the object, so the rule has no answer.`);
  try {
    return operandNormalizer(type)(value);
  } catch (error) {
    throw error instanceof ValueProblem ? new QueryError(`${label} ${error.message}.`) : error;
  }
}

function loaded(holder: Fields, navigation: Navigation): unknown {
  const value = holder[navigation.path.at(-1)!];
  if (value !== undefined) return value;
  if (
    navigation.kind === 'belongsTo' &&
    navigation.foreignKey.properties.some(key => holder[key.name] === null)
  )
    return null;
  throw new QueryError(
    `${navigation.label} is not loaded. Include or load it before the object is tested or projected.`,
  );
}

/** A member of an object in memory, a property in its plain form. Through a null reference all is null or empty. */
export function readMember(holder: unknown, member: EntityMember): unknown {
  if (member.kind === 'property') return holder === null ? null : plainProperty(holder as Fields, member);
  if (member.kind === 'owned')
    return holder === null ? null : ((holder as Fields)[member.path.at(-1)!] ?? null);
  const value = holder === null ? null : loaded(holder as Fields, member);
  return value ?? (member.isCollection ? [] : null);
}

/** The plain values that tell one item from another, each with its type. */
export function identifyingValues(item: unknown, type: NodeType): [unknown, ValueType][] {
  if (isScalar(type)) return [[item, type]];
  if (type.kind === 'record') {
    const fields = item as Fields | null;
    return [...type.fields].flatMap(([name, field]) =>
      identifyingValues(fields === null ? null : fields[name], field),
    );
  }
  if (type.kind !== 'entity' && type.kind !== 'owned')
    throw new QueryError('Collections cannot be compared with each other.');
  const hasKey = type.kind === 'entity' && type.entity.role === 'set' && type.entity.key.length > 0;
  const members = hasKey
    ? type.entity.key
    : [...(type.kind === 'entity' ? type.entity : type.owned).members.values()];
  return members.flatMap(member => {
    if (member.kind === 'owned')
      return identifyingValues(readMember(item, member), { kind: 'owned', owned: member });
    // An entity that is not saved yet may have no key; such items keep the order they have.
    if (member.kind !== 'property' || member.shadow) return [];
    const isUnset = item === null || (item as Fields)[member.path.at(-1)!] === undefined;
    return [[isUnset ? null : readMember(item, member), member.type] as [unknown, ValueType]];
  });
}

/** An evaluated value as the user gets it, the same as a query would give. */
export function presented(value: unknown, type: NodeType): unknown {
  if (value === null) return null;
  if (type.kind === 'sequence') return (value as unknown[]).map(item => presented(item, type.item));
  if (type.kind === 'record') {
    const fields = [...type.fields].map(
      ([name, field]) => [name, presented((value as Fields)[name], field)] as const,
    );
    return type.isArray ? fields.map(([, item]) => item) : Object.fromEntries(fields);
  }
  if (!isScalar(type)) return value;
  const { element } = type;
  const plain = element ? (value as unknown[]).map(item => converted(item, element)) : converted(value, type);
  return (plainToValue(type) ?? (same => same))(plain);
}
