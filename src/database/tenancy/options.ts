import type { DatabaseKind } from '../../model/per-database.js';
import type { TenantId } from '../../query/scoping/view.js';
import type { Driver } from '../../sql/driver.js';

/** Where the tenants' tables are. Tenants that share tables by a column need none of this. */
export interface TenantOptions {
  /** Names each tenant's schema, in lower-case letters, digits, `_` and `-`. */
  schema?(this: void, id: TenantId): string;
  /** Gives the URL or the driver of a tenant's database. It is called whenever that has to be opened. */
  database?(this: void, id: TenantId): string | Driver | Promise<string | Driver>;
  /** How many tenants' databases are open at most. The one that has been idle longest makes room. Defaults to 20. */
  readonly maxOpen?: number | undefined;
  /** The kind of a tenant's database. Only a model with overrides needs it, and only where the kinds differ. */
  kind?(this: void, id: TenantId): DatabaseKind;
  /** Lists all tenants, for `db.schema.migrateTenants`. */
  list?(this: void): TenantList | Promise<TenantList>;
  /** With `rowLevelSecurity`: the role that statements run as, where the login itself is exempt from policies. */
  readonly role?: string | undefined;
}

export type TenantList = Iterable<TenantId> | AsyncIterable<TenantId>;
