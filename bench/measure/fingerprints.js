// Reduces results to text that is equal only if the values and their types are.
import { createHash } from 'node:crypto';

const hash = value => createHash('sha1').update(JSON.stringify(value)).digest('hex');
const byId = (a, b) => a.id - b.id;

function lineValues({ id, quantity, unitPrice, product }) {
  return [id, quantity, unitPrice, product.id, product.name, product.price];
}

function orderValues(order, withLines) {
  const { id, customerId, status, total, note, paid, createdAt } = order;
  const lines = withLines ? [...order.lines].sort(byId).map(lineValues) : [];
  return [
    id,
    customerId,
    status,
    total,
    note === undefined ? 'absent' : note,
    paid,
    createdAt.getTime(),
    lines,
  ];
}

export function fingerprintOfResult(operation, result) {
  const orders = Array.isArray(result) ? result : [result];
  // Only these workloads ask for no order.
  if (operation.startsWith('all')) orders.sort(byId);
  return `${orders.length} rows, ${hash(orders.map(order => orderValues(order, operation === 'graph')))}`;
}

/** On SQLite each library writes timestamps in its own spelling. */
function instantOf(stored) {
  const lacksZone = typeof stored === 'string' && !/(?:Z|\+00:00)$/.test(stored);
  return new Date(lacksZone ? `${stored}Z` : stored).getTime();
}

export function fingerprintOfRows(rows) {
  return `${rows.length} rows, ${hash(rows.map(row => Object.values({ ...row, createdAt: instantOf(row.createdAt) })))}`;
}
