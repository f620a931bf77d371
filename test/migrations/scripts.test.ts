import { describe, expect, it } from 'vitest';
import { OFFLINE_DIALECTS } from '../../src/dialects/offline.js';
import { scriptMigrations, type ScriptOptions } from '../../src/migrations/index.js';
import { eachDatabase } from '../support/index.js';
import { hasClient, migration, noModel, runScript } from './project.js';

const TEXT = "it's \\ ; // $$ :name é😀\n.quit\n\\q\r\n";
const TRIGGER = {
  sqlite: 'CREATE TRIGGER counted AFTER INSERT ON notes BEGIN UPDATE totals SET n = n + 1; END',
  mysql: 'CREATE TRIGGER counted AFTER INSERT ON notes FOR EACH ROW BEGIN UPDATE totals SET n = n + 1; END',
  mssql: 'CREATE TRIGGER counted ON notes AFTER INSERT AS BEGIN UPDATE totals SET n = n + 1; END',
  postgres: `
    CREATE FUNCTION counted() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN UPDATE totals SET n = n + 1; RETURN NEW; END $$;
    CREATE TRIGGER counted AFTER INSERT ON notes FOR EACH ROW EXECUTE FUNCTION counted()`,
};

const migrationsWith = (trigger: typeof TRIGGER | '') => [
  migration(
    1,
    'tables',
    m => {
      m.createTable('notes', {
        columns: [
          { name: 'id', type: 'int', identity: true },
          { name: 'text', type: 'string', default: TEXT },
        ],
        primaryKey: { name: 'pk_notes', columns: ['id'] },
        uniqueKeys: [{ name: 'ak_notes', columns: ['text', 'id'] }],
      });
      m.createTable('totals', { columns: [{ name: 'n', type: 'int' }] });
      m.sql('INSERT INTO totals VALUES (0)');
      m.sql(trigger);
    },
    m => {
      m.dropTable('notes');
      m.dropTable('totals');
      m.sql({ postgres: 'DROP FUNCTION counted', default: '' });
    },
  ),
  migration(
    2,
    'change',
    m => {
      m.sql({ default: 'INSERT INTO notes (id) VALUES (1)', mssql: 'INSERT INTO notes DEFAULT VALUES' });
      m.dropUniqueKey('notes', 'ak_notes');
      m.alterColumn('notes', { name: 'text', type: 'string', length: 50, default: TEXT });
      m.sql({ default: 'INSERT INTO notes (id) VALUES (2)', mssql: 'INSERT INTO notes DEFAULT VALUES' });
      m.renameTable('notes', 'memos');
    },
    m => {
      m.renameTable('memos', 'notes');
      m.alterColumn('notes', { name: 'text', type: 'string', default: TEXT });
      m.addUniqueKey('notes', { name: 'ak_notes', columns: ['text', 'id'] });
    },
  ),
];

eachDatabase('a migration script', target => {
  // Oracle's MySQL cannot make a trigger on a condition.
  const hasTrigger = ({ idempotent }: ScriptOptions) => !idempotent || target.product !== 'mysql';

  describe.skipIf(!hasClient(target))("in the database's own client", () => {
    async function start(withTrigger = true) {
      const migrations = migrationsWith(withTrigger ? TRIGGER : '');
      const { db, raw, url, session } = await target.open(noModel);
      const dialect = await session.dialect.loadSchemaDialect();
      return {
        raw,
        db,
        migrations,
        run: (options: ScriptOptions, list = migrations) =>
          runScript(target, url, scriptMigrations(dialect, list, options)),
        states: async (list = migrations) =>
          (await db.schema.migrations({ migrations: list })).map(({ state }) => state),
      };
    }

    it.each([{}, { transactions: false }, { idempotent: true }])(
      'does what the runner would, up and down, with %o',
      async options => {
        const { raw, run, states, db } = await start(hasTrigger(options));
        const times = 'idempotent' in options ? [1, 2] : [1];
        for (const _ of times) expect(run(options)).toEqual([]);
        expect(await raw.query('SELECT text FROM memos')).toEqual([{ text: TEXT }, { text: TEXT }]);
        expect([await raw.query('SELECT n FROM totals'), await states()]).toEqual([
          [{ n: hasTrigger(options) ? 2 : 0 }],
          ['applied', 'applied'],
        ]);
        for (const _ of times) run({ ...options, from: 'change', to: '0' });
        expect([await db.schema.diff(), await states()]).toEqual([[], ['pending', 'pending']]);
      },
    );

    it('covers a range, takes over from the runner, and refuses to run twice unless it is idempotent', async () => {
      const { run, states, db, migrations } = await start(hasTrigger({ idempotent: true }));
      await db.schema.migrate({ migrations, to: 'tables' });
      expect(() => run({})).toThrow(/tables is already applied/);
      run({ from: 'tables' });
      run({ idempotent: true });
      expect(await states()).toEqual(['applied', 'applied']);
    });

    it.each([false, true])('stops where a value would be cut (idempotent: %s)', async idempotent => {
      const { raw, run, states, migrations } = await start(hasTrigger({ idempotent }));
      const list = [
        ...migrations,
        migration(3, 'narrow', m => m.alterColumn('memos', { name: 'text', type: 'string', length: 3 })),
        migration(4, 'after', m => m.dropTable('totals')),
      ];
      expect(() => run({ idempotent }, list)).toThrow(/memos\.text has values that do not fit string\(3\)/);
      expect(await states(list)).toEqual(['applied', 'applied', 'pending', 'pending']);
      expect(await raw.query('SELECT DISTINCT text FROM memos')).toEqual([{ text: TEXT }]);
    });

    it('cannot hold a JavaScript step', async () => {
      const { run } = await start();
      expect(() => run({}, [migration(1, 'code', m => m.run('work', () => {}))])).toThrow(
        /JavaScript step "work"/,
      );
    });
  });
});

describe("an idempotent script for Oracle's MySQL", () => {
  it.each([
    [TRIGGER.mysql, 'CREATE TRIGGER'],
    ['/* gone */ drop procedure if exists p', 'drop procedure'],
    ["CREATE DEFINER = 'app'@'%' FUNCTION f() RETURNS INT RETURN 1", 'FUNCTION'],
    ['ALTER VIEW v AS SELECT 1', 'ALTER VIEW'],
  ])('is refused before it could stop halfway at %s', async (statement, words) => {
    const dialect = await (await OFFLINE_DIALECTS.mysql()).loadSchemaDialect();
    const list = [migration(1, 'objects', m => m.sql(statement))];
    expect(() => scriptMigrations(dialect, list, { idempotent: true })).toThrow(
      expect.objectContaining({
        name: 'UnsupportedError',
        message: expect.stringContaining(`${words}, which`),
      }),
    );
    expect(scriptMigrations(dialect, list)).toContain(words);
  });
});
