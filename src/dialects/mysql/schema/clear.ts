import { UnsupportedError } from '../../../errors/index.js';
import { withoutCycles } from '../../../schema/dependency-order.js';
import type { TableDescription } from '../../../schema/description.js';
import { NO_SURROUNDINGS, runStatements, withSurroundings } from '../../../schema/statements.js';
import { findColumn, sameTable } from '../../../schema/tables.js';
import type { Session } from '../../../sql/session.js';
import type { MysqlTableSql } from './table-sql.js';

const CHECKS_ON = 'SET SESSION foreign_key_checks = 1';

/**
 * InnoDB checks each row as it goes, so links that close a cycle are cut first. Only a table with a
 * required link of that kind is emptied with the checks off.
 */
export async function clear(
  sql: MysqlTableSql,
  session: Session,
  tables: readonly TableDescription[],
): Promise<void> {
  const { tables: ordered, deferred } = withoutCycles(tables);
  const loops = tables.flatMap(table =>
    table.foreignKeys.filter(key => sameTable(key.principal, table)).map(key => ({ table, key })),
  );
  const links = [...deferred, ...loops].map(({ table, key }) => ({
    table,
    key,
    nullable: key.columns.find(name => findColumn(table, name)!.nullable),
  }));
  const cuts = links.flatMap(({ table, nullable }) =>
    nullable === undefined ? [] : `UPDATE ${sql.quoteTable(table)} SET ${sql.quote(nullable)} = NULL`,
  );
  const deletes = ordered.toReversed().flatMap(table => {
    const statement = `DELETE FROM ${sql.quoteTable(table)}`;
    const isHeld = links.some(
      ({ key, nullable }) => nullable === undefined && sameTable(key.principal, table),
    );
    return isHeld ? ['SET SESSION foreign_key_checks = 0', statement, CHECKS_ON] : statement;
  });
  const restarts = tables
    .filter(table => table.columns.some(column => column.identity))
    .map(table => `ALTER TABLE ${sql.quoteTable(table)} AUTO_INCREMENT = 1`);
  await session.reserve(async connection => {
    // Only the connection knows: the session of a test that is rolled back passes for a pool.
    if (connection.inTransaction) {
      throw new UnsupportedError(
        `${sql.vocabulary.title} commits when it restarts a key, so clear() cannot run in a transaction. Call it outside.`,
      );
    }
    await withSurroundings(connection, { ...NO_SURROUNDINGS, after: [CHECKS_ON] }, () =>
      connection.transaction(transaction => runStatements(transaction, [...cuts, ...deletes])),
    );
    await runStatements(connection, restarts);
  });
}
