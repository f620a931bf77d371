import { isStep, type Node } from '../../expressions/node.js';
import { lineage, type EntityType, type ForeignKey } from '../../model/metadata.js';
import { text, type Sql } from '../../sql/tree.js';
import { filterCycleError } from '../scoping/filter-cycles.js';
import { filtersOf, UNRESTRICTED, type Filter } from '../scoping/filters.js';
import { allOf, anyOf, isNull, keysMatch, notTrue } from './comparisons.js';
import { planConjuncts } from './conditions.js';
import { classRestriction, entitySource } from './entities.js';
import type { EntityValue } from './planned.js';
import { bind, type Scope } from './scope.js';

export function ignoringAll(scope: Scope): Scope {
  return { ...scope, ignored: 'all' };
}

/** The scope with the filters lifted that these steps name. */
export function ignoringSteps(scope: Scope, steps: Iterable<Node>): Scope {
  let { ignored } = scope;
  for (const { op, detail } of steps) {
    if (op !== 'ignoreFilters' || ignored === 'all') continue;
    ignored = detail === undefined ? 'all' : new Set([...(ignored ?? []), detail as string]);
  }
  return ignored === scope.ignored ? scope : { ...scope, ignored };
}

/** `ignoreFilters` covers its whole chain, wherever in the chain it stands. */
export function ignoringChain(scope: Scope, last: Node): Scope {
  const steps: Node[] = [];
  for (let node = last; isStep(node); node = node.args[0]) steps.push(node);
  return ignoringSteps(scope, steps);
}

function isLifted({ name }: Filter, { ignored }: Scope): boolean {
  return name !== undefined && (ignored === 'all' || (ignored?.has(name) ?? false));
}

function isNotOfClass(entity: EntityValue, derived: EntityType, scope: Scope): Sql {
  if (!derived.discriminator) return isNull(entity.row.marker(derived));
  return notTrue(allOf(classRestriction(entity, scope, derived)));
}

function restrictionsOf(filter: Filter, entity: EntityValue, scope: Scope): Sql[] {
  const { filterNode, openFilters } = scope.planner;
  if (openFilters.includes(filter)) throw filterCycleError([...openFilters, filter]);
  const rule = filterNode(filter);
  if (rule === UNRESTRICTED) return [];
  openFilters.push(filter);
  let conditions: Sql[];
  try {
    conditions = planConjuncts(rule.args[0], bind(scope, rule, undefined, entity));
  } finally {
    // A load that fails to be planned in one way is tried in another.
    openFilters.pop();
  }
  if (lineage(entity.row.type).includes(filter.owner)) return conditions;
  return [anyOf([isNotOfClass(entity, filter.owner, scope), allOf(conditions)])];
}

/**
 * A hidden join table has no tenant column. Where only one of its ends has one, an entity that was attached
 * under another tenant's key could otherwise be used to read that tenant's links.
 */
function ownLinksOnly(join: EntityValue, scope: Scope): Sql[] {
  const owned = join.row.type.foreignKeys.filter(({ principal }) => principal.tenant);
  if (owned.length !== 1) return [];
  const [{ principal, principalKey, properties }]: ForeignKey[] = owned;
  const end = entitySource(principal, ignoringAll(scope));
  const keys = keysMatch(
    scope.planner.syntax,
    principalKey.map(end.entity.row.column),
    properties.map(join.row.column),
  );
  return [
    text`EXISTS (${{ kind: 'select', columns: [], from: end.from, where: [...keys, ...end.restrictions] }})`,
  ];
}

/** What the tenant, soft delete and the named filters ask of a row. */
export function filterRestrictions(entity: EntityValue, scope: Scope): Sql[] {
  const { type } = entity.row;
  if (type.role === 'join') return ownLinksOnly(entity, scope);
  return filtersOf(type)
    .filter(filter => !isLifted(filter, scope))
    .flatMap(filter => restrictionsOf(filter, entity, scope));
}
