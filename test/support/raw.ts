import Sqlite from 'better-sqlite3';
import mysql from 'mysql2/promise';
import pg from 'pg';

/**
 * A second connection through the bare driver, to see what Mortise really stored. Names in double quotes
 * and `?` for parameters work on every database. Values are the driver's own, except that dates are text
 * and 64-bit integers are exact: text on the servers, and a bigint past 2^53 on SQLite.
 */
export interface Raw {
  query<Row = Record<string, unknown>>(sql: string, parameters?: unknown[]): Promise<Row[]>;
  /** Runs any number of statements. */
  exec(script: string): Promise<void>;
  close(): Promise<void>;
}

/** Connects on first use, since many tests never look and some create the database later. */
export function lazily<Link>(
  open: () => Link | Promise<Link>,
  use: {
    query(link: Link, sql: string, parameters: unknown[]): unknown;
    exec(link: Link, script: string): unknown;
    close(link: Link): unknown;
  },
): Raw {
  let opening: Promise<Link> | undefined;
  const link = () =>
    (opening ??= (async () => open())().catch(error => {
      opening = undefined;
      throw error;
    }));
  // Not every driver takes a statement while another is running.
  let latest: Promise<unknown> = Promise.resolve();
  const inTurn = (work: (link: Link) => unknown) => {
    const result = latest.then(async () => work(await link()));
    latest = result.catch(() => {});
    return result;
  };
  return {
    query: (sql, parameters = []) => inTurn(opened => use.query(opened, sql, parameters)) as never,
    exec: async script => void (await inTurn(opened => use.exec(opened, script))),
    async close() {
      const opened = opening;
      opening = undefined;
      if (opened) await use.close(await opened);
    },
  };
}

const narrow = (value: unknown) =>
  typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;

export function sqliteRaw(path: string): Raw {
  const open = () => {
    const database = new Sqlite(path);
    database.pragma('synchronous = off');
    return database;
  };
  return lazily(open, {
    query(database, sql, parameters) {
      const statement = database.prepare<unknown[], object>(sql).safeIntegers();
      if (!statement.reader) return (statement.run(parameters), []);
      return statement
        .all(parameters)
        .map(row => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, narrow(value)])));
    },
    exec: (database, script) => database.exec(script),
    close: database => database.close(),
  });
}

const DATE_TYPES: readonly number[] = [
  pg.types.builtins.DATE,
  pg.types.builtins.TIMESTAMP,
  pg.types.builtins.TIMESTAMPTZ,
];

export function postgresRaw(connectionString: string): Raw {
  const getTypeParser = (oid: number) => (DATE_TYPES.includes(oid) ? String : pg.types.getTypeParser(oid));
  const open = async () => {
    const client = new pg.Client({
      connectionString,
      connectionTimeoutMillis: 10_000,
      types: { getTypeParser } as never,
    });
    // Dropping the database ends this connection too.
    client.on('error', () => {});
    await client.connect();
    return client;
  };
  return lazily(open, {
    async query(client, sql, parameters) {
      let position = 0;
      const text = parameters.length > 0 ? sql.replaceAll('?', () => `$${++position}`) : sql;
      return (await client.query(text, parameters)).rows;
    },
    exec: (client, script) => client.query(script),
    close: client => client.end(),
  });
}

export function mysqlRaw(uri: string): Raw {
  const open = async () => {
    const connection = await mysql.createConnection({
      uri,
      multipleStatements: true,
      dateStrings: true,
      supportBigNumbers: true,
      bigNumberStrings: true,
    });
    connection.on('error', () => {});
    await connection.query("SET time_zone = '+00:00', sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES')");
    return connection;
  };
  return lazily(open, {
    async query(connection, sql, parameters) {
      const [rows] = await connection.query(sql, parameters);
      return Array.isArray(rows) ? rows : [];
    },
    exec: (connection, script) => connection.query(script),
    close: connection => connection.end().catch(() => connection.destroy()),
  });
}
