// Prepared statements, rows as arrays, and a mapper written for each.
import Sqlite from 'better-sqlite3';
import { insertSql, lineOf, pushOrder, SQL } from './raw-sql.js';
import { chunks, raiseTotal, withLines } from './shared.js';

const ROWS_PER_INSERT = 100;
const iso = date => date.toISOString();

export function orderOf(row) {
  const [paid, createdAt] = [row[5] === 1, new Date(row[6])];
  return { id: row[0], customerId: row[1], status: row[2], total: row[3], note: row[4], paid, createdAt };
}

export function open({ url }) {
  const db = new Sqlite(url);
  db.pragma('synchronous = OFF');
  const [all, byKey, filter, range, lines] = ['all', 'byKey', 'filter', 'range', 'lines'].map(name =>
    db.prepare(SQL[name]).raw(),
  );
  const addOrder = db.prepare(insertSql(SQL.intoOrders, 6, 1));
  const addLine = db.prepare(insertSql(SQL.intoLines, 4, 1));
  const archiveOne = db.prepare(insertSql(SQL.intoArchive, 6, 1));
  const archiveMany = db.prepare(insertSql(SQL.intoArchive, 6, ROWS_PER_INSERT));
  const setTotal = db.prepare('UPDATE "orders" SET "total" = ? WHERE "id" = ?');
  const archiveEach = orders => {
    for (const order of orders) archiveOne.run(...pushOrder([], order, iso));
  };
  return {
    byKey: id => orderOf(byKey.get(id)),
    filter: (status, least) => filter.all(status, least).map(orderOf),
    all: () => all.all().map(orderOf),
    graph: (first, last) =>
      withLines(range.all(first, last).map(orderOf), lines.all(first, last).map(lineOf)),
    saveNew: db.transaction(orders => {
      for (const { values, lines } of orders) {
        const id = addOrder.run(...pushOrder([], values, iso)).lastInsertRowid;
        for (const line of lines) addLine.run(id, line.productId, line.quantity, line.unitPrice);
      }
    }),
    change: db.transaction((first, last) => {
      for (const order of range.all(first, last).map(orderOf)) {
        raiseTotal(order);
        setTotal.run(order.total, order.id);
      }
    }),
    bulkInsert: [
      db.transaction(archiveEach),
      db.transaction(orders => {
        for (const chunk of chunks(orders, ROWS_PER_INSERT)) {
          if (chunk.length < ROWS_PER_INSERT) archiveEach(chunk);
          else archiveMany.run(...chunk.reduce((parameters, order) => pushOrder(parameters, order, iso), []));
        }
      }),
    ],
    close: () => db.close(),
  };
}
