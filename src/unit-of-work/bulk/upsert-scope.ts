// What tenants, filters, soft delete and stamps add to an upsert.
import { UniqueViolationError } from '../../errors/index.js';
import type { Node } from '../../expressions/node.js';
import { countNode } from '../../expressions/nodes/reductions.js';
import { plainStep } from '../../expressions/nodes/steps.js';
import { withDerived, type EntityType, type Index, type Property } from '../../model/metadata.js';
import { SOFT_DELETE_FILTER } from '../../model/scoping.js';
import { identityOfValue } from '../../query/keys/identity.js';
import { amongKeys, unfilteredRows } from '../../query/keys/key-sets.js';
import { runQuery, type Invocation } from '../../query/run/execution.js';
import { liveMarks } from '../../query/scoping/stamper.js';
import { setNode } from '../../query/set-node.js';
import { whereLive } from '../../query/write/soft-cascade.js';
import type { Batches } from '../saving/batches.js';
import { matchByValues, matchLive } from '../saving/matches.js';
import type { Write } from '../saving/write.js';
import { valuesAt } from '../tracking/entry.js';
import { plainKeysOf } from './bulk-roots.js';

/** The unique index on these properties, if it leaves deleted rows out. */
export function liveIndexOn({ root }: EntityType, on: readonly Property[]): Index | undefined {
  const isOn = ({ parts }: Index): boolean =>
    parts.length === on.length && parts.every((part, at) => part.on === on[at]);
  if (!root.softDelete || on === root.key) return undefined;
  return withDerived(root)
    .flatMap(type => type.indexes)
    .find(index => index.unique && index.ignoresDeleted && isOn(index));
}

/** Finds the stored row that a given one meets. */
export function matchByUniqueKey({ layout, type, values }: Write, on: readonly Property[]): Write {
  const match = matchByValues('update', layout, on, valuesAt(values, on));
  return liveIndexOn(type, on) ? matchLive(match) : match;
}

/** What an existing row gets besides the `given` properties: it is live again, and stamped as updated. */
export function withManaged(type: EntityType, given: Property[], mayUpdate: boolean): Property[] {
  if (!type.softDelete && !type.stamps) return given;
  const written = mayUpdate ? [...given, ...liveMarks(type).map(([property]) => property)] : given;
  const stamps = written.length > 0 ? [type.stamps?.updatedAt, type.stamps?.updatedBy] : [];
  return [...new Set([...written, ...stamps.filter(stamp => stamp !== undefined)])];
}

function hiddenRowError({ name }: EntityType, on: readonly Property[]): UniqueViolationError {
  const properties = on.map(property => property.name);
  return new UniqueViolationError(
    `A row given to ${name}.upsert has the ${properties.join(' and ')} of one that a filter or the tenant puts out of reach.`,
    { set: name, properties },
  );
}

/** A row that a named filter hides can be neither updated nor inserted a second time. */
export async function checkNoneIsHidden(
  rows: readonly Write[],
  on: readonly Property[],
  invocation: Invocation,
): Promise<void> {
  const [{ type }] = rows;
  const keys = plainKeysOf(rows, on);
  const count = async (source: Node): Promise<number> => {
    let total = 0;
    for (const some of amongKeys(liveIndexOn(type, on) ? whereLive(source, type, true) : source, on, keys))
      total += (await runQuery(countNode(some), invocation))[0] as number;
    return total;
  };
  const stored = await count(unfilteredRows(type));
  if (stored > 0 && stored > (await count(plainStep('ignoreFilters', setNode(type), SOFT_DELETE_FILTER))))
    throw hiddenRowError(type, on);
}

/**
 * Only the upsert itself can tell without a race which rows it met. So this comes after it, in its
 * transaction, which never commits if one of them is another tenant's.
 */
export async function checkMetOwnRows(
  batches: Batches,
  rows: readonly Write[],
  on: readonly Property[],
): Promise<void> {
  const [{ type }] = rows;
  const { tenant } = type;
  if (!tenant || on.includes(tenant)) return;
  const lookups = rows.map(row => matchByUniqueKey(row, on));
  const stored = await batches.read(lookups, () => [tenant]);
  const isOwn = ({ values }: Write, at: number): boolean =>
    identityOfValue(stored.get(lookups[at])?.[tenant.index]) === identityOfValue(values[tenant.index]);
  if (!rows.every(isOwn)) throw hiddenRowError(type, on);
}
