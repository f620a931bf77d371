import { describe, expect, it } from 'vitest';
import { postgres } from '../../src/dialects/postgres/index.js';
import { sqlite } from '../../src/dialects/sqlite/index.js';
import { connect, defineModel, recoverTransactions, type Database } from '../../src/index.js';
import { createFactories } from '../../src/testing/index.js';

describe('a misspelt option', () => {
  it.each<[string, object, (db: Database, options: never) => unknown]>([
    ['migrate()', { until: 'initial' }, (db, options) => db.schema.migrate(options)],
    ['migrateTenants()', { tenant: 'acme' }, (db, options) => db.schema.migrateTenants(options)],
    ['baseline()', { until: 'initial' }, (db, options) => db.schema.baseline(options)],
    ['migrations()', { folder: 'db' }, (db, options) => db.schema.migrations(options)],
    ['diff()', { history: {} }, (db, options) => db.schema.diff(options)],
    ['migrationsTable', { table: 'x' }, (db, migrationsTable) => db.schema.migrate({ migrationsTable })],
    ['recoverTransactions()', { dryrun: true }, (db, options) => recoverTransactions(db, [], options)],
    ['createFactories()', { seed: 1 }, (db, options) => createFactories(db, options)],
    ['sqlite()', { readOnly: true }, (_, options) => sqlite('sqlite:music.db', options)],
    ['postgres()', { prepared: false }, (_, options) => postgres('postgres://localhost/music', options)],
  ])('of %s is refused before any statement', async (subject, options, call) => {
    const statements: string[] = [];
    await using db = await connect(defineModel({}), 'sqlite::memory:', {
      log: ({ sql }) => statements.push(sql),
    });
    await expect(async () => call(db, options as never)).rejects.toThrow(
      `${subject} has no option "${Object.keys(options)[0]}". It has `,
    );
    expect(statements).toEqual([]);
  });
});
