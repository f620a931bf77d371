import type { Batch, InsertShape } from '../../sql/write-dialect.js';
import { storedJson } from '../shared/query-syntax.js';
import { chunksOf } from '../shared/write-batches.js';
import { canLoad, type BulkTarget } from './bulk-load.js';
import { quote, quoteTable } from './syntax.js';
import type { TypedColumn } from './values.js';
import { LIMITS } from './writes-rows.js';

/** Below this, the two further round trips cost more than the protocol saves. */
const FEWEST_ROWS = 500;

/**
 * Loads rows through the protocol's bulk copy. That needs the columns' real types, so it asks for them, and
 * leaves a table with one that the driver would not carry exactly to `otherwise`.
 */
export function bulkLoad(shape: InsertShape, otherwise: Batch<unknown>): Batch<unknown> {
  const names = shape.columns.map(({ column }) => column);
  // The driver does not escape the names.
  const isPlain = shape.columns.every(({ column, type }) => !column.includes(']') && type.kind !== 'native');
  if (names.length === 0 || !isPlain) return otherwise;
  const [table, list] = [quoteTable(shape.table), names.map(quote).join(', ')];
  return async (session, rows, options) => {
    if (rows.length < FEWEST_ROWS) return otherwise(session, rows, options);
    const [described] = await session.resultSets(`SELECT TOP (0) ${list} FROM ${table}`, [], options);
    const columns = (described.columns as readonly TypedColumn[]).map(({ sqlType }, at) => ({
      ...sqlType,
      name: names[at],
    }));
    if (!columns.every(canLoad)) return otherwise(session, rows, options);
    function* chunks(): Iterable<string> {
      yield JSON.stringify({ table, columns } satisfies BulkTarget);
      for (const chunk of chunksOf(rows, LIMITS))
        yield storedJson(
          chunk.map(row => row.map(value => (typeof value === 'bigint' ? String(value) : value))),
        );
    }
    return session.copy(`INSERT BULK ${table} (${list})`, chunks(), options);
  };
}
