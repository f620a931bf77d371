// Kysely passes the driver's rows on as they are, so booleans and dates are converted here where they need it.
import { Kysely, MysqlDialect, PostgresDialect, sql, SqliteDialect } from 'kysely';
import { chunks, idsFrom, linesOf, raiseTotal, TOTALS_COLUMNS, totalsAsJson, withLines } from './shared.js';

const ROWS_PER_INSERT = 1000;

const DIALECTS = {
  async 'better-sqlite3'(url) {
    const database = new (await import('better-sqlite3')).default(url);
    database.pragma('synchronous = OFF');
    return new SqliteDialect({ database });
  },
  async pg(url, max) {
    const { Pool } = await import('pg');
    return new PostgresDialect({ pool: new Pool({ connectionString: url, max, idleTimeoutMillis: 0 }) });
  },
  async postgres(url, max) {
    const { PostgresJSDialect } = await import('kysely-postgres-js');
    return new PostgresJSDialect({ postgres: (await import('postgres')).default(url, { max }) });
  },
  async mysql2(uri, connectionLimit) {
    const { createPool } = await import('mysql2');
    return new MysqlDialect({ pool: createPool({ uri, connectionLimit, timezone: 'Z', trace: false }) });
  },
};

const TOTALS = {
  sqlite: orders => sql`UPDATE orders SET total = v.value ->> 1 FROM json_each(${totalsAsJson(orders)}) v
    WHERE orders.id = v.value ->> 0`,
  postgres(orders) {
    const column = name => `{${orders.map(order => order[name]).join()}}`;
    return sql`UPDATE orders o SET total = v.total
      FROM unnest(${column('id')}::text::int[], ${column('total')}::text::int[]) v(id, total) WHERE o.id = v.id`;
  },
  mariadb: orders => sql`UPDATE JSON_TABLE(${totalsAsJson(orders)}, ${sql.raw(TOTALS_COLUMNS)}) v
    STRAIGHT_JOIN orders o ON o.id = v.id SET o.total = v.total`,
};

function lineOf({ id, orderId, productId, quantity, unitPrice, name, price }) {
  return { id, orderId, productId, quantity, unitPrice, product: { id: productId, name, price } };
}

export async function open({ database, driver, url, poolSize }) {
  const db = new Kysely({ dialect: await DIALECTS[driver](url, poolSize) });
  const read = rows => {
    if (database === 'postgres') return rows;
    for (const row of rows) {
      row.paid = row.paid === 1;
      if (database === 'sqlite') row.createdAt = new Date(row.createdAt);
    }
    return rows;
  };
  const stored = order =>
    database === 'sqlite'
      ? { ...order, paid: Number(order.paid), createdAt: order.createdAt.toISOString() }
      : order;
  const orders = () => db.selectFrom('orders').selectAll();
  const run = async query => read(await query.execute());
  const range = (first, last) => run(orders().where('id', '>=', first).where('id', '<=', last).orderBy('id'));
  const compiled = orders().where('id', '=', 0).compile();

  const insertOrders = async (tx, rows) => {
    const insert = tx.insertInto('orders').values(rows);
    if (database === 'mariadb') return idsFrom((await insert.executeTakeFirst()).insertId, rows.length);
    return (await insert.returning('id').execute()).map(({ id }) => id);
  };
  return {
    byKey: async id => (await run(orders().where('id', '=', id)))[0],
    byKeyCompiled: async id => read((await db.executeQuery({ ...compiled, parameters: [id] })).rows)[0],
    filter: (status, least) =>
      run(
        orders()
          .where('status', '=', status)
          .where('total', '>=', least)
          .orderBy('total')
          .orderBy('id')
          .limit(50),
      ),
    all: () => run(orders()),
    async graph(first, last) {
      const lines = db
        .selectFrom('orderLines as l')
        .innerJoin('products as p', 'p.id', 'l.productId')
        .selectAll('l')
        .select(['p.name', 'p.price'])
        .where('l.orderId', '>=', first)
        .where('l.orderId', '<=', last);
      const [found, rows] = await Promise.all([range(first, last), lines.execute()]);
      return withLines(found, rows.map(lineOf));
    },
    saveNew: given =>
      db.transaction().execute(async tx => {
        const ids = await insertOrders(
          tx,
          given.map(({ values }) => stored(values)),
        );
        await tx.insertInto('orderLines').values(linesOf(given, ids)).execute();
      }),
    async change(first, last) {
      const loaded = await range(first, last);
      loaded.forEach(raiseTotal);
      await TOTALS[database](loaded).execute(db);
    },
    bulkInsert: rows =>
      db.transaction().execute(async tx => {
        for (const chunk of chunks(rows, ROWS_PER_INSERT))
          await tx.insertInto('archivedOrders').values(chunk.map(stored)).execute();
      }),
    close: () => db.destroy(),
  };
}
