import type { Database } from '../database/database.js';
import type { TenantProgress } from '../database/tenancy/migrate-tenants.js';
import { messageOf } from '../errors/caught.js';
import type { Migration } from '../migrations/index.js';
import { CommandError } from './command-error.js';
import { showProgress } from './progress.js';
import { confirmDestruction, counted, note, print, printable, printJson } from './terminal.js';
import type { UpdateOptions } from './update.js';

export interface TenantFlags {
  readonly tenant?: readonly string[] | undefined;
  readonly keepGoing?: boolean | undefined;
}

function showTenantProgress(event: TenantProgress): void {
  const tenant = printable(String(event.tenant));
  if (event.kind === 'start') note(`Tenant ${tenant} (${event.finished + 1} of ${event.total})`);
  else if (event.kind === 'migration') showProgress(event.progress);
  else if (event.kind === 'failed') note(`Tenant ${tenant} failed: ${printable(messageOf(event.error))}`);
}

/** `database update` where each tenant has a schema or a database. */
export async function updateTenants(
  db: Database,
  migrations: readonly Migration[],
  { to, migrationsTable, force, json, tenant: tenants, keepGoing }: UpdateOptions & TenantFlags,
): Promise<void> {
  const { view, listTenants } = db.queryContext;
  if (!view?.lacksTables)
    throw new CommandError(
      '--tenant needs tenants.schema or tenants.database in the options of the configuration.',
    );
  if (!tenants && !listTenants)
    throw new CommandError(
      'Name the tenants with --tenant, or give the options of the configuration tenants.list.',
    );
  const confirmed = new Set<string>();
  const confirmRevert = async (ids: readonly string[]): Promise<boolean> => {
    if (ids.every(id => confirmed.has(id))) return true;
    await confirmDestruction(
      `revert ${ids.join(', ')} for ${tenants ? tenants.join(', ') : 'all tenants'}, which can delete data`,
      force,
    );
    for (const id of ids) confirmed.add(id);
    return true;
  };
  const results = await db.schema.migrateTenants({
    migrations,
    tenants,
    to,
    migrationsTable,
    keepGoing,
    confirmRevert,
    onProgress: showTenantProgress,
  });
  if (json)
    return printJson({ tenants: results.map(result => ({ ...result, tenant: String(result.tenant) })) });
  const moved = results.filter(({ applied, reverted }) => applied.length + reverted.length > 0).length;
  print(`Migrated ${counted(moved, 'tenant')}, and ${results.length - moved} needed nothing.`);
}
