import { QueryError } from '../../errors/index.js';
import type { ConditionLike, Row } from '../../expressions/expression-types.js';
import { NO_ARGS, Node, sequenceOf, stable, typeOfEntity } from '../../expressions/node.js';
import { conditionNode, isNullNode, logical, negation } from '../../expressions/nodes/conditions.js';
import { memberNode } from '../../expressions/nodes/members.js';
import { plainNode } from '../../expressions/nodes/operands.js';
import { isSpecification, type SpecificationOf } from '../../expressions/specification.js';
import { lambda } from '../../expressions/stand-ins/lambda.js';
import { lineage, withDerived, type EntityType, type ModelMetadata } from '../../model/metadata.js';
import { SOFT_DELETE_FILTER } from '../../model/scoping.js';
import { BOOLEAN } from '../../model/value-type.js';
import { tenantOf, type ScopeValues, type View } from './view.js';

// A method, so that a callback may declare the scope as the type that it needs.
type FilterCallback<T> = { rule(row: Row<T>, scope: ScopeValues): ConditionLike | null }['rule'];

/** A callback gives `null` to hide nothing. A specification gets the scope's values as its parameters. */
export type FilterRule<T> = FilterCallback<T> | SpecificationOf<T, unknown>;

declare module '../../model/entity.js' {
  interface EntityOptions<T> {
    /** Conditions, by name, that a row must meet to be seen by any query. `ignoreFilters` lifts them. */
    readonly filters?: Readonly<Record<string, FilterRule<T>>>;
  }
}

/** A condition on every read of an entity. */
export interface Filter {
  /** Absent on the tenant's, which nothing in a query can lift. */
  readonly name: string | undefined;
  /** The class that declares it. It says nothing about the rows of other classes. */
  readonly owner: EntityType;
  /** Gives a lambda of the row, or `UNRESTRICTED`. It runs for each query, since its values can change. */
  build(view: View): Node;
}

export const UNRESTRICTED: Node = stable(logical('and', NO_ARGS));

const ROW = -3;

function overRow(body: Node): Node {
  return new Node('lambda', ROW, [body], BOOLEAN);
}

function rowOf(type: EntityType): Node {
  return new Node('variable', ROW, NO_ARGS, typeOfEntity(type));
}

/** Whether a row is not soft-deleted, given the node of its mark. */
export function isLiveNode(mark: Node): Node {
  return mark.type.kind === 'boolean' ? negation(mark) : isNullNode(mark);
}

function softDeleteFilter(owner: EntityType): Filter {
  const node = stable(overRow(isLiveNode(memberNode(rowOf(owner), owner.softDelete!.mark))));
  return { name: SOFT_DELETE_FILTER, owner, build: () => node };
}

function tenantFilter(owner: EntityType): Filter {
  const column = stable(memberNode(rowOf(owner), owner.tenant!));
  const build = (view: View): Node => {
    const tenant = tenantOf(view, owner);
    if (tenant === undefined) return UNRESTRICTED;
    return overRow(new Node('eq', undefined, [column, plainNode(tenant, owner.tenant!.type)], BOOLEAN));
  };
  return { name: undefined, owner, build };
}

function declaredFilter(owner: EntityType, name: string, rule: FilterRule<object>): Filter {
  const rows = new Node('included', undefined, NO_ARGS, sequenceOf(typeOfEntity(owner)));
  const readBody = (result: unknown): Node => (result === null ? UNRESTRICTED : conditionNode(result));
  const build = ({ values }: View): Node => {
    try {
      const callback = isSpecification(rule)
        ? rule.with(values).predicateFor(rows)
        : (row: Row<object>): unknown => (rule as FilterCallback<object>)(row, values);
      const node = lambda(callback, readBody, typeOfEntity(owner));
      return node.args[0] === UNRESTRICTED ? UNRESTRICTED : node;
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      throw new QueryError(
        `The filter ${name} of ${owner.name} failed. If it needs a value of the scope, give that to db.withScope(). ${error.message}`,
        { code: 'FILTER_FAILED', cause: error },
      );
    }
  };
  return { name, owner, build };
}

const declaredByType = new WeakMap<EntityType, readonly Filter[]>();

export function declaredBy(type: EntityType): readonly Filter[] {
  let filters = declaredByType.get(type);
  if (!filters) {
    filters = [
      ...(type.tenant && !type.base ? [tenantFilter(type)] : []),
      ...(type.softDelete && !type.base ? [softDeleteFilter(type)] : []),
      ...Object.entries(type.options.filters ?? {}).map(([name, rule]) => declaredFilter(type, name, rule)),
    ];
    declaredByType.set(type, filters);
  }
  return filters;
}

/** The filters that can hide a row of the entity: those of its bases, its own, and those of derived classes. */
export function filtersOf(type: EntityType): Filter[] {
  return [...lineage(type), ...withDerived(type).slice(1)].flatMap(declaredBy);
}

export function hasNamedFilters(type: EntityType): boolean {
  for (let base = type.base; base; base = base.base) if (base.options.filters) return true;
  return type.options.filters !== undefined || type.derived.some(hasNamedFilters);
}

export function checkFilterName(name: string, { entities }: ModelMetadata): void {
  const known = new Set([
    SOFT_DELETE_FILTER,
    ...entities.flatMap(type => Object.keys(type.options.filters ?? {})),
  ]);
  if (known.has(name)) return;
  throw new QueryError(
    name === 'tenant'
      ? 'ignoreFilters() never lifts the tenant. Use db.acrossTenants().'
      : `ignoreFilters(): the model has no filter "${name}". It has: ${[...known].join(', ')}.`,
  );
}
