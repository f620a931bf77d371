import { ModelError } from '../../errors/index.js';
import type { EntityType } from '../metadata.js';
import { keyFamily } from './foreign-keys.js';

export function checkTenantKinds(entities: readonly EntityType[]): void {
  const [first, ...others] = entities.flatMap(type => type.tenant ?? []);
  const odd = others.find(other => keyFamily(other.type) !== keyFamily(first.type));
  if (odd)
    throw new ModelError(`${first.label} and ${odd.label} both hold the tenant, so they need one type.`);
}

/** Every query of the entity has a condition on its tenant. Call this once the declared indexes are there. */
export function addTenantIndex(type: EntityType): void {
  const { tenant, indexes, key, alternateKeys, options } = type;
  if (!tenant || type.base || (typeof options.tenant === 'object' && options.tenant.index === false)) return;
  const isLed =
    [key, ...alternateKeys].some(parts => parts[0] === tenant) ||
    indexes.some(({ parts, where, fullText }) => parts[0].on === tenant && !where && !fullText);
  if (isLed) return;
  const parts = [{ on: tenant, descending: false }];
  indexes.push({ name: undefined, parts, unique: false, where: undefined, fullText: undefined });
}

/** Hidden entities come after their owners, and are guarded if one of those is. */
export function addPolicies(entities: readonly EntityType[]): void {
  for (const type of entities) {
    const guarding =
      type.role === 'set' ? [] : type.foreignKeys.filter(({ principal }) => principal.hasPolicy);
    if (guarding.some(({ options }) => options.constraint === false))
      throw new ModelError(
        `${type.name}: rowLevelSecurity needs the foreign key constraints of this join table.`,
      );
    type.hasPolicy = type.table !== undefined && (type.tenant !== undefined || guarding.length > 0);
  }
  if (!entities.some(type => type.hasPolicy))
    throw new ModelError('rowLevelSecurity needs an entity with the tenant option.');
}
