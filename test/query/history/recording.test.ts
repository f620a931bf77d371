import { expect, it } from 'vitest';
import { defineModel, entity, sql, t } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';
import { carValues, FOREVER, pause, useGarage } from './garage.js';

eachDatabase('recording versions', target => {
  const g = useGarage(target);
  const names = () =>
    g.db.makes
      .history()
      .select(v => v.entity.name)
      .toArray();

  it('records saves, bulk writes, upserts and raw SQL from any connection', async () => {
    const { db, raw } = g;
    await db.makes.bulkInsert([{ id: 1, name: 'bulk' }]);
    await db.transaction(async uow => void ((await uow.makes.get(1)).name = 'saved'));
    await db.makes.executeUpdate({ name: 'set' });
    await db.makes.upsert({ id: 1, name: 'upsert', countryId: null });
    await db.execute(sql`UPDATE makes SET name = ${'sql'}`);
    for (const name of ['other', 'again']) await raw.exec(`UPDATE makes SET name = '${name}'`);
    await raw.exec(`DELETE FROM makes; INSERT INTO makes (id, name) VALUES (1, 'back')`);
    expect(await names()).toEqual(['bulk', 'saved', 'set', 'upsert', 'sql', 'other', 'again', 'back']);
  });

  it('keeps every one of many quick writes, and never runs ahead of the clock', async () => {
    await g.db.makes.bulkInsert([{ id: 1, name: '0' }]);
    for (let n = 1; n <= 40; n++) await g.db.makes.executeUpdate({ name: String(n) });
    expect((await g.db.makes.asOf(new Date()).single()).name).toBe('40');
    const versions = await g.db.makes.history().toArray();
    expect(versions).toHaveLength(41);
    for (const { entity: make, validFrom } of versions)
      expect(await g.db.makes.asOf(validFrom).single()).toEqual(make);
  });

  it('gives a transaction one instant, and keeps only what it committed', async () => {
    await g.db.makes.bulkInsert([{ id: 1, name: 'first' }]);
    await g.db.transaction(async uow => {
      await uow.makes.executeUpdate({ name: 'draft' });
      await pause();
      await uow.drivers.bulkInsert([
        { id: 1, name: 'kept' },
        { id: 2, name: 'passing' },
      ]);
      await uow.drivers.where(d => d.id.eq(2)).executeDelete();
      await uow.transaction(inner => inner.makes.executeUpdate({ name: 'final' }));
      const undone = uow.transaction(async inner => {
        await inner.makes.executeDelete();
        throw new Error('no');
      });
      await expect(undone).rejects.toThrow('no');
    });
    expect(await names()).toEqual(['first', 'final']);
    const drivers = await g.db.drivers.history().toArray();
    expect(drivers.map(v => v.validFrom)).toEqual([(await g.db.makes.history().last()).validFrom]);
  });

  it('dates later writes by their own time after a commit or a rollback', async () => {
    const { db } = await target.open(g.db.model, { url: g.url, create: false, pool: { max: 1 } });
    await db.makes.bulkInsert([{ id: 1, name: 'a' }]);
    const failed = db.transaction(async uow => {
      await uow.makes.executeUpdate({ name: 'lost' });
      await uow.makes.bulkInsert([{ id: 1, name: 'twin' }]);
    });
    await expect(failed).rejects.toThrow();
    const between = await pause();
    await db.makes.executeUpdate({ name: 'b' });
    expect(await names()).toEqual(['a', 'b']);
    expect((await db.makes.asOf(between).single()).name).toBe('a');
  });

  it('records cascades, from a table without history down to links and cleared references', async () => {
    const { db } = g;
    await db.transaction(uow => {
      uow.countries.create({ id: 1, name: 'Sweden' });
      uow.makes.create({ id: 1, name: 'Saab', countryId: 1 });
      uow.makes.create({ id: 2, name: 'Fiat' });
      const drivers = [uow.drivers.create({ id: 1, name: 'Ann' })];
      uow.cars.create({ ...carValues(1, 'red'), services: [{ note: 'oil' }], drivers });
      uow.cars.create({ ...carValues(2, 'green', 2), towedById: 1 });
    });
    const then = await pause();
    await g.raw.exec('DELETE FROM countries');
    const now = await pause();

    expect(await db.cars.asOf(now).toArray()).toEqual(await db.cars.toArray());
    expect(
      await db.cars
        .history()
        .select(v => [v.entity.id, v.entity.towedById, v.validTo.eq(FOREVER)])
        .toArray(),
    ).toEqual([
      [1, null, false],
      [2, 1, false],
      [2, null, true],
    ]);
    expect(
      await db.drivers
        .asOf(then)
        .select(d => d.cars.count())
        .single(),
    ).toBe(1);
    for (const table of ['car_drivers_history', 'car_services_history'])
      expect(
        await g.raw.query(`SELECT * FROM ${table} WHERE valid_from < valid_to AND valid_to > '9999-01-01'`),
      ).toEqual([]);
  });

  it('ends a row under its old key when the key changes', async () => {
    await g.db.makes.bulkInsert([{ id: 1, name: 'a' }]);
    await g.raw.exec('UPDATE makes SET id = 2');
    expect(
      await g.db.makes
        .history()
        .select(v => [v.entity.id, v.validTo.eq(FOREVER)])
        .toArray(),
    ).toEqual([
      [1, false],
      [2, true],
    ]);
  });

  it('lets many connections insert neighbouring keys without a deadlock', async () => {
    const insert = (worker: number) =>
      g.db.transaction(async uow => {
        for (let n = 0; n < 15; n++)
          await uow.execute(sql`INSERT INTO drivers (id, name) VALUES (${n * 6 + worker}, 'x')`);
      });
    await Promise.all([0, 1, 2, 3, 4, 5].map(insert));
    expect(await g.db.drivers.history().count()).toBe(90);
  });

  it.runIf(target.name === 'postgres' || target.name === 'mysql')(
    'keeps periods in order when an older transaction writes last',
    async () => {
      const { db } = g;
      await db.makes.bulkInsert([{ id: 1, name: 'a' }]);
      await db.transaction(async uow => {
        await pause();
        await db.makes.executeUpdate({ name: 'b' });
        await db.makes.executeDelete();
        await uow.makes.bulkInsert([{ id: 1, name: 'late' }]);
      });
      const versions = await db.makes.history().toArray();
      expect(versions.map(v => v.entity.name)).toEqual(['a', 'b', 'late']);
      expect(versions[2].validFrom).toEqual(versions[1].validTo);
    },
  );

  it.runIf(target.name === 'postgres')('records TRUNCATE', async () => {
    await g.db.drivers.bulkInsert([{ id: 1, name: 'a' }]);
    await g.raw.exec('TRUNCATE drivers CASCADE');
    expect([await g.db.drivers.asOf(await pause()).count(), await g.db.drivers.history().count()]).toEqual([
      0, 1,
    ]);
  });

  it.runIf(target.name === 'sqlite' || target.name === 'mysql')('records REPLACE', async () => {
    for (const name of ['a', 'b']) await g.raw.exec(`REPLACE INTO makes (id, name) VALUES (1, '${name}')`);
    expect(await names()).toEqual(['a', 'b']);
  });

  it('follows cascades down a tree and through changed keys, and a row version that a trigger advances', async () => {
    class Folder {
      code!: string;
      parentCode!: string | null;
      parent?: Folder | null;
    }
    class Paper {
      folderCode!: string;
      page!: number;
      copyCode!: string | null;
      version!: number;
      folder?: Folder;
      copy?: Folder | null;
    }
    const follow = { onDelete: 'cascade', onUpdate: 'cascade' } as const;
    const { db, raw } = await target.open(
      defineModel({
        folders: entity(
          Folder,
          {
            code: t.string(10).key(),
            parentCode: t.string(10).nullable(),
            parent: t.belongsTo(() => Folder, 'parentCode', { onDelete: 'cascade' }),
          },
          { temporal: true },
        ),
        papers: entity(
          Paper,
          {
            folderCode: t.string(10).key(),
            page: t.int().key(),
            copyCode: t.string(10).nullable(),
            version: t.rowVersion({ maintainedBy: 'database' }),
            folder: t.belongsTo(() => Folder, 'folderCode', follow),
            copy: t.belongsTo(() => Folder, 'copyCode', { onDelete: 'setNull', onUpdate: 'cascade' }),
          },
          { temporal: true },
        ),
      }),
    );
    const agree = async () => {
      const now = await pause();
      expect(
        await db.folders
          .asOf(now)
          .orderBy(f => f.code)
          .toArray(),
      ).toEqual(await db.folders.orderBy(f => f.code).toArray());
      expect(
        await db.papers
          .asOf(now)
          .orderBy(p => p.page)
          .toArray(),
      ).toEqual(await db.papers.orderBy(p => p.page).toArray());
    };
    const tree = [
      ['a', null],
      ['b', 'a'],
      ['c', 'b'],
      ['x', null],
    ] as const;
    for (const [code, parentCode] of tree) await db.folders.bulkInsert([{ code, parentCode }]);
    await db.papers.bulkInsert([
      { folderCode: 'c', page: 1, copyCode: 'b' },
      { folderCode: 'x', page: 2, copyCode: 'c' },
    ]);
    await raw.exec('UPDATE papers SET page = page WHERE page = 2');
    expect(
      await db.papers
        .where(p => p.page.eq(2))
        .history()
        .select(v => v.entity.version)
        .toArray(),
    ).toEqual([1, 2]);
    await raw.exec(`UPDATE folders SET code = 'd' WHERE code = 'c'`);
    await agree();
    await raw.exec(`DELETE FROM folders WHERE code = 'a'`);
    await agree();
    expect(await db.folders.history().count(v => v.validTo.lt(FOREVER))).toBe(4);
    expect(await db.schema.diff()).toEqual([]);
  });

  it.each(['singleTable', 'tablePerType'] as const)('keeps a hierarchy with %s', async inheritance => {
    class Animal {
      id!: number;
      name!: string;
    }
    class Dog extends Animal {
      tricks!: number;
    }
    class Cat extends Animal {
      lives!: number;
    }
    const { db } = await target.open(
      defineModel({
        animals: entity(Animal, { id: t.int().key(), name: t.string(20) }, { temporal: true, inheritance }),
        dogs: entity(Dog, { tricks: t.int() }, { inherits: Animal }),
        cats: entity(Cat, { lives: t.int() }, { inherits: Animal }),
      }),
    );
    await db.transaction(uow => void uow.dogs.create({ id: 1, name: 'Rex', tricks: 0 }));
    const puppy = await pause();
    await db.dogs.executeUpdate({ tricks: 1 });
    await db.animals.executeUpdate({ name: 'King' });
    await db.dogs.executeDelete();
    await db.transaction(uow => void uow.cats.create({ id: 1, name: 'Tom', lives: 9 }));

    const all = async () =>
      (await db.animals.history().toArray()).map(v => [v.entity.constructor, ...Object.values(v.entity)]);
    expect(await all()).toEqual([
      [Dog, 1, 'Rex', 0],
      [Dog, 1, 'Rex', 1],
      [Dog, 1, 'King', 1],
      [Cat, 1, 'Tom', 9],
    ]);
    for (const { entity: animal, validFrom } of await db.animals.history().toArray())
      expect(await db.animals.asOf(validFrom).single()).toStrictEqual(animal);
    expect([await db.dogs.history().count(), await db.cats.asOf(puppy).count()]).toEqual([3, 0]);
    await expect(db.unitOfWork().animals.restoreAsOf(1, puppy)).rejects.toThrow(/one of dogs then/);
    expect(await db.dogs.history().purge({ before: new Date(), batchSize: 2 })).toBe(3);
    expect(await all()).toEqual([[Cat, 1, 'Tom', 9]]);
    expect(await db.schema.diff()).toEqual([]);
  });
});
