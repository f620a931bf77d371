// Prisma with its driver adapters, and its bulk calls wherever it has one.
import { linesOf, raiseTotal } from './shared.js';

const ADAPTERS = {
  async sqlite(url) {
    const { PrismaBetterSqlite3 } = await import('@prisma/adapter-better-sqlite3');
    return new PrismaBetterSqlite3({ url: `file:${url}` });
  },
  async postgres(connectionString, max) {
    const { PrismaPg } = await import('@prisma/adapter-pg');
    return new PrismaPg({ connectionString, max, idleTimeoutMillis: 0 });
  },
  async mariadb(url, connectionLimit) {
    const { PrismaMariaDb } = await import('@prisma/adapter-mariadb');
    const { hostname: host, port, username: user, password, pathname } = new URL(url);
    return new PrismaMariaDb({
      host,
      port: Number(port),
      user,
      password,
      database: pathname.slice(1),
      connectionLimit,
    });
  },
};

export async function open({ database, url, poolSize }) {
  const { PrismaClient } = await import(`../node_modules/.generated/prisma-${database}/client/index.js`);
  const db = new PrismaClient({
    adapter: await ADAPTERS[database](url, poolSize),
    transactionOptions: { maxWait: 60_000, timeout: 120_000 },
  });
  if (database === 'sqlite') await db.$executeRawUnsafe('PRAGMA synchronous = OFF');
  const select = { id: true };
  const range = (gte, lte) => ({ where: { id: { gte, lte } }, orderBy: { id: 'asc' } });

  const insertOrders = async (tx, data) => {
    if (database !== 'mariadb') return tx.order.createManyAndReturn({ data, select });
    // Prisma has no createManyAndReturn for MariaDB.
    const created = [];
    for (const values of data) created.push(await tx.order.create({ data: values, select }));
    return created;
  };
  return {
    byKey: id => db.order.findUnique({ where: { id } }),
    filter: (status, gte) =>
      db.order.findMany({
        where: { status, total: { gte } },
        orderBy: [{ total: 'asc' }, { id: 'asc' }],
        take: 50,
      }),
    all: () => db.order.findMany(),
    graph: (first, last) =>
      db.order.findMany({ ...range(first, last), include: { lines: { include: { product: true } } } }),
    saveNew: given =>
      db.$transaction(async tx => {
        const created = await insertOrders(
          tx,
          given.map(({ values }) => values),
        );
        await tx.orderLine.createMany({
          data: linesOf(
            given,
            created.map(({ id }) => id),
          ),
        });
      }),
    async change(first, last) {
      const loaded = await db.order.findMany(range(first, last));
      loaded.forEach(raiseTotal);
      // Unlike update, updateMany does not read the row back.
      await db.$transaction(
        loaded.map(({ id, total }) => db.order.updateMany({ where: { id }, data: { total } })),
      );
    },
    bulkInsert: data => db.archivedOrder.createMany({ data }),
    close: () => db.$disconnect(),
  };
}
