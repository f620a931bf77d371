import { ModelError } from '../../errors/index.js';
import type { KeyedNavigation } from '../metadata.js';
import { joinWords } from '../naming.js';
import { singular } from '../plurals.js';
import type { OwnedManyDefinition } from '../relation.js';
import { INT } from '../value-type.js';
import { addEntityType, type BuildContext, type PendingRelation } from './build-context.js';
import { addNavigation, addShadowKey, ensureForeignKey, principalKeyOf } from './foreign-keys.js';
import { setKey } from './keys.js';
import { addMembers, addProperty } from './members.js';

/** Items have no identity of their own: a row's key is its owner's key and its position in the list. */
export function addOwnedCollection(
  context: BuildContext,
  relation: PendingRelation<OwnedManyDefinition>,
): void {
  const { type, owner, name, label, definition } = relation;
  const { table, schema, create, renamedFrom, temporal } = definition.options;
  if (typeof definition.ctor !== 'function')
    throw new ModelError(`${label}: t.ownedMany takes a class first.`);
  const path = [...(owner?.path ?? []), name];
  const stem = type.name.split('.').map(singular).reduce(joinWords);
  const item = addEntityType(context, {
    name: label,
    role: 'ownedItem',
    ctor: definition.ctor,
    options: { create, renamedFrom, temporal, excludeFromMigrations: type.options.excludeFromMigrations },
    table: {
      name: table ?? context.naming.table(path.reduce(joinWords, stem)),
      schema: schema ?? type.table?.schema,
    },
  });

  const principalKey = principalKeyOf(type, {}, label);
  const names = principalKey.map(part => joinWords('owner', part.name));
  const properties = addShadowKey(context, item, principalKey, names);
  const position = addProperty(context, { type: item, shadow: true }, 'ordinal', { type: INT });
  addMembers(context, { type: item }, definition.mapping);
  const misplaced = item.properties.find(
    property => property.isKey || property.generated || property.rowVersion,
  );
  if (misplaced) {
    throw new ModelError(
      `${misplaced.label}: an owned object has no key, generated column or row version of its own.`,
    );
  }
  setKey(item, [...properties, position]);

  const foreignKey = ensureForeignKey(
    { dependent: item, properties, principal: type, principalKey },
    {},
    label,
  );
  const navigation: KeyedNavigation = {
    kind: 'ownedMany',
    name: path.join('.'),
    path,
    label,
    declaredBy: type,
    target: item,
    isCollection: true,
    foreignKey,
    inverse: undefined,
  };
  foreignKey.toDependents = navigation;
  addNavigation(navigation, owner);
}
