// What every contender is asked to do. A contender has a method for each `operation`, or a list of methods
// where its manual offers several ways, of which the fastest counts.
import { newOrders, orderValues, SIZES, STATUSES, times } from './shop/data.js';

const ORDER_FIELDS = '"customerId", "status", "total", "note", "paid", "createdAt"';
const QUALIFIED_ORDER_FIELDS = ORDER_FIELDS.replace(/"\w+"/g, 'o.$&');

const someKey = call => [((call * 7919) % SIZES.orders) + 1];

function constant(make) {
  let made;
  return () => (made ??= make());
}

/**
 * - `input(call)` gives the arguments of the nth call.
 * - `targets` are Mortise's, as ratios to the driver, on SQLite and MariaDB and on PostgreSQL.
 * - `otherwise` names the workload that stands in for a contender without this operation.
 * - `written` selects what a write leaves behind, and `undo` takes it back.
 */
export const WORKLOADS = [
  { operation: 'byKey', title: 'One row by key, built on each call', targets: [1.5, 1], input: someKey },
  {
    operation: 'byKeyCompiled',
    title: 'One row by key, compiled once',
    targets: [1.1, 0.8],
    input: someKey,
    otherwise: 'byKey',
  },
  {
    operation: 'filter',
    title: 'Filter, sort, 50 rows',
    targets: [1.15, 0.85],
    input: call => [STATUSES[call % STATUSES.length], 100 + ((call * 131) % 9000)],
  },
  { operation: 'all', title: '10,000 rows, untracked', targets: [1.1, 0.55], input: () => [] },
  {
    operation: 'allTracked',
    title: '10,000 rows, tracked',
    targets: [1.4, 0.8],
    input: () => [],
    otherwise: 'all',
  },
  {
    operation: 'graph',
    title: '100 orders with lines and products',
    targets: [1.2, 1],
    input: call => [(call % 100) * 100 + 1, (call % 100) * 100 + 100],
  },
  {
    operation: 'saveNew',
    title: 'Save 100 new orders of 10 lines',
    targets: [1.6, 1.3],
    input: constant(() => [newOrders(100, 10)]),
    written: `SELECT ${QUALIFIED_ORDER_FIELDS}, l."productId", l."quantity", l."unitPrice" FROM "orders" o
      LEFT JOIN "orderLines" l ON l."orderId" = o."id" WHERE o."id" > ${SIZES.orders} ORDER BY o."total", l."productId"`,
    undo: store => store.restoreOrders(),
  },
  {
    operation: 'change',
    title: 'Load 1,000, change each, save',
    targets: [1.4, 1],
    input: () => [1, 1000],
    written: `SELECT "id", ${ORDER_FIELDS} FROM "orders" WHERE "id" <= 1100 ORDER BY "id"`,
    undo: store => store.restoreOrders(),
  },
  {
    operation: 'bulkInsert',
    title: 'Bulk insert 50,000',
    targets: [1.15, 1.1],
    input: constant(() => [times(50_000, orderValues)]),
    written: `SELECT ${ORDER_FIELDS} FROM "archivedOrders" ORDER BY "id"`,
    undo: store => store.emptyArchive(),
  },
];

export const COLD_IMPORT = { operation: 'import', title: 'Cold import, driver included', targets: [2, 1.3] };

export function workloadOf(operation) {
  return WORKLOADS.find(workload => workload.operation === operation);
}
