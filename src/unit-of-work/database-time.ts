import { TIMESTAMP } from '../model/value-type.js';
import type { Session } from '../sql/session.js';

/** The database's clock, in milliseconds since 1970. Processes that share a table must not each go by their own. */
export async function databaseTime(session: Session): Promise<number> {
  const { ddl } = await session.dialect.loadSchemaDialect();
  const [[stored]] = await session.read(`SELECT ${ddl.now}`, []);
  const { decode } = session.dialect.codec(TIMESTAMP);
  return ((decode ? decode(stored) : stored) as Date).getTime();
}
