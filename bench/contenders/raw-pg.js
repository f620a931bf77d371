import pg from 'pg';
import streams from 'pg-copy-streams';
import { operationsOn } from './raw-postgresql.js';

export function open({ url, poolSize }) {
  const pool = new pg.Pool({ connectionString: url, max: poolSize, idleTimeoutMillis: 0 });
  const names = new Map();
  const queryOn = client => async (text, values) => {
    if (!names.has(text)) names.set(text, `s${names.size}`);
    return (await client.query({ name: names.get(text), text, values, rowMode: 'array' })).rows;
  };
  const withClient = async work => {
    const client = await pool.connect();
    return work(client).finally(() => client.release());
  };
  return operationsOn({
    query: queryOn(pool),
    transaction: work =>
      withClient(async client => {
        await client.query('BEGIN');
        await work(queryOn(client));
        await client.query('COMMIT');
      }),
    copy: (sql, feed) => withClient(client => feed(client.query(streams.from(sql)))),
    close: () => pool.end(),
  });
}
