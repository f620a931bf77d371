import { runStatements, selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import { versioningOff } from '../history.js';
import { sql } from './table-sql.js';

/** By their types in sys.objects, in an order in which nothing depends on what went before. */
const DROPPED = [
  ['VIEW', ['V']],
  ['PROCEDURE', ['P']],
  ['TABLE', ['U']],
  ['FUNCTION', ['FN', 'IF', 'TF']],
  ['SYNONYM', ['SN']],
  ['SEQUENCE', ['SO']],
] as const;

/** DROP SCHEMA has no CASCADE, so what is in the schema goes first, one kind at a time. */
export async function dropSchema(session: Session, schema: string): Promise<boolean> {
  const id = `SCHEMA_ID(${sql.text(schema)})`;
  if ((await selectRows(session, `SELECT 1 AS found WHERE ${id} IS NOT NULL`)).length === 0) return false;
  await session.transaction(async transaction => {
    const forEach = async (
      query: string,
      statement: (row: { name: string; owner: string }) => string,
    ): Promise<void> =>
      runStatements(
        transaction,
        (await selectRows<{ name: string; owner: string }>(transaction, query)).map(statement),
      );
    await forEach(
      `SELECT name, OBJECT_NAME(parent_object_id) AS owner FROM sys.foreign_keys WHERE schema_id = ${id}`,
      ({ name, owner }) =>
        `ALTER TABLE ${sql.quoteTable({ schema, name: owner })} DROP CONSTRAINT ${sql.quote(name)}`,
    );
    await forEach(
      `SELECT name FROM sys.tables WHERE schema_id = ${id} AND history_table_id IS NOT NULL`,
      ({ name }) => versioningOff({ schema, name }),
    );
    for (const [kind, types] of DROPPED) {
      await forEach(
        `SELECT name FROM sys.objects WHERE schema_id = ${id} AND type IN (${sql.texts(types)}) ORDER BY object_id DESC`,
        ({ name }) => `DROP ${kind} ${sql.quoteTable({ schema, name })}`,
      );
    }
    await runStatements(transaction, [`DROP SCHEMA ${sql.quote(schema)}`]);
  });
  return true;
}
