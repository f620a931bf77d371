import {
  withDerived,
  type EntityType,
  type ForeignKey,
  type ModelMetadata,
  type Property,
} from '../../model/metadata.js';

/** What the order of writes depends on in one hierarchy. */
export interface TableFacts {
  /** Principals rank before their dependents, cycles aside. */
  readonly rank: number;
  /** Keys and unique indexes on plain columns. */
  readonly uniques: readonly (readonly Property[])[];
  /** Whether something other than the key is unique. */
  readonly hasUniqueIndex: boolean;
  /** The hierarchies whose rows a delete here needs gone, or takes with it through the database's cascades. */
  readonly dependents: ReadonlySet<EntityType>;
  /** Whether deleting one row can cascade to another of the same hierarchy. */
  readonly cascadesToItself: boolean;
}

const factsByModel = new WeakMap<ModelMetadata, (root: EntityType) => TableFacts>();

export function tableFacts(metadata: ModelMetadata, { root }: EntityType): TableFacts {
  let factsOf = factsByModel.get(metadata);
  if (!factsOf) factsByModel.set(metadata, (factsOf = survey(metadata)));
  return factsOf(root);
}

function relationsOf(root: EntityType, side: 'foreignKeys' | 'referencedBy'): ForeignKey[] {
  return [...new Set(withDerived(root).flatMap(type => type[side]))];
}

function survey(metadata: ModelMetadata): (root: EntityType) => TableFacts {
  const visited = new Set<EntityType>();
  const ranks = new Map<EntityType, number>();
  const visit = (root: EntityType): void => {
    if (visited.has(root)) return;
    visited.add(root);
    for (const { principal } of relationsOf(root, 'foreignKeys')) visit(principal.root);
    ranks.set(root, ranks.size);
  };
  for (const { root } of metadata.entities) visit(root);

  const known = new Map<EntityType, TableFacts>();
  return root => {
    let facts = known.get(root);
    if (!facts) known.set(root, (facts = { rank: ranks.get(root)!, ...uniquesOf(root), ...reachOf(root) }));
    return facts;
  };
}

function uniquesOf(root: EntityType): Pick<TableFacts, 'uniques' | 'hasUniqueIndex'> {
  const types = withDerived(root);
  const indexes = types.flatMap(type => type.indexes.filter(index => index.unique));
  const onColumns = indexes
    .map(index => index.parts.map(part => part.on))
    .filter((parts): parts is Property[] => parts.every(part => 'kind' in part));
  const oneToOne = relationsOf(root, 'foreignKeys')
    .filter(key => key.unique)
    .map(key => key.properties);
  const others = [...types.flatMap(type => type.alternateKeys), ...oneToOne, ...onColumns];
  return { uniques: [root.key, ...others], hasUniqueIndex: others.length + indexes.length > 0 };
}

function reachOf(root: EntityType): Pick<TableFacts, 'dependents' | 'cascadesToItself'> {
  const dependents = new Set<EntityType>();
  const deleted = new Set([root]);
  let cascadesToItself = false;
  for (const principal of deleted) {
    for (const { dependent, onDelete } of relationsOf(principal, 'referencedBy')) {
      dependents.add(dependent.root);
      if (onDelete !== 'cascade') continue;
      deleted.add(dependent.root);
      cascadesToItself ||= dependent.root === root;
    }
  }
  return { dependents, cascadesToItself };
}
