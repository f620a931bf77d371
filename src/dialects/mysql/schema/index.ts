import type { TableReference } from '../../../schema/description.js';
import type { MigrationLocks, SchemaDialect } from '../../../schema/schema-dialect.js';
import { runStatements, selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import { withHistory } from '../../shared/schema/history-ddl.js';
import type { RunAside } from '../cluster.js';
import type { MysqlServer } from '../server.js';
import { clear } from './clear.js';
import { mysqlComparison } from './comparison.js';
import { mysqlDdl } from './ddl.js';
import { galeraLocks } from './galera-locks.js';
import { historyTriggers } from './history.js';
import { survey } from './introspect-survey.js';
import { introspect } from './introspect.js';
import { withoutOwnObjects } from './own-objects.js';
import { mysqlScripts } from './scripts.js';
import { MysqlTableSql } from './table-sql.js';

/** What DDL can change besides tables and views: a view of the catalog, what to read, and the columns with its names. */
const CATALOG = [
  ['ROUTINES', 'ROUTINE_NAME, ROUTINE_DEFINITION', 'ROUTINE_SCHEMA', 'ROUTINE_NAME'],
  ['EVENTS', 'EVENT_NAME', 'EVENT_SCHEMA', 'EVENT_NAME'],
  ['TRIGGERS', 'TRIGGER_NAME', 'TRIGGER_SCHEMA', 'TRIGGER_NAME'],
  ['TRIGGERS', 'TRIGGER_NAME', 'TRIGGER_SCHEMA', 'EVENT_OBJECT_TABLE'],
] as const;

/** Locks belong to the server, so the name takes in the database. */
function locksOf(sql: MysqlTableSql): MigrationLocks {
  const key = (name: string): string =>
    `CONCAT('mortise_', SHA2(CONCAT_WS(' ', HEX(DATABASE()), ${sql.text(name)}), 224))`;
  return {
    tryOnConnection: async (connection, name) =>
      (await selectRows(connection, `SELECT 1 FROM DUAL WHERE GET_LOCK(${key(name)}, 0) = 1`)).length > 0,
    release: async (connection, name) => void (await selectRows(connection, `DO RELEASE_LOCK(${key(name)})`)),
  };
}

export function mysqlSchema(server: MysqlServer, galera?: RunAside): SchemaDialect {
  const sql = new MysqlTableSql(server);

  async function tableExists(session: Session, table: TableReference): Promise<boolean> {
    return (
      (await selectRows(session, `SELECT 1 FROM information_schema.TABLES WHERE ${sql.inCatalog(table)}`))
        .length > 0
    );
  }

  async function fingerprint(session: Session, names: readonly string[]): Promise<string> {
    const list = sql.texts(names);
    const [{ current }] = await selectRows<{ current: string }>(session, 'SELECT DATABASE() AS current');
    const named = `SELECT SCHEMA_NAME AS name FROM information_schema.SCHEMATA WHERE SCHEMA_NAME IN (${list})`;
    const found: unknown[] = [];
    for (const { name: schema } of [
      { name: current },
      ...(await selectRows<{ name: string }>(session, named)),
    ]) {
      const rows = <Row>(view: string, columns: string, database: string, name: string): Promise<Row[]> =>
        selectRows(
          session,
          `SELECT ${columns} FROM information_schema.${view} WHERE ${database} = ${sql.text(schema)} AND ${name} IN (${list}) ORDER BY 1`,
        );
      for (const { name } of await rows<{ name: string }>(
        'TABLES',
        'TABLE_NAME AS name',
        'TABLE_SCHEMA',
        'TABLE_NAME',
      )) {
        found.push(await selectRows(session, `SHOW CREATE TABLE ${sql.quoteTable({ schema, name })}`));
      }
      for (const [view, columns, database, name] of CATALOG)
        found.push(await rows(view, columns, database, name));
    }
    // Inserts move the counter.
    return JSON.stringify(found).replace(/ AUTO_INCREMENT=\d+/g, '');
  }

  const plainTables: SchemaDialect = {
    name: 'mysql',
    lexicon: sql.vocabulary.lexicon,
    transactionalDdl: false,
    ddl: mysqlDdl(sql),
    locks: galera ? galeraLocks(sql, galera) : locksOf(sql),
    scripts: mysqlScripts(sql),
    comparison: mysqlComparison(sql),
    introspect: async (session, options) =>
      withoutOwnObjects(session, await introspect(server, session, options)),
    survey: (session, options) => survey(server, session, options),
    tableExists,
    fingerprint,
    async dropSchema(session, schema) {
      const found = await selectRows(
        session,
        `SELECT 1 FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = ${sql.text(schema)}`,
      );
      if (found.length > 0) await runStatements(session, [`DROP DATABASE IF EXISTS ${sql.quote(schema)}`]);
      return found.length > 0;
    },
    clear: (session, tables) => clear(sql, session, tables),
  };
  return withHistory(plainTables, historyTriggers(sql));
}
