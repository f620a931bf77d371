import type { EntityType, ForeignKey, ModelMetadata } from './metadata.js';

/** The foreign keys that lead from a child up to its aggregate's root. */
export interface Ascent {
  readonly root: EntityType;
  readonly foreignKeys: readonly ForeignKey[];
}

const ascentsByModel = new WeakMap<ModelMetadata, Map<EntityType, Ascent[]>>();

/** By the root of the child's hierarchy. Empty in a model without aggregates. */
export function ascentsOf(metadata: ModelMetadata): ReadonlyMap<EntityType, readonly Ascent[]> {
  let ascents = ascentsByModel.get(metadata);
  if (ascents) return ascents;
  ascentsByModel.set(metadata, (ascents = new Map()));
  for (const root of metadata.entities) {
    for (const path of root.aggregate.slice(root.base?.aggregate.length)) {
      // The links of a many-to-many belong to the aggregate. What they lead to is shared.
      if (path.slice(0, -1).some(step => step.kind === 'manyToMany')) continue;
      const foreignKeys = path.map(step => step.foreignKey).reverse();
      const child = foreignKeys[0].dependent.root;
      ascents.set(child, [...(ascents.get(child) ?? []), { root, foreignKeys }]);
    }
  }
  return ascents;
}
