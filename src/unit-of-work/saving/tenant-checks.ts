import type { EntityType, ForeignKey, Property } from '../../model/metadata.js';
import { identityOfValue } from '../../query/keys/identity.js';
import { foreignRowError, mayCrossTenants } from '../../query/scoping/tenant-guards.js';
import { tenantOf, wrongTenantError, type View } from '../../query/scoping/view.js';
import type { Snapshot } from '../tracking/columns.js';
import { valuesAt } from '../tracking/entry.js';
import { layoutOf } from '../tracking/layout.js';
import type { Batches } from './batches.js';
import { matchByValues } from './matches.js';
import type { Write } from './write.js';

/** Makes each update, delete and read find only the tenant's row, and refuses a row that names another. */
export function confineToTenant(writes: readonly Write[], view: View | undefined): void {
  let [type, tenant]: [EntityType | undefined, unknown] = [undefined, undefined];
  for (const write of writes) {
    if (write.type !== type) tenant = tenantOf(view, (type = write.type));
    if (tenant === undefined) continue;
    const property = type.tenant!;
    const named = (write.kind === 'insert' ? write.values : write.expected)[property.index];
    if (named !== undefined && named !== tenant) throw wrongTenantError(property);
    if (write.kind === 'insert') continue;
    write.expected[property.index] = tenant;
    if (!write.tokens.includes(property) && !write.key.includes(property))
      write.tokens = [...write.tokens, property];
  }
}

interface Reference {
  readonly write: Write;
  readonly foreignKey: ForeignKey;
}

function referencesOf(writes: readonly Write[], view: View | undefined): Reference[] {
  const references: Reference[] = [];
  let [type, foreignKeys]: [EntityType | undefined, ForeignKey[]] = [undefined, []];
  for (const write of writes) {
    if (write.type !== type) foreignKeys = (type = write.type).foreignKeys.filter(mayCrossTenants);
    for (const foreignKey of foreignKeys) {
      const isSet =
        write.kind !== 'update' || foreignKey.properties.some(property => write.columns.includes(property));
      // A principal that the same save inserts has been checked itself.
      const isOwn = !view?.acrossTenants && write.needs?.some(need => need.foreignKey === foreignKey);
      if (isSet && !isOwn) references.push({ write, foreignKey });
    }
  }
  return references;
}

function neededOf({ tenant, foreignKeys }: EntityType): Property[] {
  return [...new Set([...(tenant ? [tenant] : []), ...foreignKeys.flatMap(({ properties }) => properties)])];
}

/** The rows' values. An entity that was attached may lack its tenant, or the rest of a composite foreign key. */
async function rowsOf(
  batches: Batches,
  references: readonly Reference[],
  view: View | undefined,
): Promise<(write: Write) => Snapshot> {
  const lookups = new Map<Write, Write>();
  for (const { write, foreignKey } of references) {
    const { kind, layout, key, values, type } = write;
    const needed =
      view?.acrossTenants && type.tenant ? [type.tenant, ...foreignKey.properties] : foreignKey.properties;
    if (kind === 'update' && valuesAt(values, needed).includes(undefined))
      lookups.set(write, matchByValues('update', layout, key, valuesAt(values, key)));
  }
  const stored = await batches.read([...lookups.values()], ({ type }) => neededOf(type));
  return write =>
    write.kind === 'delete' ? write.expected : (stored.get(lookups.get(write)!) ?? write.values);
}

/**
 * Refuses foreign keys that point at no row of their tenant. A row never changes its tenant, so this holds
 * without a lock. A delete stands for the links of a join table that it matches.
 */
export async function checkReferences(
  batches: Batches,
  writes: readonly Write[],
  view: View | undefined,
): Promise<void> {
  const references = referencesOf(writes, view);
  if (references.length === 0) return;
  const rowOf = await rowsOf(batches, references, view);
  const probes = references.flatMap(({ write, foreignKey }) => {
    const { properties, principal, principalKey } = foreignKey;
    const key = valuesAt(rowOf(write), properties);
    if (key.some(part => part == null)) return [];
    return { write, foreignKey, lookup: matchByValues('update', layoutOf(principal), principalKey, key) };
  });
  const lookups = probes.map(({ lookup }) => lookup);
  const tenantColumn = ({ type }: Write): Property[] => [type.tenant!];
  const found = await batches.read(lookups, tenantColumn, false);
  // A transaction's snapshot may be older than the principal, and a locking read sees past it.
  const missing = lookups.filter(lookup => !found.get(lookup));
  for (const [lookup, row] of await batches.read(missing, tenantColumn, true)) found.set(lookup, row);

  // Across tenants, a row without a tenant of its own must still not join two of them.
  const tenants = new Map<Write, unknown>();
  for (const { write, foreignKey, lookup } of probes) {
    const theirs = identityOfValue(found.get(lookup)?.[lookup.type.tenant!.index]);
    if (theirs === undefined) throw foreignRowError(foreignKey);
    if (!view?.acrossTenants) continue;
    const { tenant } = write.type;
    const own = tenant ? identityOfValue(rowOf(write)[tenant.index]) : (tenants.get(write) ?? theirs);
    if (own !== theirs) throw foreignRowError(foreignKey);
    tenants.set(write, own);
  }
}
