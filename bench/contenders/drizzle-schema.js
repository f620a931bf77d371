import { defineRelations } from 'drizzle-orm';

const COLUMNS = {
  async sqlite() {
    const { sqliteTable, integer, text, customType } = await import('drizzle-orm/sqlite-core');
    const timestamp = customType({
      dataType: () => 'datetime',
      toDriver: date => date.toISOString(),
      fromDriver: stored => new Date(stored),
    });
    const boolean = () => integer({ mode: 'boolean' });
    return { table: sqliteTable, key: () => integer().primaryKey(), integer, text, boolean, timestamp };
  },
  async postgres() {
    const { pgTable, integer, text, boolean, timestamp } = await import('drizzle-orm/pg-core');
    const key = () => integer().primaryKey().generatedByDefaultAsIdentity();
    return {
      table: pgTable,
      key,
      integer,
      text,
      boolean,
      timestamp: () => timestamp({ withTimezone: true }),
    };
  },
  async mariadb() {
    const { mysqlTable, int, text, boolean, datetime } = await import('drizzle-orm/mysql-core');
    const key = () => int().primaryKey().autoincrement();
    return { table: mysqlTable, key, integer: int, text, boolean, timestamp: () => datetime({ fsp: 3 }) };
  },
};

export async function shopSchema(database) {
  const { table, key, integer, text, boolean, timestamp } = await COLUMNS[database]();
  const orderColumns = () => ({
    id: key(),
    customerId: integer().notNull(),
    status: text().notNull(),
    total: integer().notNull(),
    note: text(),
    paid: boolean().notNull(),
    createdAt: timestamp().notNull(),
  });
  const tables = {
    products: table('products', { id: key(), name: text().notNull(), price: integer().notNull() }),
    orders: table('orders', orderColumns()),
    orderLines: table('orderLines', {
      id: key(),
      orderId: integer().notNull(),
      productId: integer().notNull(),
      quantity: integer().notNull(),
      unitPrice: integer().notNull(),
    }),
    archivedOrders: table('archivedOrders', orderColumns()),
  };
  const relations = defineRelations(tables, r => ({
    orders: { lines: r.many.orderLines({ from: r.orders.id, to: r.orderLines.orderId }) },
    orderLines: { product: r.one.products({ from: r.orderLines.productId, to: r.products.id }) },
  }));
  return { ...tables, relations };
}
