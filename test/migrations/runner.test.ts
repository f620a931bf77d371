import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { defineModel, t, type Migration, type MigrationProgress } from '../../src/index.js';
import { removeMigration } from '../../src/migrations/index.js';
import { eachDatabase } from '../support/index.js';
import { CHECKOUT } from '../support/package.js';
import { migration, newProject, noModel, table, temporaryDirectory } from './project.js';

const creating = (day: number, name: string) =>
  migration(
    day,
    name,
    m => m.createTable(name, { columns: [{ name: 'n', type: 'int' }] }),
    m => m.dropTable(name),
  );
const [one, two, three] = [creating(1, 'one'), creating(2, 'two'), creating(3, 'three')];

eachDatabase('the migration runner', target => {
  async function start() {
    const opened = await target.open(noModel, { create: false });
    const { schema } = opened.db;
    return {
      ...opened,
      migrate: (migrations: Migration[], to?: string) => schema.migrate({ migrations, to }),
      states: async (migrations: Migration[]) =>
        (await schema.migrations({ migrations })).map(({ state }) => state),
      tables: async () => (await schema.diff()).map(difference => difference.table).sort(),
    };
  }

  it('goes up and down to a name, an id or zero, and reports its progress', async () => {
    const { db, migrate, states, tables } = await start();
    const migrations = [three, one, two];
    const events: MigrationProgress[] = [];
    expect(
      await db.schema.migrate({ migrations, to: 'two', onProgress: event => events.push(event) }),
    ).toEqual({ applied: [one.id, two.id], reverted: [] });
    expect(events.slice(0, 3)).toMatchObject([
      { kind: 'start', id: one.id },
      { kind: 'step', step: 1, steps: 1, description: 'create table one' },
      { kind: 'done' },
    ]);
    expect(await states(migrations)).toEqual(['applied', 'applied', 'pending']);
    expect(
      Math.abs((await db.schema.migrations({ migrations }))[0].appliedAt!.getTime() - Date.now()),
    ).toBeLessThan(600_000);
    await migrate(migrations);
    expect(await db.schema.migrate({ migrations, to: '0', confirmRevert: () => false })).toEqual({
      applied: [],
      reverted: [],
    });
    expect(await migrate(migrations, one.id)).toEqual({ applied: [], reverted: [three.id, two.id] });
    expect(await tables()).toEqual(['one']);
    await migrate(migrations, '0');
    expect(await tables()).toEqual([]);
    await expect(migrate(migrations, 'four')).rejects.toMatchObject({ code: 'MIGRATION_NOT_FOUND' });
    await expect(db.schema.migrate({ migrations: 'no/such/directory' })).rejects.toMatchObject({
      code: 'MIGRATION_NOT_FOUND',
    });
  });

  it('applies a missing migration whatever its date, and refuses edited and unknown ones', async () => {
    const { migrate, states } = await start();
    await migrate([one, three]);
    expect((await migrate([one, two, three])).applied).toEqual([two.id]);

    const edited = { ...creating(2, 'other'), id: two.id };
    expect(await states([one, edited])).toEqual(['applied', 'edited', 'unknown']);
    await expect(migrate([one, edited, three])).rejects.toMatchObject({ code: 'MIGRATION_EDITED' });
    expect(await migrate([one, two])).toEqual({ applied: [], reverted: [] });
    await expect(migrate([one, two, creating(4, 'four')])).rejects.toMatchObject({
      code: 'MIGRATION_UNKNOWN',
    });
  });

  it('finds a fault in any migration before it runs the first', async () => {
    const { migrate, tables } = await start();
    const faults: [Migration['up'], RegExp][] = [
      [m => m.dropColumn('one', 'typo'), /_bad: The migrations so far give one no column typo/],
      [m => m.addColumn('one', { name: 'a', type: 'int', nulable: true } as never), /no option "nulable"/],
      [
        m => m.addColumn('one', { name: 'a', type: 'int', default: 'text' }),
        /default of one\.a must be an integer/,
      ],
      [m => m.sql({ [target.name === 'mssql' ? 'sqlite' : 'mssql']: 'SELECT 1' }), /has SQL for \w+ only/],
      [async () => {}, /Remove "async"/],
    ];
    for (const [up, message] of faults)
      await expect(migrate([one, migration(2, 'bad', up)])).rejects.toThrow(message);
    expect(await tables()).toEqual([]);

    const oneWay = [{ ...one, down: undefined }, two];
    await migrate(oneWay);
    await expect(migrate(oneWay, '0')).rejects.toMatchObject({ code: 'MIGRATION_IRREVERSIBLE' });
    expect(await tables()).toEqual(['one', 'two']);
  });

  it('runs SQL and data steps in order, each for its database', async () => {
    const { migrate, raw } = await start();
    const steps = migration(2, 'steps', m => {
      m.sql('INSERT INTO one VALUES (1); CREATE VIEW doubled AS SELECT n * 2 AS n FROM one; -- done');
      m.run('copy', async ({ query, execute, sql }) => {
        const [{ n }] = await query<{ n: number }>(sql`SELECT n FROM doubled`);
        await execute(sql`INSERT INTO one VALUES (${Number(n)})`);
      });
      m.perDatabase({
        [target.name]: own => own.sql('INSERT INTO one VALUES (3)'),
        default: other => other.sql('nonsense'),
      });
      m.sql('ALTER TABLE one ADD extra integer');
      m.assume(done => done.addColumn('one', { name: 'extra', type: 'int', nullable: true }));
      m.renameColumn('one', 'extra', 'more');
    });
    await migrate([one, steps]);
    expect(await raw.query('SELECT * FROM one ORDER BY n')).toEqual([1, 2, 3].map(n => ({ n, more: null })));
  });

  const failing = (last: string, transaction?: boolean, first = 'INSERT INTO one VALUES (1)'): Migration => ({
    ...migration(2, 'failing', m => {
      m.sql(first);
      two.up(m);
      m.sql(last);
    }),
    transaction,
  });

  it.skipIf(target.name === 'mysql')('keeps nothing of a migration that fails', async () => {
    const { migrate, states, tables, raw } = await start();
    await expect(migrate([one, failing('DELETE FROM missing')])).rejects.toThrow(
      /step 3 of 3 \(run DELETE FROM missing\).*Nothing of it was kept/,
    );
    expect([await tables(), await states([one, failing('')])]).toEqual([['one'], ['applied', 'pending']]);
    await migrate([one, failing('')]);
    expect(await raw.query('SELECT n FROM one')).toEqual([{ n: 1 }]);
  });

  it('says which step was reached where steps commit one by one, and resumes there', async () => {
    const { migrate, states, raw } = await start();
    const transaction = target.name === 'mysql' ? undefined : false;
    await expect(migrate([one, failing('DELETE FROM missing', transaction)])).rejects.toThrow(
      /step 3 of 3.*Steps 1 to 2 are done.*resumes at step 3/,
    );
    const mended = failing(
      {
        sqlite: 'VACUUM',
        postgres: 'CREATE INDEX CONCURRENTLY i ON two (n)',
        mysql: 'CREATE INDEX i ON two (n)',
        mssql: 'CREATE INDEX i ON two (n)',
      }[target.name],
      transaction,
    );
    expect(await states([one, mended])).toEqual(['applied', 'interrupted']);
    await expect(
      migrate([one, failing('', transaction, 'INSERT INTO one VALUES (2)')]),
    ).rejects.toMatchObject({ code: 'MIGRATION_EDITED' });
    await migrate([one, mended]);
    expect([await states([one, mended]), await raw.query('SELECT n FROM one')]).toEqual([
      ['applied', 'applied'],
      [{ n: 1 }],
    ]);
  });

  it.each([true, false])(
    'lets concurrent runners apply each migration once (transaction: %s)',
    async transaction => {
      const { url, raw } = await target.createDatabase({ exists: false });
      const slow = migration(2, 'slow', m => {
        m.run('wait', () => sleep(50));
        m.sql('INSERT INTO one VALUES (1)');
      });
      const migrations = [one, slow, three].map(each => ({ ...each, transaction }));
      const runners = await Promise.all([1, 2, 3].map(() => target.open(noModel, { url, pool: { max: 1 } })));
      const results = await Promise.all(runners.map(({ db }) => db.schema.migrate({ migrations })));
      expect(results.flatMap(result => result.applied).sort()).toEqual([one.id, slow.id, three.id]);
      expect(await raw.query('SELECT n FROM one')).toEqual([{ n: 1 }]);
    },
  );

  it.skipIf(target.name === 'sqlite')('gives up waiting for the lock after its timeout', async () => {
    const { migrate, url } = await start();
    const { db } = await target.open(noModel, { url });
    const events: unknown[] = [];
    let outcome: unknown;
    const holding = migration(1, 'holding', m =>
      m.run('hold', async () => {
        outcome = await db.schema
          .migrate({ migrations: [holding], lockTimeout: 50, onProgress: event => events.push(event) })
          .catch(error => error);
      }),
    );
    await migrate([holding]);
    expect([outcome, events]).toMatchObject([{ code: 'MIGRATION_LOCKED' }, [{ kind: 'waiting' }]]);
  });

  it('starts right after a runner that was killed between a statement and its note in the history', async () => {
    const { migrate, url, raw, tables } = await start();
    // From there the bundle finds the drivers.
    const outfile = join(temporaryDirectory(join(CHECKOUT, 'node_modules')), 'runner.mjs');
    const contents = `
        import { connect, defineModel } from './src/index.js';
        const up = m => {
          m.createTable('one', { columns: [{ name: 'n', type: 'int' }] });
          m.sql('INSERT INTO one VALUES (1)');
          m.renameTable('one', 'two');
        };
        const log = ({ sql }) => /RENAME|sp_rename/.test(sql) && process.kill(process.pid, 'SIGKILL');
        const migrations = [{ version: 1, id: '${one.id}', parent: null, up }];
        connect(defineModel({}), process.argv[2], { log }).then(db => db.schema.migrate({ migrations }));`;
    await build({
      stdin: { contents, resolveDir: CHECKOUT },
      bundle: true,
      minify: true,
      platform: 'node',
      format: 'esm',
      packages: 'external',
      outfile,
    });
    const [, signal] = await once(spawn(process.execPath, [outfile, url], { stdio: 'inherit' }), 'exit');
    expect(signal).toBe('SIGKILL');

    const same = migration(1, 'one', m => {
      one.up(m);
      m.sql('INSERT INTO one VALUES (1)');
      m.renameTable('one', 'two');
    });
    expect((await migrate([same])).applied).toEqual([one.id]);
    expect([await tables(), await raw.query('SELECT n FROM two')]).toEqual([['two'], [{ n: 1 }]]);
  });

  it('keeps a history for each model of a database', async () => {
    const { db } = await start();
    await db.schema.migrate({ migrations: [one] });
    expect(
      (await db.schema.migrate({ migrations: [two], migrationsTable: { name: 'other' } })).applied,
    ).toEqual([two.id]);
  });

  it('removes an applied migration only by force, reverting it first', async () => {
    const { directory, add } = newProject();
    await add('initial', defineModel({ notes: table({ id: t.int().key() }) }));
    const { db, session, tables } = await start();
    await db.schema.migrate({ migrations: directory });
    await expect(removeMigration({ directory, session })).rejects.toMatchObject({
      code: 'MIGRATION_APPLIED',
    });
    expect(await removeMigration({ directory, session, force: true })).toMatchObject({ reverted: true });
    expect(await tables()).toEqual([]);
  });
});
