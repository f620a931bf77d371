import { ModelError } from '../../errors/index.js';
import { withDerived, type EntityType, type Property } from '../metadata.js';
import { requireProperty, type BuildContext } from './build-context.js';
import { plainConstant } from './column-rules.js';
import { addProperty } from './members.js';

/** An enum, so that a migration sees a value go, as when a set is renamed, and fails while rows still hold it. */
function addShadowDiscriminator(context: BuildContext, root: EntityType): Property {
  const names = withDerived(root).map(type => String(type.options.discriminatorValue ?? type.name));
  return addProperty(context, { type: root, shadow: true }, 'discriminator', {
    type: { kind: 'enum', values: [...new Set(names)].sort() },
  });
}

/** Gives every class of a single-table hierarchy the value that marks its rows. */
export function addDiscriminator(context: BuildContext, root: EntityType): void {
  const { discriminator: name } = root.options;
  const property =
    name === undefined
      ? addShadowDiscriminator(context, root)
      : requireProperty(root, name, `The discriminator of ${root.name}`);
  if (property.nullable || !['string', 'enum', 'int'].includes(property.type.kind)) {
    throw new ModelError(
      `${property.label} is the discriminator, so it must be a required string, enum or int.`,
    );
  }

  const taken = new Map<unknown, EntityType>();
  for (const type of withDerived(root)) {
    const given = type.options.discriminatorValue;
    // A base class that the column's type has no value for is abstract: no row is of that class.
    const isAbstract =
      given === undefined && type.derived.length > 0 && name !== undefined && property.type.kind !== 'string';
    const value = isAbstract
      ? undefined
      : plainConstant(property.type, given ?? type.name, `The discriminatorValue of ${type.name}`);
    if (value !== undefined && taken.has(value)) {
      throw new ModelError(`${type.name} and ${taken.get(value)!.name} have the same discriminatorValue.`);
    }
    taken.set(value, type);
    type.discriminator = { property, value };
  }
}
