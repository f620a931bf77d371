import { ModelError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import { laterParameters } from '../../expressions/parameters.js';
import type { EntityType, ModelMetadata, Navigation } from '../../model/metadata.js';
import { declaredBy, filtersOf, type Filter } from './filters.js';
import { PLAIN_VIEW, type ScopeValues } from './view.js';

/** `path` ends with the filter that is reached again. */
export function filterCycleError(path: readonly Filter[]): ModelError {
  const cycle = path.slice(path.indexOf(path.at(-1)!)).map(({ owner, name }) => `${owner.name}.${name}`);
  return new ModelError(
    `Filters need each other in a cycle: ${cycle.join(' -> ')}. Read one of the sets by a subquery with ignoreFilters(), or compare a foreign key instead.`,
  );
}

/** The entities that a tree reads under all of their filters. */
function* entitiesRead({ op, detail, args }: Node, isFiltered: boolean): Generator<EntityType> {
  const navigation = op === 'member' ? (detail as Partial<Navigation>) : undefined;
  if (isFiltered && op === 'set') yield detail as EntityType;
  if (isFiltered && navigation?.target) yield navigation.target;
  if (isFiltered && navigation?.kind === 'manyToMany') yield navigation.join!;
  const staysFiltered = isFiltered && !ignoresAny({ op, args });
  for (const arg of args) yield* entitiesRead(arg, staysFiltered);
}

function ignoresAny({ op, args }: Pick<Node, 'op' | 'args'>): boolean {
  return op === 'ignoreFilters' || (args[0]?.type.kind === 'sequence' && ignoresAny(args[0]));
}

function reachedBy(filter: Filter): Filter[] {
  let node: Node;
  try {
    node = filter.build({ ...PLAIN_VIEW, values: laterParameters() as ScopeValues });
  } catch {
    // It cannot run without real values. Planning finds its cycle, or its fault, at the first query.
    return [];
  }
  return [...entitiesRead(node, true)].flatMap(filtersOf);
}

/** Runs each filter on stand-ins for the scope's values, to see which others it brings in. */
export function checkFilterCycles({ entities }: ModelMetadata): void {
  const cleared = new Set<Filter>();
  const visit = (filter: Filter, before: readonly Filter[]): void => {
    const path = [...before, filter];
    if (before.includes(filter)) throw filterCycleError(path);
    if (cleared.has(filter)) return;
    for (const next of reachedBy(filter)) visit(next, path);
    cleared.add(filter);
  };
  for (const type of entities)
    if (type.options.filters) for (const filter of declaredBy(type)) visit(filter, []);
}
