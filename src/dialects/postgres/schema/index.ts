import type { MigrationLocks, SchemaDialect } from '../../../schema/schema-dialect.js';
import { runStatements, selectRows } from '../../../schema/statements.js';
import type { Session } from '../../../sql/session.js';
import { withHistory } from '../../shared/schema/history-ddl.js';
import { advisoryKey } from './advisory-key.js';
import { comparison } from './comparison.js';
import { ddl } from './ddl.js';
import { historyTriggers } from './history.js';
import { survey } from './introspect-survey.js';
import { introspect } from './introspect.js';
import { withoutOwnObjects } from './own-objects.js';
import { withPolicies } from './policies.js';
import { scripts } from './scripts.js';
import { sql } from './table-sql.js';

async function isTrue(session: Session, condition: string): Promise<boolean> {
  return (await selectRows(session, `SELECT 1 WHERE ${condition}`)).length > 0;
}

function advisory(session: Session, action: string, name: string): Promise<boolean> {
  return isTrue(session, `${action}(${advisoryKey(name)})`);
}

/** The lock of a transaction needs no session of its own, so it also works behind PgBouncer. */
const locks: MigrationLocks = {
  tryInTransaction: (transaction, name) => advisory(transaction, 'pg_try_advisory_xact_lock', name),
  tryOnConnection: (connection, name) => advisory(connection, 'pg_try_advisory_lock', name),
  release: async (connection, name) => void (await advisory(connection, 'pg_advisory_unlock', name)),
};

const plainTables: SchemaDialect = {
  name: 'postgres',
  lexicon: sql.vocabulary.lexicon,
  transactionalDdl: true,
  ddl,
  locks,
  scripts,
  comparison,

  introspect: async (session, options) => withoutOwnObjects(session, await introspect(session, options)),
  survey,

  // A query of the catalog sees a table that another connection has just made, which to_regclass may not.
  tableExists: (session, { schema, name }) =>
    isTrue(
      session,
      `EXISTS (SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relname = ${sql.text(name)} AND nspname = ${schema === undefined ? 'ANY (current_schemas(false))' : sql.text(schema)})`,
    ),

  // Only what cannot run in a transaction can be left in doubt, such as an index that is built concurrently.
  async fingerprint(session, names) {
    const named = `relname IN (${sql.texts(names.flatMap(name => [name, name.toLowerCase()]))})`;
    const query = `SELECT c.oid::text FROM pg_class c LEFT JOIN pg_index ON indexrelid = c.oid WHERE ${named} AND indisvalid IS NOT FALSE ORDER BY 1`;
    return JSON.stringify(await selectRows(session, query));
  },

  async dropSchema(session, schema) {
    const exists = await isTrue(session, `to_regnamespace(${sql.text(sql.quote(schema))}) IS NOT NULL`);
    if (exists) await runStatements(session, [`DROP SCHEMA IF EXISTS ${sql.quote(schema)} CASCADE`]);
    return exists;
  },

  clear: (session, tables) =>
    runStatements(session, [
      `TRUNCATE ${tables.map(table => sql.quoteTable(table)).join(', ')} RESTART IDENTITY`,
    ]),
};

export const postgresSchema: SchemaDialect = withPolicies(withHistory(plainTables, historyTriggers));
