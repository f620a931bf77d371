import { expect, it } from 'vitest';
import { defineModel, sql, t, type Model } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';
import { newProject, table } from './project.js';

class Pet {}
class Dog extends Pet {}
class Collar {}

const id = t.int().key();

eachDatabase('migrating columns that only some rows use', target => {
  /** Gives the database of the second model, which has the rows that were written under the first. */
  async function migrated(first: Model, rows: object[], second: Model) {
    const { directory: migrations, add } = newProject();
    await add('first', first);
    const old = await target.open(first, { create: false });
    await old.db.schema.migrate({ migrations });
    await old.db.pets.bulkInsert(rows);
    await add('second', second);
    const { db } = await target.open(second, { url: old.url });
    await db.schema.migrate({ migrations });
    expect(await db.schema.diff()).toEqual([]);
    return db;
  }

  const rows = [{ id: 1 }, Object.assign(new Dog(), { id: 2 })];
  const hierarchy = (set: string, mapping = {}, options = {}) =>
    defineModel({ pets: table({ id }, {}, Pet), [set]: table(mapping, { inherits: Pet, ...options }, Dog) });

  it.each(['dogs', "it's a \\ é"])('fills a required column for the rows of its class, %s', async value => {
    const options = { discriminatorValue: value };
    const next = hierarchy('dogs', { breed: t.string(10), facts: t.json() }, options);
    const db = await migrated(hierarchy('dogs', {}, options), rows, next);
    expect(await db.dogs.toArray()).toEqual([{ id: 2, breed: '', facts: {} }]);
    expect(await db.pets.count(() => sql`breed IS NULL`)).toBe(1);
  });

  it('fails where a renamed set would leave its rows without a class', async () => {
    await expect(migrated(hierarchy('dogs'), rows, hierarchy('hounds'))).rejects.toThrow(/discriminator/);
    const db = await migrated(
      hierarchy('dogs'),
      rows,
      hierarchy('hounds', {}, { discriminatorValue: 'dogs' }),
    );
    expect(await db.hounds.count()).toBe(1);
  });

  it('fills the optional objects that are there, and brings no other into being', async () => {
    const size = t.int();
    const more = { color: t.string(5), holes: t.int().default(3), tags: t.int().nullable().defaultSql('2') };
    const model = (mapping: object) =>
      defineModel({ pets: table({ id, ...mapping }, { temporal: true }, Pet) });
    const db = await migrated(
      model({ collar: t.owned(Collar, { size }).nullable() }),
      [{ id: 1 }, { id: 2, collar: { size: 9 } }],
      model({
        collar: t.owned(Collar, { size, ...more }).nullable(),
        spare: t.owned(Collar, more).nullable(),
      }),
    );
    await db.pets.bulkInsert([{ id: 3, spare: { color: 'red' } }]);
    const expected = [
      { id: 1, collar: null, spare: null },
      { id: 2, collar: { size: 9, color: '', holes: 3, tags: 2 }, spare: null },
      { id: 3, collar: null, spare: { color: 'red', holes: 3, tags: 2 } },
    ];
    expect(await db.pets.orderBy(pet => pet.id).toArray()).toEqual(expected);
    expect(
      await db.pets
        .asOf(new Date('2999-01-01'))
        .orderBy(pet => pet.id)
        .toArray(),
    ).toEqual(expected);
  });
});
