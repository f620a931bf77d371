// Drizzle at its fastest: generated mappers (`jit`), and prepared statements wherever a query's form is fixed.
import { and, between, eq, getColumns, gte, sql } from 'drizzle-orm';
import { shopSchema } from './drizzle-schema.js';
import { chunks, idsFrom, linesOf, raiseTotal, TOTALS_COLUMNS, totalsAsJson, withLines } from './shared.js';

const ROWS_PER_INSERT = 1000;
const { placeholder } = sql;

const CLIENTS = {
  async 'better-sqlite3'(url) {
    const client = new (await import('better-sqlite3')).default(url);
    client.pragma('synchronous = OFF');
    return { module: 'better-sqlite3', client, close: () => client.close() };
  },
  async pg(url, max) {
    const client = new (await import('pg')).Pool({ connectionString: url, max, idleTimeoutMillis: 0 });
    return { module: 'node-postgres', client, close: () => client.end() };
  },
  async postgres(url, max) {
    const client = (await import('postgres')).default(url, { max });
    return { module: 'postgres-js', client, close: () => client.end() };
  },
  async mysql2(uri, connectionLimit) {
    const client = (await import('mysql2/promise')).createPool({ uri, connectionLimit, trace: false });
    return { module: 'mysql2', client, close: () => client.end() };
  },
};

function reads(db, database, { orders, orderLines, products }) {
  // SQLite's statements answer at once through `all`, which spares them a promise.
  const rowsOf =
    database === 'sqlite' ? (query, values) => query.all(values) : (query, values) => query.execute(values);
  const prepared = (name, query) => {
    const statement = query.prepare(name);
    return values => rowsOf(statement, values);
  };
  const select = () => db.select().from(orders);
  const inRange = column => between(column, placeholder('first'), placeholder('last'));
  const matches = and(eq(orders.status, placeholder('status')), gte(orders.total, placeholder('least')));

  const all = prepared('all', select());
  const byKey = prepared('byKey', select().where(eq(orders.id, placeholder('id'))));
  const filter = prepared('filter', select().where(matches).orderBy(orders.total, orders.id).limit(50));
  const range = prepared('range', select().where(inRange(orders.id)).orderBy(orders.id));
  const lines = prepared(
    'lines',
    db
      .select({ ...getColumns(orderLines), product: getColumns(products) })
      .from(orderLines)
      .innerJoin(products, eq(products.id, orderLines.productId))
      .where(inRange(orderLines.orderId)),
  );
  const graph = [
    async (first, last) =>
      withLines(...(await Promise.all([range({ first, last }), lines({ first, last })]))),
  ];
  // Relational queries need LATERAL, which MariaDB lacks.
  if (database !== 'mariadb') {
    const where = { id: { gte: placeholder('first'), lte: placeholder('last') } };
    const query = db.query.orders.findMany({
      where,
      orderBy: { id: 'asc' },
      with: { lines: { with: { product: true } } },
    });
    const nested = prepared('nested', query);
    graph.push((first, last) => nested({ first, last }));
  }
  return {
    range,
    byKey: async id => (await rowsOf(select().where(eq(orders.id, id))))[0],
    byKeyCompiled: database === 'sqlite' ? id => byKey({ id })[0] : async id => (await byKey({ id }))[0],
    filter: (status, least) => filter({ status, least }),
    all: () => all(),
    graph,
  };
}

function sqliteWrites(db, { orders, orderLines, archivedOrders }, range) {
  const inserting = table => {
    const names = Object.keys(getColumns(table)).filter(name => name !== 'id');
    return db
      .insert(table)
      .values(Object.fromEntries(names.map(name => [name, placeholder(name)])))
      .prepare();
  };
  const [addOrder, addLine, archive] = [orders, orderLines, archivedOrders].map(inserting);
  const setTotal = db
    .update(orders)
    .set({ total: placeholder('total') })
    .where(eq(orders.id, placeholder('id')))
    .prepare();
  return {
    saveNew: given =>
      db.transaction(() => {
        const ids = given.map(({ values }) => addOrder.run(values).lastInsertRowid);
        for (const line of linesOf(given, ids)) addLine.run(line);
      }),
    change: (first, last) =>
      db.transaction(() => {
        for (const order of range({ first, last })) {
          raiseTotal(order);
          setTotal.run(order);
        }
      }),
    bulkInsert: rows => db.transaction(() => rows.forEach(row => archive.run(row))),
  };
}

function serverWrites(db, database, { orders, orderLines, archivedOrders }, range) {
  const isPostgres = database === 'postgres';
  const insertOrders = async (tx, rows) => {
    const insert = tx.insert(orders).values(rows);
    if (isPostgres) return (await insert.returning({ id: orders.id })).map(({ id }) => id);
    return idsFrom((await insert)[0].insertId, rows.length);
  };
  // Drizzle has no call that gives many rows each their own value, so these are the drivers' statements.
  const setTotals = loaded => {
    if (!isPostgres) {
      return db.execute(sql`UPDATE JSON_TABLE(${totalsAsJson(loaded)}, ${sql.raw(TOTALS_COLUMNS)}) v
        STRAIGHT_JOIN orders o ON o.id = v.id SET o.total = v.total`);
    }
    const column = name => `{${loaded.map(order => order[name]).join()}}`;
    return db
      .update(orders)
      .set({ total: sql`v.total` })
      .from(sql`unnest(${column('id')}::text::int[], ${column('total')}::text::int[]) v(id, total)`)
      .where(eq(orders.id, sql`v.id`));
  };
  return {
    saveNew: given =>
      db.transaction(async tx => {
        const ids = await insertOrders(
          tx,
          given.map(({ values }) => values),
        );
        await tx.insert(orderLines).values(linesOf(given, ids));
      }),
    async change(first, last) {
      const loaded = await range({ first, last });
      loaded.forEach(raiseTotal);
      await setTotals(loaded);
    },
    bulkInsert: rows =>
      db.transaction(async tx => {
        for (const chunk of chunks(rows, ROWS_PER_INSERT)) await tx.insert(archivedOrders).values(chunk);
      }),
  };
}

export async function open({ database, driver, url, poolSize }) {
  const schema = await shopSchema(database);
  const { module, client, close } = await CLIENTS[driver](url, poolSize);
  const { drizzle } = await import(`drizzle-orm/${module}`);
  const db = drizzle({ client, relations: schema.relations, jit: true });
  const { range, ...reading } = reads(db, database, schema);
  const writing =
    database === 'sqlite' ? sqliteWrites(db, schema, range) : serverWrites(db, database, schema, range);
  return { ...reading, ...writing, close };
}
