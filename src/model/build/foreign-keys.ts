import { ModelError } from '../../errors/index.js';
import {
  withDerived,
  type EntityType,
  type ForeignKey,
  type Navigation,
  type OwnedObject,
  type Property,
} from '../metadata.js';
import { joinWords } from '../naming.js';
import type { DeleteBehavior, RelationOptions } from '../relation.js';
import { describeType, type ValueType } from '../value-type.js';
import { addMember, requireProperties, sameProperties, type BuildContext } from './build-context.js';
import { addAlternateKey } from './keys.js';
import { addProperty } from './members.js';

const DELETE_BEHAVIORS: readonly DeleteBehavior[] = [
  'cascade',
  'clientCascade',
  'setNull',
  'clientSetNull',
  'restrict',
  'noAction',
];

export function principalKeyOf(
  principal: EntityType,
  options: RelationOptions,
  label: string,
): readonly Property[] {
  if (options.references !== undefined) {
    const key = requireProperties(principal, options.references, label);
    return sameProperties(key, principal.key) ? principal.key : addAlternateKey(key.at(-1)!.declaredBy, key);
  }
  if (principal.key.length === 0)
    throw new ModelError(`${label} needs a key on ${principal.name}, which has none.`);
  return principal.key;
}

/** `artist` gives `artistId`; a composite key gives a name for each part, such as `orderYear`. */
export function conventionalNames(stem: string, principalKey: readonly Property[]): string[] {
  return principalKey.map(part => joinWords(stem, principalKey.length === 1 ? 'id' : part.name));
}

export function addShadowKey(
  context: BuildContext,
  type: EntityType,
  principalKey: readonly Property[],
  names: readonly string[],
  {
    nullable = false,
    columns,
  }: { readonly nullable?: boolean; readonly columns?: readonly string[] | undefined } = {},
): Property[] {
  return principalKey.map((part, index) => {
    const definition = { type: part.type, nullable, ...(columns && { column: columns[index] }) };
    return addProperty(context, { type, shadow: true }, names[index], definition);
  });
}

type Ends = Pick<ForeignKey, 'dependent' | 'properties' | 'principal' | 'principalKey'>;

/** Both sides of a relation describe the same foreign key, so the second finds what the first made. */
export function ensureForeignKey(ends: Ends, options: RelationOptions, label: string): ForeignKey {
  const foreignKey =
    ends.dependent.foreignKeys.find(
      known => known.principal === ends.principal && sameProperties(known.properties, ends.properties),
    ) ?? addForeignKey(ends, label);
  if (!sameProperties(foreignKey.principalKey, ends.principalKey)) {
    throw new ModelError(`${label} and its other side disagree on references. Give both the same.`);
  }
  if (Object.keys(options).length > 0) applyOptions(foreignKey, options, label);
  return foreignKey;
}

function addForeignKey(ends: Ends, label: string): ForeignKey {
  const { dependent, properties, principal, principalKey } = ends;
  if (properties.length !== principalKey.length) {
    throw new ModelError(
      `${label} has ${properties.length} foreign key properties, but the key of ${principal.name} has ${principalKey.length}.`,
    );
  }
  properties.forEach((property, index) => {
    const part = principalKey[index];
    if (keyFamily(property.type) !== keyFamily(part.type)) {
      throw new ModelError(
        `${label}: ${property.label} is ${describeType(property.type)}, but ${part.label} is ${describeType(part.type)}.`,
      );
    }
    if (property.owner) throw new ModelError(`${label}: ${property.label} is inside an owned object.`);
  });

  const required = properties.every(property => !property.nullable);
  const foreignKey: ForeignKey = {
    dependent,
    properties,
    principal,
    principalKey,
    required,
    unique: false,
    onDelete: required ? 'cascade' : 'clientSetNull',
    options: {},
    toPrincipal: undefined,
    toDependents: undefined,
  };
  for (const type of withDerived(dependent)) type.foreignKeys.push(foreignKey);
  for (const type of withDerived(principal)) type.referencedBy.push(foreignKey);
  return foreignKey;
}

/** A foreign key's columns must be of the same family as those they point at. */
export function keyFamily({ kind }: ValueType): string {
  return kind === 'bigint' ? 'int' : kind === 'enum' ? 'string' : kind;
}

function applyOptions(foreignKey: ForeignKey, options: RelationOptions, label: string): void {
  for (const name of ['onDelete', 'onUpdate', 'constraint', 'index'] as const) {
    const [known, given] = [foreignKey.options[name], options[name]];
    if (given === undefined) continue;
    if (known !== undefined && known !== given) {
      throw new ModelError(`${label} and its other side disagree on ${name}. Give it on one side only.`);
    }
    foreignKey.options = { ...foreignKey.options, [name]: given };
  }
  const { onDelete = foreignKey.onDelete } = options;
  if (!DELETE_BEHAVIORS.includes(onDelete)) {
    throw new ModelError(`${label}: onDelete must be one of ${DELETE_BEHAVIORS.join(', ')}.`);
  }
  if (onDelete === 'setNull' && foreignKey.required) {
    throw new ModelError(
      `${label}: onDelete 'setNull' needs ${foreignKey.properties[0].label} to be nullable.`,
    );
  }
  foreignKey.onDelete = onDelete;
}

export function addNavigation(navigation: Navigation, owner?: OwnedObject): void {
  addMember(navigation.declaredBy, owner, navigation);
  for (const type of withDerived(navigation.declaredBy)) type.navigations.push(navigation);
}
