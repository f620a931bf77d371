import { messageOf } from '../../errors/caught.js';
import { MigrationError, MortiseError } from '../../errors/index.js';
import type { MigrationProgress } from '../../migrations/runner/execution.js';
import { stopIfAborted } from '../../migrations/runner/lock.js';
import type { MigrateOptions, MigrateResult } from '../../migrations/runner/migrate.js';
import type { TenantId } from '../../query/scoping/view.js';
import { checkTenantId } from '../views.js';
import type { TenantList } from './options.js';

/** `finished` counts the tenants that are done or have failed, this one included once it is. */
export type TenantProgress = {
  readonly tenant: TenantId;
  readonly finished: number;
  readonly total: number;
} & (
  | { readonly kind: 'start' }
  | { readonly kind: 'migration'; readonly progress: MigrationProgress }
  | ({ readonly kind: 'done' } & MigrateResult)
  | { readonly kind: 'failed'; readonly error: unknown }
);

export interface MigrateTenantsOptions extends Omit<MigrateOptions, 'onProgress'> {
  /** Defaults to what `tenants.list` of `connect` gives. */
  readonly tenants?: TenantList | undefined;
  /** How many tenants are migrated at a time. Defaults to 1. */
  readonly concurrency?: number | undefined;
  /** Goes on to the other tenants after one has failed, and throws at the end. */
  readonly keepGoing?: boolean | undefined;
  readonly onProgress?: ((event: TenantProgress) => void) | undefined;
}

export interface TenantMigration extends MigrateResult {
  readonly tenant: TenantId;
}

async function distinctTenants(tenants: unknown): Promise<TenantId[]> {
  if (typeof tenants !== 'object' || tenants === null) {
    throw new MigrationError(
      'migrateTenants needs a list of tenants. Pass { tenants }, or give connect tenants.list.',
      {
        code: 'MIGRATION_INVALID',
      },
    );
  }
  const ids = new Map<string, TenantId>();
  for await (const id of tenants as TenantList) {
    checkTenantId(id);
    ids.set(String(id), id);
  }
  return [...ids.values()];
}

function failure(failures: ReadonlyMap<TenantId, unknown>, done: number, total: number): MigrationError {
  const [[tenant, first], ...more] = failures;
  const others = more.length > 0 ? ` and ${more.length} more` : '';
  return new MigrationError(
    `Migrating the tenant ${tenant}${others} failed, and ${done} of ${total} are up to date. Running it again goes on from there. ${messageOf(first)}`,
    {
      cause: more.length > 0 ? new AggregateError(failures.values()) : first,
      code:
        first instanceof MortiseError && first.code === 'CANCELED' ? first.code : 'MIGRATION_TENANT_FAILED',
    },
  );
}

/** Each tenant has its own history and its own lock, so a second run does only what the first left undone. */
export async function migrateEach(
  migrate: (tenant: TenantId, options: MigrateOptions) => Promise<MigrateResult>,
  { tenants, concurrency = 1, keepGoing, onProgress, ...options }: MigrateTenantsOptions,
): Promise<TenantMigration[]> {
  if (!Number.isSafeInteger(concurrency) || concurrency < 1)
    throw new MigrationError('concurrency must be a positive integer.', { code: 'MIGRATION_INVALID' });
  const ids = await distinctTenants(tenants);
  const results = new Map<TenantId, MigrateResult>();
  const failures = new Map<TenantId, unknown>();
  const migrateOne = async (tenant: TenantId): Promise<void> => {
    const state = (): Omit<TenantProgress, 'kind'> => ({
      tenant,
      finished: results.size + failures.size,
      total: ids.length,
    });
    onProgress?.({ kind: 'start', ...state() });
    try {
      stopIfAborted(options.signal);
      const report = (progress: MigrationProgress): void =>
        onProgress?.({ kind: 'migration', progress, ...state() });
      results.set(tenant, await migrate(tenant, { ...options, onProgress: report }));
    } catch (error) {
      failures.set(tenant, error);
      return onProgress?.({ kind: 'failed', error, ...state() });
    }
    onProgress?.({ kind: 'done', ...results.get(tenant)!, ...state() });
  };

  let next = 0;
  const mayGoOn = (): boolean => failures.size === 0 || (keepGoing === true && !options.signal?.aborted);
  const worker = async (): Promise<void> => {
    while (next < ids.length && mayGoOn()) await migrateOne(ids[next++]);
  };
  const outcomes = await Promise.allSettled(
    Array.from({ length: Math.min(concurrency, ids.length) }, worker),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  if (failures.size > 0) throw failure(failures, results.size, ids.length);
  return ids.map(tenant => ({ tenant, ...results.get(tenant)! }));
}
