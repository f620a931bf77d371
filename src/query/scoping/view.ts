import { QueryError } from '../../errors/index.js';
import type { EntityType, Property } from '../../model/metadata.js';
import { columnNormalizer, ValueProblem } from '../../model/values.js';

/**
 * What `db.withScope` gives to filters and stamps. Add your own members to this interface to have them typed.
 *
 * @example declare module 'mortise' { interface ScopeValues { region: string } }
 */
export interface ScopeValues {
  /** Who is writing, for `createdBy`, `updatedBy` and a soft delete's `by`. */
  readonly actor?: unknown;
  readonly [name: string]: unknown;
}

export type TenantId = string | number | bigint;

/** What a view of `db` adds to the queries and writes that are made through it. */
export interface View {
  readonly values: ScopeValues;
  readonly tenant: TenantId | undefined;
  readonly acrossTenants: boolean;
  /** Each tenant has a schema or a database, and this view has no tenant, so it has no tables either. */
  readonly lacksTables?: boolean;
}

export const PLAIN_VIEW: View = { values: Object.freeze({}), tenant: undefined, acrossTenants: false };

export function tenantRequiredError(subject: string): QueryError {
  return new QueryError(`The rows of ${subject} belong to tenants. Use it through db.forTenant(id).`, {
    code: 'TENANT_REQUIRED',
  });
}

export function wrongTenantError({ label }: Property): QueryError {
  return new QueryError(
    `${label} names another tenant than the one in use. Leave it undefined, or use db.acrossTenants().`,
    { code: 'WRONG_TENANT' },
  );
}

/** A value of the scope as the column holds it. `source` says where the user gave it. */
export function plainFor(property: Property, value: unknown, source: string): unknown {
  try {
    return columnNormalizer(property.type)(value);
  } catch (error) {
    throw error instanceof ValueProblem
      ? new QueryError(`${source} does not fit ${property.label}, which ${error.message}.`)
      : error;
  }
}

/**
 * The plain value that the entity's tenant column must hold, or undefined where it has none or any will do.
 * It throws if the view may not use the entity at all.
 */
export function tenantOf(view: View = PLAIN_VIEW, type: EntityType): unknown {
  const { tenant } = type;
  if (view.lacksTables) throw tenantRequiredError(type.name);
  if (!tenant || view.acrossTenants) return undefined;
  if (view.tenant === undefined) throw tenantRequiredError(type.name);
  return plainFor(tenant, view.tenant, 'The id given to forTenant()');
}
