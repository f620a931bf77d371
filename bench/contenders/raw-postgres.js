import postgres from 'postgres';
import { operationsOn } from './raw-postgresql.js';

const PREPARED = { prepare: true };

export function open({ url, poolSize }) {
  const pool = postgres(url, { max: poolSize });
  const queryOn = sql => (text, values) => sql.unsafe(text, values, PREPARED).values();
  return operationsOn({
    query: queryOn(pool),
    transaction: work => pool.begin(sql => work(queryOn(sql))),
    copy: async (sql, feed) => feed(await pool.unsafe(sql).writable()),
    close: () => pool.end(),
  });
}
