import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { matches, recoverTransactions } from '../../src/index.js';
import { checkMigrations } from '../../src/migrations/files/check.js';
import { newProject } from '../migrations/project.js';
import { eachDatabase } from '../support/index.js';
import { modelAt, SAMPLES, SORTABLE, Van } from './v1/model.js';

const folder = join(import.meta.dirname, 'v1');
const migrations = join(folder, 'migrations');
const read = (name: string) => readFileSync(join(folder, name), 'utf8');

function copiedProject() {
  const project = newProject();
  cpSync(migrations, project.directory, { recursive: true });
  return project;
}

describe('the files of version 1', () => {
  it('lead to their snapshot, which has every name and type that the model gives today', async () => {
    expect(await checkMigrations({ model: modelAt(3), directory: migrations })).toEqual([]);
  });

  it.each([
    ['a snapshot', /^snapshot/, 'MIGRATION_SNAPSHOT'],
    ['a migration', /_initial/, 'MIGRATION_INVALID'],
  ])('say to upgrade for %s of a later version', async (_, pattern, code) => {
    const { directory, add } = copiedProject();
    const file = join(
      directory,
      readdirSync(directory).find(name => pattern.test(name))!,
    );
    writeFileSync(file, readFileSync(file, 'utf8').replace(/(version"?): 1/, '$1: 2'));
    await expect(add('next', modelAt(4))).rejects.toMatchObject({
      code,
      message: expect.stringMatching(/format version 2, which needs a newer Mortise\. Upgrade it\.$/),
    });
  });
});

eachDatabase('a database of version 1', target => {
  async function restore() {
    const { url } = await target.createDatabase();
    // The script's settings must not meet those of the test's own connection.
    const loader = target.connectRaw(url);
    await loader.exec(read(`${target.product}.sql`));
    await loader.close();
    return target.open(modelAt(3), { url });
  }
  const colors = (versions: { entity: { color: string } }[]) => versions.map(({ entity }) => entity.color);

  describe('as it is', () => {
    let s: Awaited<ReturnType<typeof restore>>;
    beforeAll(async () => void (s = await restore()));

    it('has the schema of its model', async () => {
      expect(await s.db.schema.diff()).toEqual([]);
    });

    it('gives every value back, and finds its row by it', async () => {
      expect(await s.db.samples.orderBy(row => row.id).toArray()).toEqual(SAMPLES);
      for (const name of SORTABLE) {
        for (const sample of SAMPLES) {
          const found = s.db.samples.where(row => row[name].eq(sample[name])).select(row => row.id);
          expect([name, await found.toArray()]).toEqual([name, [sample.id]]);
        }
      }
    });

    it('holds each value as it is written today', async () => {
      const { db, raw } = await target.open(modelAt(3), { create: false });
      await db.schema.migrate({ migrations });
      await db.transaction(uow => SAMPLES.map(sample => uow.samples.create(sample)));
      const all = 'SELECT * FROM samples ORDER BY id';
      expect(await raw.query(all)).toEqual(await s.raw.query(all));
      expect(await db.schema.diff()).toEqual([]);
    });

    it.each(SORTABLE)('goes on from a cursor on %s', async name => {
      const after = JSON.parse(read(`${target.product}.cursors.json`))[name];
      const page = await s.db.samples.orderBy(row => row[name]).cursorPage({ size: 2, after });
      expect(page.items).toEqual([SAMPLES[1]]);
    });

    it('says that a cursor is of a later version', async () => {
      const after = Buffer.from('[2,"anything"]').toString('base64url');
      await expect(s.db.samples.cursorPage({ size: 2, after })).rejects.toThrow(/cursor of a newer Mortise/);
    });

    it('gives the past, with owned rows, links and classes', async () => {
      const versions = await s.db.cars
        .where(car => car.id.eq(1))
        .history()
        .toArray();
      expect(colors(versions)).toEqual(['red', 'blue']);
      expect(versions.map(version => version.validTo)).toEqual([
        versions[1].validFrom,
        new Date('9999-12-31T23:59:59.999Z'),
      ]);
      const then = s.db.cars.asOf(versions[0].validFrom, { withoutHistory: 'current' }).include('drivers');
      const [car, van] = await then.orderBy(row => row.id).toArray();
      expect(car).toMatchObject({
        badge: { text: 'GT' },
        stops: [{ place: 'Oslo' }],
        drivers: [{ id: 2 }],
      });
      expect([van instanceof Van, van.payload, van.badge]).toEqual([true, 900, null]);
      expect((await s.db.cars.single()).stops).toEqual([{ place: 'Bergen' }, { place: 'Bodø' }]);
    });

    it('has decisions that a recovery reads', async () => {
      const report = await recoverTransactions(s.db, [], { dryRun: true });
      expect(report.map(({ name, database }) => `${name} ${database}`).sort()).toEqual([
        'mortise_0194f3a0-0000-7000-8000-00000000000a_0 billing',
        'mortise_0194f3a0-0000-7000-8000-00000000000b_0 billing',
        'mortise_0194f3a0-0000-7000-8000-00000000000b_1 stock',
      ]);
      const outcomes = s.db.decisions.orderBy(row => row.id).select(row => row.outcome);
      expect(await outcomes.toArray()).toEqual(['pending', 'commit']);
    });
  });

  it('delivers its messages, and those behind a dead letter once that is tried again', async () => {
    const { db } = await restore();
    const delivered: unknown[] = [];
    const drain = () =>
      db.outbox.drain(({ topic, payload, headers }) => delivered.push({ topic, payload, headers }));
    await drain();
    const dead = await db.messages.single(message => message.deadAt.isNotNull());
    expect(dead.lastError).toContain('Refused');
    await db.outbox.retry(dead.id);
    await drain();
    expect(delivered).toMatchObject([
      { topic: 'due', payload: { total: '9.90' }, headers: { trace: 'x' } },
      { topic: 'dead', payload: null },
      { topic: 'blocked', payload: [1] },
    ]);
  });

  it('has triggers and indexes that work with the statements of today', async () => {
    const { db, raw } = await restore();
    await db.transaction(async uow => {
      const car = await uow.cars.get(1);
      car.color = 'passing';
      await uow.saveChanges();
      car.color = 'green';
    });
    await raw.exec("UPDATE cars SET color = 'black'");
    expect((await db.cars.get(1)).version).toBe(5);

    await db.makes.bulkInsert([{ id: 2, name: 'Scania Trucks' }]);
    expect(await db.makes.count(make => matches(make, 'trucks'))).toBe(2);
    await db.drivers.upsert({ id: 3, name: 'Ann' }, { on: 'name' });
    expect(await db.drivers.ignoreFilters().count()).toBe(2);

    await db.makes.executeDelete();
    const versions = await db.cars
      .where(car => car.id.eq(1))
      .history()
      .toArray();
    expect(colors(versions)).toEqual(['red', 'blue', 'green', 'black']);
    expect(versions.at(-1)!.validTo.getFullYear()).toBeLessThan(9999);
  });

  it('resumes its interrupted migration, takes a new one, and goes all the way down', async () => {
    const { db: old, url, raw } = await restore();
    const states = async () => (await old.schema.migrations({ migrations })).map(({ state }) => state);
    expect(await states()).toEqual(['applied', 'applied', 'interrupted']);
    await raw.exec('DELETE FROM makes WHERE id = 9');
    const { directory, add } = copiedProject();
    await add('add_doors', modelAt(4));

    const { db } = await target.open(modelAt(4), { url });
    expect((await db.schema.migrate({ migrations: directory })).applied).toHaveLength(2);
    expect([await db.schema.diff(), (await db.makes.get(9)).name]).toEqual([[], 'Saab']);
    await db.cars.executeUpdate({ doors: 2 });
    const versions = await db.cars
      .where(car => car.id.eq(1))
      .history()
      .toArray();
    expect(versions.map(({ entity }) => entity.doors)).toEqual([4, 4, 2]);

    expect((await db.schema.migrate({ migrations: directory, to: '0' })).reverted).toHaveLength(4);
    expect(await (await target.open(modelAt(3), { url })).db.schema.ensureCreated()).toBe(true);
  });

  it('leaves the rows of a later version alone', async () => {
    const { db, raw } = await restore();
    for (const table of ['migrations', 'outbox', 'decisions'])
      await raw.exec(`UPDATE mortise_${table} SET format = 2`);
    await expect(db.schema.migrate({ migrations })).rejects.toThrow(/not written by this version of Mortise/);
    expect(await db.outbox.drain(() => {})).toEqual({ delivered: 0, failed: 0, dead: 0 });
    expect(await recoverTransactions(db, [], { olderThan: 0 })).toEqual([]);
    expect(await db.decisions.count(row => row.outcome.eq('pending'))).toBe(1);
  });
});
