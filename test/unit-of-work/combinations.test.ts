import { beforeEach, describe, expect, it } from 'vitest';
import {
  ConcurrencyError,
  defineModel,
  entity,
  NotNullViolationError,
  QueryError,
  t,
  ValidationError,
} from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { failure, make, sharedDatabase } from './support.js';

class Address {
  city!: string;
  zip!: string | null;
}
class Keeper {
  id!: number;
  version!: number;
  nickname!: string | null;
  home!: Address | null;
  boss?: Keeper | null;
  dogs?: Dog[];
}
class Pet {
  id!: number;
  name!: string;
  age!: number | null;
  deletedAt!: Date | null;
}
class Dog extends Pet {
  tricks!: number;
  keeperId!: number;
}
class Cat extends Pet {
  lives!: number;
}

function kennel(inheritance: 'singleTable' | 'tablePerType') {
  return defineModel(
    {
      keepers: entity(
        Keeper,
        {
          id: t.int().key(),
          version: t.rowVersion(),
          nickname: t.string(10).nullable(),
          home: t.owned(Address, { city: t.string(10), zip: t.string(5).nullable() }).nullable(),
          boss: t.belongsTo(() => Keeper),
          dogs: t.hasMany(() => Dog),
        },
        { aggregate: ['dogs'] },
      ),
      pets: entity(
        Pet,
        {
          id: t.int().key(),
          name: t.string(10),
          age: t.int().nullable(),
          deletedAt: t.timestamp().nullable(),
        },
        { inheritance, softDelete: 'deletedAt' },
      ),
      dogs: entity(Dog, { tricks: t.int(), keeperId: t.int() }, { inherits: Pet }),
      cats: entity(Cat, { lives: t.int() }, { inherits: Pet }),
    },
    { naming: 'snake_case' },
  );
}

eachDatabase('writes where features cross', target => {
  describe.each(['singleTable', 'tablePerType'] as const)('a hierarchy with %s', inheritance => {
    const s = sharedDatabase(target, kennel(inheritance));
    const version = async () => (await s.rows('select version from keepers'))[0][0];
    beforeEach(async () => {
      await s.db.keepers.bulkInsert([{ id: 1 }]);
      await s.db.pets.bulkInsert([
        make(Dog, { id: 1, name: 'Rex', tricks: 2, keeperId: 1 }),
        make(Cat, { id: 2, name: 'Tom', lives: 9 }),
      ]);
    });

    it("never writes a base's columns of a row of another class", async () => {
      const rename = (id: number) => s.db.transaction(uow => uow.cats.update({ id, name: 'Kit' }, ['name']));
      await failure(rename(1), ConcurrencyError);
      await failure(
        s.db.transaction(uow => uow.cats.removeByKey(1)),
        ConcurrencyError,
      );
      await rename(2);
      expect(await s.rows('select name, deleted_at from pets order by id')).toEqual([
        ['Rex', null],
        ['Kit', null],
      ]);
    });

    it("computes no null for a derived class's required property", async () => {
      await failure(
        s.db.dogs.executeUpdate(dog => ({ tricks: dog.age as never })),
        NotNullViolationError,
      );
      expect(await s.db.dogs.executeUpdate(dog => ({ tricks: dog.age.coalesce(7) }))).toBe(1);
      expect((await s.db.dogs.get(1)).tricks).toBe(7);
    });

    it("advances an aggregate's root through the base set, and by a soft delete and a restore", async () => {
      const versions = [await version()];
      for (const write of [
        () => s.db.pets.where(pet => pet.id.eq(2)).executeUpdate({ age: 1 }),
        () => s.db.pets.executeUpdate({ age: 2 }),
        () => s.db.pets.executeRestore(),
        () => s.db.dogs.executeDelete(),
        () => s.db.pets.executeRestore(),
      ]) {
        await write();
        versions.push(await version());
      }
      expect(versions).toEqual([2, 2, 3, 3, 4, 5]);
    });
  });

  it('an upsert of a part of a composite foreign key advances both roots', async () => {
    class Shelf {}
    class Book {}
    const { db, raw } = await target.open(
      defineModel({
        shelves: entity(
          Shelf,
          {
            room: t.int().key(),
            place: t.int().key(),
            version: t.rowVersion(),
            books: t.hasMany(() => Book, ['room', 'place']),
          },
          { aggregate: ['books'] },
        ),
        books: entity(Book, { id: t.int().key(), room: t.int().nullable(), place: t.int().nullable() }),
      }),
    );
    await db.shelves.bulkInsert([1, 2, 3].map(place => ({ room: 1, place })));
    await db.books.bulkInsert([{ id: 1, room: 1, place: 1 }]);
    await db.books.upsert({ id: 1, place: 2 });
    const shelves = await raw.query('SELECT version FROM shelves ORDER BY place');
    expect(shelves.map(shelf => shelf.version)).toEqual([3, 2, 1]);
  });

  describe('keepers', () => {
    const s = sharedDatabase(target, kennel('singleTable'));
    const homes = () => s.rows('select home_city, home_zip from keepers');

    it('never get a part of an optional object that leaves it without a required one', async () => {
      await s.db.keepers.bulkInsert([{ id: 1 }]);
      const given = () => ({ id: 1, version: 1, home: { city: 'Oslo', zip: '0150' } });
      await failure(s.db.keepers.upsert(given(), { update: ['home.zip'] }), QueryError);
      await failure(
        s.db.transaction(uow => uow.keepers.update(given(), ['home.zip'])),
        QueryError,
      );
      const partial = { ...given(), home: { zip: '0150' } as Address };
      const { issues } = await failure(
        s.db.transaction(uow => uow.keepers.update(partial)),
        ValidationError,
      );
      expect(issues.map(issue => issue.path)).toEqual(['home.city']);
      await failure(
        s.db.keepers.executeUpdate(k => ({ home: { city: k.nickname as never, zip: '0150' } })),
        NotNullViolationError,
      );
      expect(await homes()).toEqual([[null, null]]);

      await s.db.transaction(uow => uow.keepers.update(given(), ['home.city']));
      await s.db.transaction(async uow => ((await uow.keepers.get(1)).home!.zip = '0151'));
      expect(await homes()).toEqual([['Oslo', '0151']]);
    });

    it('are upserted in their order where they point at each other, and lose a reference that is null', async () => {
      const bosses = async () => (await s.rows('select boss_id from keepers order by id')).flat();
      const boss = (id: number) => make(Keeper, { id });
      await s.db.keepers.upsert([
        { id: 1 },
        { id: 2, boss: boss(1) },
        { id: 3, boss: boss(2), nickname: 'c' },
        { id: 4, boss: boss(3) },
      ]);
      expect(await bosses()).toEqual([null, 1, 2, 3]);
      await s.db.keepers.upsert([{ id: 2, boss: null }, { id: 3 }]);
      expect(await bosses()).toEqual([null, null, 2, 3]);
    });
  });
});
