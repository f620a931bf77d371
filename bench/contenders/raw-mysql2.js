// Prepared statements, rows as arrays, and many rows to each write.
import { createPool } from 'mysql2/promise';
import { insertSql, pushOrder, respelled, serverReads } from './raw-sql.js';
import {
  chunks,
  idsFrom,
  linesOf,
  raiseTotal,
  sqlTimestamp,
  TOTALS_COLUMNS,
  totalsAsJson,
} from './shared.js';

const ROWS_PER_INSERT = 1000;
const SQL = respelled(sql => sql.replaceAll('"', '`'));
const SET_TOTALS = `UPDATE JSON_TABLE(?, ${TOTALS_COLUMNS}) v STRAIGHT_JOIN orders o ON o.id = v.id SET o.total = v.total`;

function orderOf(row) {
  const paid = row[5] === 1;
  return {
    id: row[0],
    customerId: row[1],
    status: row[2],
    total: row[3],
    note: row[4],
    paid,
    createdAt: row[6],
  };
}

const addOrder = (parameters, order) => pushOrder(parameters, order, sqlTimestamp);

function addLine(parameters, { orderId, productId, quantity, unitPrice }) {
  parameters.push(orderId, productId, quantity, unitPrice);
  return parameters;
}

export function open({ url, poolSize }) {
  const pool = createPool({
    uri: url,
    connectionLimit: poolSize,
    timezone: 'Z',
    rowsAsArray: true,
    trace: false,
  });
  const query = async (sql, values) => (await pool.execute(sql, values))[0];
  const texts = new Map();
  const insert = (connection, into, rows, add) => {
    const parameters = rows.reduce(add, []);
    const key = into + rows.length;
    if (!texts.has(key)) texts.set(key, insertSql(into, parameters.length / rows.length, rows.length));
    return connection.execute(texts.get(key), parameters);
  };
  const transaction = async work => {
    const connection = await pool.getConnection();
    await connection.beginTransaction();
    await work(connection);
    await connection.commit();
    connection.release();
  };
  return {
    ...serverReads(query, SQL, orderOf),
    saveNew: orders =>
      transaction(async connection => {
        const values = orders.map(order => order.values);
        const [{ insertId }] = await insert(connection, SQL.intoOrders, values, addOrder);
        await insert(connection, SQL.intoLines, linesOf(orders, idsFrom(insertId, orders.length)), addLine);
      }),
    async change(first, last) {
      const orders = (await query(SQL.range, [first, last])).map(orderOf);
      orders.forEach(raiseTotal);
      await query(SET_TOTALS, [totalsAsJson(orders)]);
    },
    bulkInsert: orders =>
      transaction(async connection => {
        for (const chunk of chunks(orders, ROWS_PER_INSERT))
          await insert(connection, SQL.intoArchive, chunk, addOrder);
      }),
    close: () => pool.end(),
  };
}
