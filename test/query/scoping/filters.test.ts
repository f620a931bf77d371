import { beforeAll, describe, expect, it } from 'vitest';
import {
  connect,
  defineModel,
  entity,
  ModelError,
  QueryError,
  spec,
  sql,
  subquery,
  t,
} from '../../../src/index.js';
import { eachDatabase } from '../../support/index.js';

class Make {}
class Car {}
class Part {}
class Label {}
class Note {}
class Secret extends Note {}

const clock = { now: 50 };
const mapping = (inheritance = 'singleTable') => ({
  makes: entity(
    Make,
    { id: t.int().key(), name: t.string(20), isActive: t.boolean(), cars: t.hasMany(() => Car, 'makeId') },
    { filters: { active: m => m.isActive } },
  ),
  cars: entity(
    Car,
    {
      id: t.int().key(),
      makeId: t.int().nullable(),
      parentId: t.int().nullable(),
      region: t.string(10),
      until: t.int(),
      make: t.belongsTo(() => Make, 'makeId'),
      parts: t.hasMany(() => Part, 'carId'),
      children: t.hasMany(() => Car, 'parentId'),
      labels: t.manyToMany(() => Label),
    },
    {
      filters: {
        current: c => c.until.gt(clock.now).or(c.until.eq(0)),
        regional: (c, scope) => (scope.region === undefined ? null : c.region.eq(scope.region)),
      },
    },
  ),
  parts: entity(
    Part,
    { id: t.int().key(), carId: t.int(), price: t.int(), car: t.belongsTo(() => Car, 'carId') },
    { filters: { ofActiveMake: p => p.car.make.isNotNull() } },
  ),
  labels: entity(
    Label,
    { id: t.int().key(), level: t.int() },
    { filters: { cleared: spec(Label, (l, p) => l.level.lte(p.level)) } },
  ),
  notes: entity(Note, { id: t.int().key() }, { inheritance }),
  secrets: entity(Secret, { isOpen: t.boolean() }, { inherits: Note, filters: { open: s => s.isOpen } }),
});
const ids = rows => rows.map(row => row.id).sort((a, b) => a - b);

eachDatabase('filters', target => {
  let db, raw, statements;
  beforeAll(async () => {
    ({ db, raw, statements } = await target.open(defineModel(mapping())));
    await db.transaction(uow => {
      uow.makes.create({ id: 1, name: 'shown', isActive: true });
      uow.makes.create({ id: 2, name: 'hidden', isActive: false });
      const labels = [1, 2, 3].map(id => uow.labels.create({ id, level: id }));
      uow.cars.create({ id: 1, makeId: 1, region: 'eu', until: 0, labels });
      uow.cars.create({ id: 2, makeId: 1, parentId: 1, region: 'us', until: 10 });
      uow.cars.create({ id: 3, makeId: 2, parentId: 2, region: 'eu', until: 90 });
      uow.cars.create({ id: 4, makeId: 1, parentId: 1, region: 'us', until: 90 });
      for (const id of [1, 2, 3, 4]) uow.parts.create({ id, carId: id, price: 10 ** id });
    });
  });

  it('hides rows from roots, keys, aggregates and raw SQL', async () => {
    expect(ids(await db.cars.toArray())).toEqual([1, 3, 4]);
    expect(await db.cars.find(2)).toBeNull();
    expect(await db.cars.count()).toBe(3);
    expect(await db.parts.sum(p => p.price)).toBe(10010);
    expect(ids(await db.cars.fromSql(sql`SELECT * FROM cars WHERE id = 1 OR id = 2`).toArray())).toEqual([1]);
    expect(ids(await db.cars.where(() => sql`1 = 0 OR 1 = 1`).toArray())).toEqual([1, 3, 4]);
    expect(
      ids(
        await db.cars
          .where(c => c.id.eq(1))
          .traverse('children')
          .toArray(),
      ),
    ).toEqual([4]);
  });

  it('loads a hidden reference as null, and keeps its dependent', async () => {
    const cars = await db.cars
      .include('make', m => m.include('cars'))
      .orderBy(c => c.id)
      .toArray();
    expect(cars.map(c => [c.id, c.make && ids(c.make.cars)])).toEqual([
      [1, [1, 4]],
      [3, null],
      [4, [1, 4]],
    ]);
    expect(await db.cars.include('make').count()).toBe(3);
    expect(
      await db.cars
        .orderBy(c => c.make.name)
        .select(c => c.make.name)
        .toArray(),
    ).toEqual([null, 'shown', 'shown']);
  });

  it('hides rows from collections, subqueries, joins and loads', async () => {
    const shape = m => ({
      n: m.cars.count(),
      any: m.cars.some(c => c.id.eq(2)),
      all: subquery(db.cars).count(),
    });
    expect(await db.makes.select(shape).toArray()).toEqual([{ n: 2, any: false, all: 3 }]);
    const joined = db.cars.leftJoin(
      db.parts,
      (c, p) => p.carId.eq(c.id),
      (c, p) => [c.id, p.id],
    );
    expect((await joined.toArray()).sort()).toEqual([
      [1, 1],
      [3, null],
      [4, 4],
    ]);
    const uow = db.unitOfWork();
    expect(ids(await uow.load(await uow.makes.get(1), 'cars'))).toEqual([1, 4]);
    expect(await uow.load(await uow.cars.get(3), 'make')).toBeNull();
    expect(await uow.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
  });

  it('lifts filters by name or all at once, for the whole chain', async () => {
    const eu = db.withScope({ region: 'eu' });
    expect(ids(await eu.cars.ignoreFilters('regional').toArray())).toEqual([1, 3, 4]);
    expect(ids(await eu.cars.ignoreFilters('regional', 'current').toArray())).toEqual([1, 2, 3, 4]);
    expect(ids(await db.parts.ignoreFilters('active').toArray())).toEqual([1, 3, 4]);
    const makes = await db.makes
      .include('cars')
      .orderBy(m => m.id)
      .ignoreFilters()
      .toArray();
    expect(makes.map(m => ids(m.cars))).toEqual([[1, 2, 4], [3]]);
    expect((await db.makes.include('cars', c => c.ignoreFilters()).toArray()).map(m => ids(m.cars))).toEqual([
      [1, 2, 4],
    ]);
    expect(await db.makes.select(m => [m.cars.ignoreFilters().count(), m.cars.count()]).toArray()).toEqual([
      [3, 2],
    ]);
    await expect(db.cars.ignoreFilters('curent').count()).rejects.toThrow(/no filter "curent".*current/);
    await expect(db.cars.ignoreFilters('tenant').count()).rejects.toThrow(/acrossTenants/);
    expect(() => db.cars.ignoreFilters(undefined)).toThrow(QueryError);
  });

  it('takes fresh values and shapes for each run of a cached or compiled plan', async () => {
    const compiled = db.compile(q => q.makes.select(m => m.cars.select(c => c.id)).single());
    const inRegion = region => compiled({}, { on: db.withScope({ region }) });
    for (let round = 0; round < 2; round++) {
      expect(await Promise.all(['eu', undefined, 'us'].map(inRegion))).toEqual([[1], [1, 4], [4]]);
    }
    const plans = db.queryContext.plans.size;
    clock.now = 5;
    expect(await inRegion('us')).toEqual([2, 4]);
    clock.now = 50;
    expect(db.queryContext.plans.size).toBe(plans);
  });

  it('gives a specification the scope, and refuses a missing value before any SQL', async () => {
    expect(ids((await db.withScope({ level: 2 }).cars.include('labels').get(1)).labels)).toEqual([1, 2]);
    statements.length = 0;
    await expect(db.cars.include('labels').toArray()).rejects.toThrow(/filter cleared of labels.*withScope/);
    expect(statements).toEqual([]);
  });

  it('does not find a hidden entity that is tracked, but reloads it', async () => {
    const uow = db.unitOfWork();
    const car = await uow.cars.ignoreFilters().get(2);
    expect(await uow.cars.find(2)).toBeNull();
    expect(await uow.entry(car).databaseValues()).toMatchObject({ until: 10 });
    const added = uow.cars.create({ id: 9, region: 'eu', until: 1 });
    expect(await uow.cars.find(9)).toBe(added);
  });

  it('keeps set-based writes off hidden rows', async () => {
    expect(await db.parts.executeUpdate(p => ({ price: p.price.plus(1) }))).toBe(2);
    expect(await db.parts.where(p => p.id.gt(1)).executeDelete()).toBe(1);
    expect(
      await db.parts
        .ignoreFilters()
        .where(p => p.id.eq(3))
        .executeDelete(),
    ).toBe(1);
    expect(await raw.query('SELECT id, price FROM parts ORDER BY id')).toEqual([
      { id: 1, price: 11 },
      { id: 2, price: 100 },
    ]);
  });

  it.each(['singleTable', 'tablePerType'])(
    "applies a derived class's filter through its base: %s",
    async inheritance => {
      const { notes, secrets } = mapping(inheritance);
      const { db: own } = await target.open(defineModel({ notes, secrets }));
      await own.transaction(uow => {
        uow.notes.create({ id: 1 });
        uow.secrets.create({ id: 2, isOpen: true });
        uow.secrets.create({ id: 3, isOpen: false });
      });
      expect(ids(await own.notes.toArray())).toEqual([1, 2]);
      expect(await own.notes.executeDelete()).toBe(2);
      expect(ids(await own.secrets.ignoreFilters().toArray())).toEqual([3]);
    },
  );
});

describe('filters in a model', () => {
  const withFilters = (ofMakes, ofCars) =>
    defineModel({
      makes: entity(Make, { id: t.int().key(), cars: t.hasMany(() => Car, 'makeId') }, { filters: ofMakes }),
      cars: entity(
        Car,
        { id: t.int().key(), makeId: t.int(), make: t.belongsTo(() => Make) },
        { filters: ofCars },
      ),
    });
  const made = { made: c => c.make.isNotNull() };

  it('refuses a cycle at connect', async () => {
    const connecting = connect(withFilters({ used: m => m.cars.some() }, made), 'sqlite::memory:');
    await expect(connecting).rejects.toThrow(ModelError);
    await expect(connecting).rejects.toThrow('makes.used -> cars.made -> makes.used');
  });

  it('refuses a cycle that only some scopes have, and accepts one that ignoreFilters breaks', async () => {
    const used = (m, scope) =>
      scope.mode === 'strict' ? m.cars.some() : m.cars.ignoreFilters('made').some();
    const db = await connect(withFilters({ used }, made), 'sqlite::memory:');
    await db.schema.ensureCreated();
    expect(await db.cars.count()).toBe(0);
    await expect(db.withScope({ mode: 'strict' }).cars.count()).rejects.toThrow(ModelError);
    await db.close();
  });

  it('refuses a reserved name and what is no rule', () => {
    expect(() => withFilters({ tenant: m => m.id.gt(0) })).toThrow(/cannot be called "tenant"/);
    expect(() => withFilters({ open: true })).toThrow(/must be a callback or a specification/);
  });
});
