// MikroORM with a fork of the entity manager for each call, as for each request.
import { EntityCaseNamingStrategy, EntitySchema } from '@mikro-orm/core';
import { chunks, raiseTotal } from './shared.js';

const ROWS_PER_INSERT = 1000;
const PACKAGES = { sqlite: 'better-sqlite', postgres: 'postgresql', mariadb: 'mysql' };
const UNTRACKED = { disableIdentityMap: true };

class Product {}
class Order {}
class OrderLine {}
class ArchivedOrder {}

function entities() {
  const [id, integer, text] = [{ type: 'integer', primary: true }, { type: 'integer' }, { type: 'string' }];
  const order = {
    id,
    customerId: integer,
    status: text,
    total: integer,
    note: { type: 'string', nullable: true },
    paid: { type: 'boolean' },
    createdAt: { type: 'Date', length: 3 },
  };
  const schema = (type, tableName, properties) => new EntitySchema({ class: type, tableName, properties });
  return [
    schema(Product, 'products', { id, name: text, price: integer }),
    schema(Order, 'orders', { ...order, lines: { kind: '1:m', entity: () => OrderLine, mappedBy: 'order' } }),
    schema(OrderLine, 'orderLines', {
      id,
      order: { kind: 'm:1', entity: () => Order, fieldName: 'orderId' },
      product: { kind: 'm:1', entity: () => Product, fieldName: 'productId' },
      quantity: integer,
      unitPrice: integer,
    }),
    schema(ArchivedOrder, 'archivedOrders', order),
  ];
}

export async function open({ database, url, poolSize }) {
  const { MikroORM } = await import(`@mikro-orm/${PACKAGES[database]}`);
  const orm = await MikroORM.init({
    ...(database === 'sqlite' ? { dbName: url } : { clientUrl: url, pool: { min: poolSize, max: poolSize } }),
    entities: entities(),
    namingStrategy: EntityCaseNamingStrategy,
    forceUtcTimezone: true,
  });
  if (database === 'sqlite') await orm.em.execute('PRAGMA synchronous = OFF');
  const fork = () => orm.em.fork();
  const range = (first, last) => ({ id: { $gte: first, $lte: last } });
  const graph = strategy => (first, last) =>
    fork().find(Order, range(first, last), { orderBy: { id: 'asc' }, populate: ['lines.product'], strategy });
  return {
    byKey: id => fork().findOne(Order, id),
    filter: (status, least) =>
      fork().find(
        Order,
        { status, total: { $gte: least } },
        { orderBy: { total: 'asc', id: 'asc' }, limit: 50 },
      ),
    all: () => fork().findAll(Order, UNTRACKED),
    allTracked: () => fork().findAll(Order),
    graph: [graph('joined'), graph('select-in')],
    saveNew(given) {
      const em = fork();
      for (const { values, lines } of given) {
        const order = em.create(Order, { ...values });
        for (const { productId, quantity, unitPrice } of lines)
          em.create(OrderLine, { order, product: productId, quantity, unitPrice });
      }
      return em.flush();
    },
    async change(first, last) {
      const em = fork();
      (await em.find(Order, range(first, last), { orderBy: { id: 'asc' } })).forEach(raiseTotal);
      await em.flush();
    },
    bulkInsert: rows =>
      fork().transactional(async em => {
        for (const chunk of chunks(rows, ROWS_PER_INSERT)) await em.insertMany(ArchivedOrder, chunk);
      }),
    close: () => orm.close(),
  };
}
