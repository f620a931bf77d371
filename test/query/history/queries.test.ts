import { expect, it } from 'vitest';
import { exists, QueryError, subquery, type Params } from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';
import { carValues, FOREVER, pause, useGarage, type Service } from './garage.js';

const shifted = (date: Date, ms: number) => new Date(date.getTime() + ms);

eachDatabase('reading the past', target => {
  const g = useGarage(target);

  async function threeNames() {
    await g.db.makes.bulkInsert([{ id: 1, name: 'a' }]);
    for (const name of ['b', 'c']) {
      await pause();
      await g.db.makes.executeUpdate({ name });
    }
    return g.db.makes.history().toArray();
  }

  /** A red Saab that Ann drives, which later becomes a blue Volvo that Bob drives. */
  async function twoStates() {
    await g.db.transaction(uow => {
      uow.countries.create({ id: 1, name: 'Sweden' });
      uow.makes.create({ id: 1, name: 'Saab', countryId: 1 });
      const drivers = [uow.drivers.create({ id: 1, name: 'Ann' })];
      uow.cars.create({ ...carValues(1, 'red'), services: [{ note: 'oil' }], drivers });
      uow.cars.create({ ...carValues(2, 'grey'), towedById: 1 });
    });
    const then = await pause();
    await g.db.transaction(async uow => {
      const car = await uow.cars.include('make').include('drivers').get(1);
      car.color = 'blue';
      car.plate.region = 'cd';
      car.make.name = 'Volvo';
      car.services = [{ note: 'tyres' }, { note: 'lamp' }] as Service[];
      car.drivers = [uow.drivers.create({ id: 2, name: 'Bob' })];
      uow.cars.remove(await uow.cars.get(2));
      (await uow.countries.get(1)).name = 'Sverige';
    });
    return then;
  }

  it('lists versions oldest first, with periods that meet', async () => {
    const [a, b, c] = await threeNames();
    expect([a, b, c].map(v => v.entity.name)).toEqual(['a', 'b', 'c']);
    expect([a.validTo, b.validTo, c.validTo]).toEqual([b.validFrom, c.validFrom, FOREVER]);
    expect(Math.abs(c.validFrom.getTime() - Date.now())).toBeLessThan(60_000);
    expect(await g.raw.query('SELECT "name" FROM "MakesAudit" ORDER BY "ValidFrom"')).toHaveLength(3);
  });

  it('has exact boundaries in all five operators', async () => {
    const [a, b] = await threeNames();
    const at = async (instant: Date) => (await g.db.makes.asOf(instant).find(1))?.name;
    const { validFrom: from, validTo: to } = b;
    expect(await at(shifted(a.validFrom, -1))).toBeUndefined();
    expect([await at(shifted(from, -1)), await at(from), await at(shifted(to, -1)), await at(to)]).toEqual([
      'a',
      'b',
      'b',
      'c',
    ]);

    const names = async (op: 'between' | 'fromTo' | 'containedIn', start: Date, end: Date) =>
      (
        await g.db.makes
          .history()
          [op](start, end)
          .select(v => v.entity.name)
          .toArray()
      ).join('');
    expect(await names('between', from, to)).toBe('bc');
    expect(await names('between', shifted(from, -1), shifted(to, -1))).toBe('ab');
    expect(await names('fromTo', from, to)).toBe('b');
    expect(await names('fromTo', shifted(from, -1), shifted(to, 1))).toBe('abc');
    expect(await names('containedIn', from, to)).toBe('b');
    expect(await names('containedIn', shifted(from, 1), to)).toBe('');
    expect(await names('containedIn', from, shifted(to, -1))).toBe('');
    expect(await names('containedIn', from, FOREVER)).toBe('bc');
  });

  it('pages, counts, groups and streams versions of one key', async () => {
    await threeNames();
    const versions = g.db.makes.history();
    const first = await versions.cursorPage({ size: 2 });
    const second = await versions.cursorPage({ size: 2, after: first.next! });
    expect([...first.items, ...second.items].map(v => v.entity.name)).toEqual(['a', 'b', 'c']);
    expect((await versions.page({ page: 2, size: 2 })).total).toBe(3);
    expect((await versions.last()).entity.name).toBe('c');
    expect(
      await versions
        .select(v => v.entity)
        .distinct()
        .count(),
    ).toBe(3);
    expect(
      await versions
        .groupBy(v => v.entity.id)
        .select(v => v.count())
        .toArray(),
    ).toEqual([3]);
    const streamed = [];
    for await (const { entity } of g.db.makes.include('cars').history().stream()) streamed.push(entity.name);
    expect(streamed).toEqual(['a', 'b', 'c']);
  });

  it('covers includes, owned parts and join tables', async () => {
    const then = await twoStates();
    const car = await g.db.cars.asOf(then).include('make').include('drivers').include('towing').get(1);
    expect(car).toMatchObject({
      color: 'red',
      plate: { region: 'ab', label: 'AB' },
      services: [{ note: 'oil' }],
      make: { name: 'Saab' },
      drivers: [{ name: 'Ann' }],
      towing: [{ color: 'grey' }],
    });
    const now = await g.db.cars.include('drivers').asOf(new Date()).single();
    expect(now).toEqual(await g.db.cars.include('drivers').single());
  });

  it('covers conditions, subqueries, joins, set operations and walks', async () => {
    const { db } = g;
    const then = await twoStates();
    const cars = db.cars.asOf(then);
    expect(await cars.count(c => c.make.name.eq('Saab'))).toBe(2);
    expect(await cars.count(c => c.drivers.some(d => d.name.eq('Ann')))).toBe(1);
    expect(await cars.count(c => exists(db.makes.where(m => m.name.eq('Saab').and(m.id.eq(c.makeId)))))).toBe(
      2,
    );
    expect(
      await db.makes
        .asOf(then)
        .select(m => m.cars.select(c => c.color))
        .single(),
    ).toEqual(['red', 'grey']);
    expect(
      await cars
        .join(
          db.makes,
          (c, m) => c.makeId.eq(m.id),
          (_, m) => m.name,
        )
        .toArray(),
    ).toEqual(['Saab', 'Saab']);
    expect(
      await cars
        .where(c => c.id.eq(1))
        .traverse('towing')
        .select(c => c.color)
        .toArray(),
    ).toEqual(['grey']);
    const both = db.cars
      .where(c => c.id.eq(1))
      .union(db.cars.where(c => c.id.eq(2)))
      .asOf(then);
    expect((await both.include('make').toArray()).map(c => c.make.name)).toEqual(['Saab', 'Saab']);
  });

  it('compares two instants in one query', async () => {
    const { db } = g;
    const then = await twoStates();
    const pairs = db.cars.join(
      db.cars.asOf(then),
      (c, old) => c.id.eq(old.id),
      (c, old) => [old.make.name, c.make.name],
    );
    expect(await pairs.toArray()).toEqual([['Saab', 'Volvo']]);
    expect(await db.makes.select(() => subquery(db.cars.asOf(then)).count()).single()).toBe(2);
    expect((await db.makes.union(db.makes.asOf(then)).toArray()).map(m => m.name).sort()).toEqual([
      'Saab',
      'Volvo',
    ]);
    await expect(db.makes.union(db.makes.asOf(then)).include('cars').toArray()).rejects.toThrow(
      /different instants/,
    );
  });

  it('reads the relations of a version as they were when it began', async () => {
    await twoStates();
    const versions = await g.db.cars
      .where(c => c.id.eq(1))
      .include('make', m => m.include('cars'))
      .include('drivers')
      .history()
      .toArray();
    expect(
      versions.map(({ entity: c }) => [
        c.make.name,
        c.make.cars.length,
        c.drivers[0].name,
        c.services.length,
      ]),
    ).toEqual([
      ['Saab', 2, 'Ann', 1],
      ['Volvo', 1, 'Bob', 2],
    ]);
    expect(await g.db.cars.history().count(v => v.entity.drivers.some(d => d.name.eq('Bob')))).toBe(1);
    expect(
      await g.db.cars
        .history()
        .skip(1)
        .select(v => v.entity.make.cars.count())
        .toArray(),
    ).toEqual([2, 1]);
  });

  it('refuses a table without history, unless asked for its present rows', async () => {
    const then = await twoStates();
    for (const query of [
      g.db.makes.asOf(then).include('country'),
      g.db.cars.asOf(then).where(c => c.make.country.name.eq('Sweden')),
      g.db.makes.asOf(then).where(() => exists(g.db.countries)),
      g.db.makes.include('country').history(),
    ])
      await expect(query.toArray()).rejects.toMatchObject({ code: 'NO_HISTORY', message: /countries/ });
    expect(() => g.db.countries.asOf(then)).toThrow(/temporal: true/);
    const make = await g.db.makes.asOf(then, { withoutHistory: 'current' }).include('country').single();
    expect([make.name, make.country!.name]).toEqual(['Saab', 'Sverige']);
  });

  it('never tracks the past, also in a compiled query', async () => {
    const then = await twoStates();
    const uow = g.db.unitOfWork();
    const present = await uow.makes.get(1);
    const past = await uow.makes.asOf(then).include('cars').get(1);
    past.name = 'Edited';
    past.cars[0].color = 'edited';
    expect([present.name, present.cars]).toEqual(['Volvo', undefined]);
    expect(await uow.saveChanges()).toMatchObject({ inserted: 0, updated: 0, deleted: 0 });

    const nameAt = g.db.compile((q, p: Params<{ at: Date }>) =>
      q.makes
        .asOf(p.at)
        .select(m => m.name)
        .single(),
    );
    expect([await nameAt({ at: then }), await nameAt({ at: new Date() })]).toEqual(['Saab', 'Volvo']);
  });

  it('refuses to write or lock the past, and bad arguments', async () => {
    const { db } = g;
    const now = new Date();
    await expect(db.makes.asOf(now).executeDelete()).rejects.toThrow(/cannot change the past/);
    await expect(
      db.makes
        .history()
        .select(v => v.entity)
        .executeUpdate({ name: 'x' }),
    ).rejects.toThrow(/cannot change the past/);
    await expect(db.transaction(uow => uow.makes.forUpdate().asOf(now).toArray())).rejects.toThrow(
      /cannot lock/,
    );
    for (const bad of [undefined, null, '2026-01-01', 0, new Date(NaN)])
      expect(() => db.makes.asOf(bad as never)).toThrow(QueryError);
    expect(() => db.makes.asOf(now).history()).toThrow(/cannot follow asOf/);
    expect(() => db.makes.take(1).history()).toThrow(/before take/);
    expect(() => db.makes.history({ withoutHistory: 'yes' as never })).toThrow(QueryError);
  });

  it('restores a changed entity and a deleted one, as new versions', async () => {
    await g.db.makes.bulkInsert([{ id: 1, name: 'Saab' }]);
    await g.db.transaction(uow => {
      for (const id of [1, 2])
        uow.cars.create({ ...carValues(id, 'red'), services: [{ note: 'oil' }], secret: 'old' } as never);
    });
    const then = await pause();
    await g.raw.exec(
      `UPDATE cars SET color = 'blue', plate_region = 'x', secret = NULL; DELETE FROM car_services; DELETE FROM cars WHERE id = 2`,
    );

    await g.db.transaction(async uow => {
      await uow.cars.restoreAsOf(1, then);
      await uow.cars.restoreAsOf(2, then);
      await expect(uow.cars.restoreAsOf(3, then)).rejects.toThrow(/no version/);
    });
    const restored = { color: 'red', plate: { label: 'AB' }, services: [{ note: 'oil' }] };
    expect(await g.db.cars.orderBy(c => c.id).toArray()).toMatchObject([restored, restored]);
    expect(await g.raw.query('SELECT secret FROM cars')).toEqual([{ secret: 'old' }, { secret: 'old' }]);
    expect(
      await g.db.cars
        .where(c => c.id.eq(1))
        .history()
        .select(v => v.entity.color)
        .toArray(),
    ).toEqual(['red', 'blue', 'red']);
  });

  it('purges ended versions with their owned rows and links, and no others', async () => {
    const then = await twoStates();
    const count = async (table: string) => (await g.raw.query(`SELECT * FROM ${table}`)).length;
    const present = await g.db.cars.include('drivers').toArray();
    expect(await g.db.cars.history().purge({ before: then })).toBe(0);
    expect(await g.db.cars.asOf(then).count()).toBe(2);

    expect(
      await g.db.cars
        .where(c => c.id.eq(2))
        .history()
        .purge({ before: new Date() }),
    ).toBe(1);
    expect(await g.db.cars.asOf(then).single()).toMatchObject({ id: 1, services: [{ note: 'oil' }] });
    expect(await g.db.cars.history().purge({ before: FOREVER, batchSize: 1 })).toBe(1);
    expect([
      await count('cars_history'),
      await count('car_services_history'),
      await count('car_drivers_history'),
    ]).toEqual([1, 2, 1]);
    expect(await g.db.cars.asOf(new Date()).include('drivers').toArray()).toEqual(present);
    expect(await g.db.makes.history().count()).toBe(2);
    await expect(g.db.cars.history().purge({} as never)).rejects.toThrow(/before: date/);
  });
});
