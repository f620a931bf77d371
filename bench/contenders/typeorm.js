// TypeORM, with `insert` in place of the slower cascading `save` wherever rows are new.
import { Between, DataSource, EntitySchema, MoreThanOrEqual } from 'typeorm';
import { chunks, linesOf, raiseTotal } from './shared.js';

const ROWS_PER_INSERT = 1000;

const CONNECTIONS = {
  sqlite: url => ({
    type: 'better-sqlite3',
    database: url,
    prepareDatabase: db => db.pragma('synchronous = OFF'),
  }),
  postgres: (url, poolSize) => ({ type: 'postgres', url, poolSize, extra: { idleTimeoutMillis: 0 } }),
  mariadb: (url, poolSize) => ({ type: 'mariadb', url, poolSize, timezone: 'Z', trace: false }),
};

function entities(database) {
  const [id, integer, text] = [
    { type: Number, primary: true, generated: true },
    { type: Number },
    { type: String },
  ];
  const order = {
    id,
    customerId: integer,
    status: text,
    total: integer,
    note: { type: String, nullable: true },
    paid: { type: Boolean },
    createdAt: { type: database === 'postgres' ? 'timestamptz' : 'datetime', precision: 3 },
  };
  const schema = (name, columns, relations) =>
    new EntitySchema({ name, tableName: name, columns, relations });
  const reference = (target, name) => ({ type: 'many-to-one', target, joinColumn: { name } });
  return [
    schema('products', { id, name: text, price: integer }),
    schema('orders', order, { lines: { type: 'one-to-many', target: 'orderLines', inverseSide: 'order' } }),
    schema(
      'orderLines',
      { id, orderId: integer, productId: integer, quantity: integer, unitPrice: integer },
      { order: reference('orders', 'orderId'), product: reference('products', 'productId') },
    ),
    schema('archivedOrders', order),
  ];
}

export async function open({ database, url, poolSize }) {
  const source = new DataSource({ ...CONNECTIONS[database](url, poolSize), entities: entities(database) });
  await source.initialize();
  const orders = source.getRepository('orders');
  const range = (first, last) => ({ where: { id: Between(first, last) }, order: { id: 'ASC' } });
  const insertOnly = (manager, table, rows) =>
    manager.createQueryBuilder().insert().into(table).values(rows).updateEntity(false).execute();
  return {
    byKey: id => orders.findOneBy({ id }),
    filter: (status, least) =>
      orders.find({
        where: { status, total: MoreThanOrEqual(least) },
        order: { total: 'ASC', id: 'ASC' },
        take: 50,
      }),
    all: () => orders.find(),
    graph: (first, last) => orders.find({ ...range(first, last), relations: { lines: { product: true } } }),
    saveNew: given =>
      source.transaction(async manager => {
        const { identifiers } = await manager.insert(
          'orders',
          given.map(({ values }) => ({ ...values })),
        );
        await insertOnly(
          manager,
          'orderLines',
          linesOf(
            given,
            identifiers.map(({ id }) => id),
          ),
        );
      }),
    async change(first, last) {
      const loaded = await orders.find(range(first, last));
      loaded.forEach(raiseTotal);
      // `save` would read every row again before it sends the same updates.
      await source.transaction(async manager => {
        for (const { id, total } of loaded) await manager.update('orders', id, { total });
      });
    },
    bulkInsert: rows =>
      source.transaction(async manager => {
        for (const chunk of chunks(rows, ROWS_PER_INSERT)) await insertOnly(manager, 'archivedOrders', chunk);
      }),
    close: () => source.destroy(),
  };
}
