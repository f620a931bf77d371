// What pg and postgres.js share: prepared statements, `unnest` for batches and COPY for bulk.
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { LINE_COLUMNS, ORDER_COLUMNS } from '../shop/data.js';
import { respelled, serverReads } from './raw-sql.js';
import { chunks, linesOf, raiseTotal } from './shared.js';

const ROWS_PER_COPY_CHUNK = 1000;

const SQL = respelled(sql => sql.split('?').reduce((text, part, index) => `${text}$${index}${part}`));
const ADD_ORDERS = `INSERT INTO ${SQL.intoOrders} SELECT * FROM
  unnest($1::int[], $2::text[], $3::int[], $4::text[], $5::text[]::boolean[], $6::text[]::timestamptz[]) RETURNING "id"`;
const ADD_LINES = `INSERT INTO ${SQL.intoLines} SELECT * FROM unnest($1::int[], $2::int[], $3::int[], $4::int[])`;
const SET_TOTALS = `UPDATE "orders" o SET "total" = v.total FROM unnest($1::int[], $2::int[]) v(id, total) WHERE o."id" = v.id`;

function orderOf(row) {
  return {
    id: row[0],
    customerId: row[1],
    status: row[2],
    total: row[3],
    note: row[4],
    paid: row[5],
    createdAt: row[6],
  };
}

const columnsOf = (rows, names) => names.map(name => rows.map(row => row[name]));
const asText = order => ({ ...order, paid: String(order.paid), createdAt: order.createdAt.toISOString() });

function copyField(text) {
  if (text === null) return '\\N';
  return /[\\\t\n\r]/.test(text) ? JSON.stringify(text).slice(1, -1) : text;
}

function* copyText(orders) {
  for (const chunk of chunks(orders, ROWS_PER_COPY_CHUNK)) {
    let text = '';
    for (const { customerId, status, total, note, paid, createdAt } of chunk) {
      text += `${customerId}\t${copyField(status)}\t${total}\t${copyField(note)}\t${paid ? 't' : 'f'}\t${createdAt.toISOString()}\n`;
    }
    yield text;
  }
}

/** `query` gives rows as arrays, `transaction` hands its work a `query`, and `copy` hands its work a stream. */
export function operationsOn({ query, transaction, copy, close }) {
  return {
    ...serverReads(query, SQL, orderOf),
    saveNew: orders =>
      transaction(async query => {
        const values = orders.map(order => asText(order.values));
        const ids = (await query(ADD_ORDERS, columnsOf(values, ORDER_COLUMNS))).map(([id]) => id);
        await query(ADD_LINES, columnsOf(linesOf(orders, ids), LINE_COLUMNS));
      }),
    async change(first, last) {
      const orders = (await query(SQL.range, [first, last])).map(orderOf);
      orders.forEach(raiseTotal);
      await query(SET_TOTALS, columnsOf(orders, ['id', 'total']));
    },
    bulkInsert: orders =>
      copy(`COPY ${SQL.intoArchive} FROM STDIN`, stream => pipeline(Readable.from(copyText(orders)), stream)),
    close,
  };
}
