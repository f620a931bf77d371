import { QueryError, UnsupportedError } from '../errors/index.js';
import type { QueryContext } from '../query/context.js';
import { PLAIN_VIEW, type ScopeValues, type TenantId, type View } from '../query/scoping/view.js';

/** A copy of the context with some members replaced. One that is still opening keeps its getters. */
export function withMembers(context: QueryContext, members: Partial<QueryContext>): QueryContext {
  if (!context.opening && !members.opening) return { ...context, ...members };
  const descriptors = {
    ...Object.getOwnPropertyDescriptors(context),
    ...Object.getOwnPropertyDescriptors(members),
  };
  return Object.defineProperties({}, descriptors) as QueryContext;
}

function moved(context: QueryContext, view: View): QueryContext {
  return context.relocate ? context.relocate(context, view) : withMembers(context, { view });
}

export function checkTenantId(id: unknown): asserts id is TenantId {
  if ((typeof id === 'string' && id !== '') || typeof id === 'bigint' || Number.isSafeInteger(id)) return;
  throw new QueryError(
    `A tenant's id is a string or an integer, and this one is ${id == null ? String(id) : id === '' ? 'empty' : 'neither'}.`,
    { code: 'TENANT_REQUIRED' },
  );
}

export function tenantContext(context: QueryContext, tenant: TenantId): QueryContext {
  checkTenantId(tenant);
  return moved(context, { values: (context.view ?? PLAIN_VIEW).values, tenant, acrossTenants: false });
}

export function acrossTenantsContext(context: QueryContext): QueryContext {
  const { view = PLAIN_VIEW } = context;
  if (view.lacksTables) {
    throw new UnsupportedError(
      'Each tenant has a schema or a database of its own, so no statement spans them. Call db.forTenant(id) for each.',
    );
  }
  return moved(context, { ...view, acrossTenants: true });
}

export function scopedContext(context: QueryContext, values: Partial<ScopeValues>): QueryContext {
  if (typeof values !== 'object' || values === null || Array.isArray(values)) {
    throw new QueryError("withScope() takes an object of values, as in withScope({ actor: 'ada' }).");
  }
  const { view = PLAIN_VIEW } = context;
  return withMembers(context, { view: { ...view, values: Object.freeze({ ...view.values, ...values }) } });
}
