import { checkOptionNames, QueryError } from '../../errors/index.js';
import type { EntityType } from '../../model/metadata.js';
import { hasTenantColumns } from '../../model/scoping.js';
import type { QueryContext } from '../../query/context.js';
import { Batches } from '../saving/batches.js';
import { checkReferences } from '../saving/tenant-checks.js';
import { orderWrites } from '../saving/write-order.js';
import type { Write } from '../saving/write.js';
import { rootsOfBulk } from './bulk-roots.js';
import { BULK_OPTIONS, isRowSource, writeInBatches, type BulkOptions } from './bulk-rows.js';

export async function bulkInsert(
  context: QueryContext,
  type: EntityType,
  source: unknown,
  options: BulkOptions = {},
): Promise<number> {
  checkOptionNames(options, BULK_OPTIONS, 'bulkInsert()');
  if (!isRowSource(source))
    throw new QueryError(`${type.name}.bulkInsert takes an array, or any other iterable of rows.`);
  return writeInBatches(context, type, source, options, async (session, { rows, items }, following) => {
    const batches = new Batches(session, context.view, options);
    const roots = await rootsOfBulk(context, session, type, rows, options);
    const needsKeys = items.length > 0 || type.inheritance === 'tablePerType';
    const runs = keepsOrder(type) ? batches.runsOf(rows) : [rows];
    const checksTenants = hasTenantColumns(context.metadata);
    // Later batches may join this one's statement where nothing else is to be done for their rows.
    const more = runs.length === 1 && !roots && !checksTenants ? following : undefined;
    for (const run of runs) await (needsKeys ? batches.send(run) : batches.load(run, more));
    await insertItems(context, batches, items);
    if (checksTenants) await checkReferences(batches, rows, context.view);
    await roots?.advance();
  });
}

/** A row may point at an earlier one of the same table. */
export function keepsOrder(type: EntityType): boolean {
  return type.foreignKeys.some(({ principal }) => principal.root === type.root);
}

export async function insertItems(
  context: QueryContext,
  batches: Batches,
  items: readonly Write[],
): Promise<void> {
  for (const step of orderWrites(context.metadata, items)) await batches.load(step);
}
