import { withoutCycles } from '../../../schema/dependency-order.js';
import type { TableDescription } from '../../../schema/description.js';
import { runStatements } from '../../../schema/statements.js';
import { findColumn } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import type { MssqlServer } from '../server.js';
import { addPart, dropPart } from './parts.js';
import { execResult, sql } from './table-sql.js';
import { clearHistory } from './versioning.js';

/** A table that has had rows goes on after the value that it is given. One that has had none is left alone. */
function restartIdentity(server: MssqlServer, table: TableDescription): string {
  const identity = `FROM sys.identity_columns WHERE object_id = ${sql.objectId(table)}`;
  if (server.restartIdentity) return `${server.restartIdentity} ${identity}`;
  const name = sql.text(sql.quoteTable(table));
  const head = sql.text(`DBCC CHECKIDENT (${name}, RESEED, `);
  const start = 'CAST(CAST(seed_value AS bigint) - CAST(increment_value AS bigint) AS nvarchar(20))';
  return execResult(
    `SELECT ${head} + ${start} + N') WITH NO_INFOMSGS' ${identity} AND last_value IS NOT NULL`,
  );
}

/** TRUNCATE refuses a table that a foreign key points at. The links that close a cycle are cut first. */
export async function clear(
  server: MssqlServer,
  session: Session,
  tables: readonly TableDescription[],
): Promise<void> {
  const { tables: ordered, deferred } = withoutCycles(tables);
  const links = deferred.map(({ table, key }) => ({
    table,
    part: { kind: 'foreignKey', value: key } as const,
    nullable: key.columns.find(name => findColumn(table, name)!.nullable),
  }));
  const statements = [
    ...links.flatMap(({ table, part, nullable }) =>
      nullable === undefined
        ? dropPart(table, part)
        : `UPDATE ${sql.quoteTable(table)} SET ${sql.quote(nullable)} = NULL`,
    ),
    ...ordered.toReversed().map(table => `DELETE FROM ${sql.quoteTable(table)}`),
    ...tables.flatMap(clearHistory),
    ...links.flatMap(({ table, part, nullable }) => (nullable === undefined ? addPart(table, part) : [])),
    ...tables
      .filter(table => table.columns.some(column => column.identity))
      .map(table => restartIdentity(server, table)),
  ];
  await session.transaction(transaction => runStatements(transaction, statements));
}
