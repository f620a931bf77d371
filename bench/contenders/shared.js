// What an application would write for itself where its library has no unit of work or includes.
export function chunks(items, size) {
  const all = [];
  for (let start = 0; start < items.length; start += size) all.push(items.slice(start, start + size));
  return all;
}

export function sqlTimestamp(date) {
  return date.toISOString().slice(0, 23).replace('T', ' ');
}

/** Gives each order its lines. */
export function withLines(orders, lines) {
  const byOrder = new Map();
  for (const order of orders) byOrder.set(order.id, (order.lines = []));
  for (const line of lines) byOrder.get(line.orderId).push(line);
  return orders;
}

/** The lines of new orders, given the keys that the orders got. */
export function linesOf(orders, ids) {
  const rows = [];
  orders.forEach(({ lines }, index) => {
    for (const { productId, quantity, unitPrice } of lines)
      rows.push({ orderId: ids[index], productId, quantity, unitPrice });
  });
  return rows;
}

/** InnoDB numbers the rows of one INSERT consecutively, and reports the first. */
export function idsFrom(first, count) {
  return Array.from({ length: count }, (_, index) => Number(first) + index);
}

/** The change that the `change` workload makes to each order. */
export function raiseTotal(order) {
  order.total += (order.id % 7) + 1;
}

/** MariaDB's fastest way to give many rows each their own total. Its parameter is `totalsAsJson`. */
export const TOTALS_COLUMNS = "'$[*]' COLUMNS (id INT PATH '$[0]', total INT PATH '$[1]')";

export function totalsAsJson(orders) {
  return JSON.stringify(orders.map(({ id, total }) => [id, total]));
}
