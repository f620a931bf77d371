// Makes the shop's database, and looks at it from outside the contenders.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chunks, sqlTimestamp } from '../contenders/shared.js';
import { seedRows, SIZES, TOTAL_SQL } from './data.js';
import { schemaStatements } from './schema.js';

const ROWS_PER_INSERT = 5000;
const newName = () => `mortise_bench_${randomBytes(4).toString('hex')}`;

async function sqliteStore() {
  const { default: Sqlite } = await import('better-sqlite3');
  const folder = mkdtempSync(join(tmpdir(), 'mortise-bench-'));
  const url = join(folder, 'shop.db');
  const db = new Sqlite(url);
  db.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF');
  return {
    url,
    query: sql => (/^SELECT/.test(sql) ? db.prepare(sql).all() : db.exec(sql)),
    versionSql: 'SELECT sqlite_version() AS version',
    timestamp: date => date.toISOString(),
    analyze: 'ANALYZE',
    emptyArchive: 'DELETE FROM "archivedOrders"',
    tidy: 'PRAGMA wal_checkpoint(RESTART)',
    drop() {
      db.close();
      rmSync(folder, { recursive: true });
    },
  };
}

async function postgresStore(server) {
  const { default: pg } = await import('pg');
  const name = newName();
  const url = new URL(`/${name}`, server).href;
  const [admin, client] = [new pg.Client(server), new pg.Client(url)];
  await admin.connect();
  await admin.query(`CREATE DATABASE ${name}`);
  await client.connect();
  return {
    url,
    query: async sql => (await client.query(sql)).rows,
    versionSql: "SELECT split_part(current_setting('server_version'), ' ', 1) AS version",
    timestamp: date => date.toISOString(),
    analyze: 'VACUUM ANALYZE',
    emptyArchive: 'TRUNCATE "archivedOrders"',
    tidy: 'VACUUM "orders", "orderLines"',
    async drop() {
      await client.end();
      await admin.query(`DROP DATABASE ${name} WITH (FORCE)`);
      await admin.end();
    },
  };
}

async function mariadbStore(server) {
  const { createConnection } = await import('mysql2/promise');
  const name = newName();
  const client = await createConnection({ uri: server, timezone: 'Z' });
  await client.query(`CREATE DATABASE ${name}`);
  await client.query(`USE ${name}`);
  return {
    url: new URL(`/${name}`, server).href,
    query: async sql => (await client.query(sql.replaceAll('"', '`')))[0],
    versionSql: "SELECT substring_index(version(), '-', 1) AS version",
    timestamp: sqlTimestamp,
    analyze: 'ANALYZE TABLE "customers", "products", "orders", "orderLines"',
    emptyArchive: 'TRUNCATE "archivedOrders"',
    tidy: 'DO 0',
    async drop() {
      await client.query(`DROP DATABASE ${name}`);
      await client.end();
    },
  };
}

const STORES = { sqlite: sqliteStore, postgres: postgresStore, mariadb: mariadbStore };

async function fill(store, sizes) {
  const literal = value => {
    if (value instanceof Date) return `'${store.timestamp(value)}'`;
    return typeof value === 'string' ? `'${value}'` : String(value);
  };
  for (const [table, rows] of Object.entries(seedRows(sizes))) {
    const columns = Object.keys(rows[0]).map(name => `"${name}"`);
    for (const chunk of chunks(rows, ROWS_PER_INSERT)) {
      const values = chunk.map(row => `(${Object.values(row).map(literal).join()})`);
      await store.query(`INSERT INTO "${table}" (${columns.join()}) VALUES ${values.join()}`);
    }
  }
  await store.query(store.analyze);
}

/** A new, filled database. `server` is the URL of the server to make it on. */
export async function createStore(database, server, sizes = SIZES) {
  const store = await STORES[database](server);
  for (const statement of schemaStatements(database)) await store.query(statement);
  await fill(store, sizes);
  const [{ version }] = await store.query(store.versionSql);
  const removeNewOrders = async () => {
    await store.query(`DELETE FROM "orderLines" WHERE "id" > ${sizes.orderLines}`);
    await store.query(`DELETE FROM "orders" WHERE "id" > ${sizes.orders}`);
  };
  return {
    database,
    version,
    url: store.url,
    query: store.query,
    drop: store.drop,
    emptyArchive: () => store.query(store.emptyArchive),
    removeNewOrders,
    /** Takes back what was written to orders and their lines. */
    async restoreOrders() {
      await removeNewOrders();
      await store.query(`UPDATE "orders" SET "total" = ${TOTAL_SQL} WHERE "total" <> ${TOTAL_SQL}`);
      await store.query(store.tidy);
    },
  };
}
