// The statements of the contenders that use only a driver, with `?` for parameters.
import { LINE_COLUMNS, ORDER_COLUMNS } from '../shop/data.js';
import { withLines } from './shared.js';

const list = names => names.map(name => `"${name}"`).join(', ');
const ORDERS = `SELECT "id", ${list(ORDER_COLUMNS)} FROM "orders"`;

export const SQL = {
  all: ORDERS,
  byKey: `${ORDERS} WHERE "id" = ?`,
  filter: `${ORDERS} WHERE "status" = ? AND "total" >= ? ORDER BY "total", "id" LIMIT 50`,
  range: `${ORDERS} WHERE "id" BETWEEN ? AND ? ORDER BY "id"`,
  lines: `SELECT l."id", l."orderId", l."productId", l."quantity", l."unitPrice", p."name", p."price"
    FROM "orderLines" l JOIN "products" p ON p."id" = l."productId" WHERE l."orderId" BETWEEN ? AND ?`,
  intoOrders: `"orders" (${list(ORDER_COLUMNS)})`,
  intoLines: `"orderLines" (${list(LINE_COLUMNS)})`,
  intoArchive: `"archivedOrders" (${list(ORDER_COLUMNS)})`,
};

export function respelled(respell) {
  return Object.fromEntries(Object.entries(SQL).map(([name, sql]) => [name, respell(sql)]));
}

export function insertSql(into, width, rows) {
  const row = `(${Array(width).fill('?').join()})`;
  return `INSERT INTO ${into} VALUES ${Array(rows).fill(row).join()}`;
}

export function lineOf(row) {
  const product = { id: row[2], name: row[5], price: row[6] };
  return { id: row[0], orderId: row[1], productId: row[2], quantity: row[3], unitPrice: row[4], product };
}

/** The reads of a driver whose `query` gives a promise of rows as arrays. */
export function serverReads(query, sql, orderOf) {
  return {
    byKey: async id => orderOf((await query(sql.byKey, [id]))[0]),
    filter: async (status, least) => (await query(sql.filter, [status, least])).map(orderOf),
    all: async () => (await query(sql.all, [])).map(orderOf),
    async graph(first, last) {
      const [orders, lines] = await Promise.all([
        query(sql.range, [first, last]),
        query(sql.lines, [first, last]),
      ]);
      return withLines(orders.map(orderOf), lines.map(lineOf));
    },
  };
}

/** Adds an order's values to a statement's parameters, for a database without booleans or dates. */
export function pushOrder(parameters, order, timestamp) {
  const { customerId, status, total, note, paid, createdAt } = order;
  parameters.push(customerId, status, total, note, paid ? 1 : 0, timestamp(createdAt));
  return parameters;
}
