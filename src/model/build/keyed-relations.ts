import { ModelError } from '../../errors/index.js';
import {
  findProperty,
  type EntityType,
  type ForeignKey,
  type KeyedNavigation,
  type Property,
} from '../metadata.js';
import { singular } from '../plurals.js';
import type { KeyedRelationDefinition } from '../relation.js';
import {
  requireEntity,
  requireProperties,
  type BuildContext,
  type PendingRelation,
} from './build-context.js';
import {
  addNavigation,
  addShadowKey,
  conventionalNames,
  ensureForeignKey,
  principalKeyOf,
} from './foreign-keys.js';

type Relation = PendingRelation<KeyedRelationDefinition>;

/** Call it for every `belongsTo` first: the other kinds take their default foreign key from those. */
export function addKeyedRelation(context: BuildContext, relation: Relation): void {
  const { type, name, label, definition } = relation;
  const target = requireEntity(context, definition.target, label);
  const toPrincipal = definition.kind === 'belongsTo';
  const [dependent, principal] = toPrincipal ? [type, target] : [target, type];

  const named = definition.foreignKey && requireProperties(dependent, definition.foreignKey, label);
  const inverse = toPrincipal ? undefined : inverseOf(dependent, principal, named || undefined, label);
  const principalKey =
    inverse && !definition.options.references
      ? inverse.principalKey
      : principalKeyOf(principal, definition.options, label);
  const properties =
    named || inverse?.properties || conventionalKey(context, relation, dependent, principalKey);
  const foreignKey = ensureForeignKey(
    { dependent, properties, principal, principalKey },
    definition.options,
    label,
  );

  const side = toPrincipal ? 'toPrincipal' : 'toDependents';
  if (foreignKey[side]) {
    throw new ModelError(
      `${label} and ${foreignKey[side].label} use the same foreign key. Give each its own.`,
    );
  }
  const navigation: KeyedNavigation = {
    kind: definition.kind,
    name,
    path: [name],
    label,
    declaredBy: type,
    target,
    isCollection: definition.kind === 'hasMany',
    foreignKey,
    inverse: toPrincipal ? undefined : foreignKey.toPrincipal,
  };
  foreignKey[side] = navigation;
  if (navigation.inverse) navigation.inverse.inverse = navigation;
  if (definition.kind === 'hasOne') foreignKey.unique = true;
  addNavigation(navigation);
}

function inverseOf(
  dependent: EntityType,
  principal: EntityType,
  named: readonly Property[] | undefined,
  label: string,
): ForeignKey | undefined {
  const candidates = dependent.foreignKeys.filter(
    key =>
      key.principal === principal && key.toPrincipal && (named ?? []).every(p => key.properties.includes(p)),
  );
  if (candidates.length > 1 && !named) {
    const names = candidates.map(key => key.properties.map(property => property.name).join(' + '));
    throw new ModelError(
      `${label} could follow ${names.join(' or ')} of ${dependent.name}. Name its foreign key.`,
    );
  }
  return candidates[0];
}

/** The properties that convention names, or shadow ones when the class has none of them. */
function conventionalKey(
  context: BuildContext,
  { type, name, label, definition }: Relation,
  dependent: EntityType,
  principalKey: readonly Property[],
): readonly Property[] {
  const names = conventionalNames(definition.kind === 'belongsTo' ? name : singular(type.name), principalKey);
  return names.some(part => findProperty(dependent, part))
    ? requireProperties(dependent, names, label)
    : addShadowKey(context, dependent, principalKey, names, { nullable: !definition.options.required });
}
