import { expect, it } from 'vitest';
import { defineModel, entity, QueryError, t, ValidationError } from '../../src/index.js';
import { eachDatabase } from '../support/index.js';

class Car {
  id!: number;
  price!: string;
}

const model = defineModel({
  cars: entity(Car, {
    id: t.int().key(),
    price: t
      .decimal(8, 2)
      .convert({ toStore: (shown: string) => shown.slice(1), fromStore: amount => `$${amount}` }),
  }),
});

eachDatabase('sets', target => {
  it('are reached by their class, also in a view', async () => {
    const { db } = await target.open(model, { create: false });
    const view = db.withScope({ actor: 'me' });
    expect(db.setOf(Car)).toBe(db.cars);
    expect(view.setOf(Car)).toBe(view.cars);
    expect(() => db.setOf(Date)).toThrow(QueryError);
  });

  it('check the text that a converter gives for a decimal', async () => {
    const { db, raw } = await target.open(model);
    await expect(db.transaction(uow => uow.cars.create({ id: 1, price: '$free' }))).rejects.toThrow(
      ValidationError,
    );
    await expect(db.cars.count(car => car.price.eq('$free'))).rejects.toThrow(/decimal/);
    expect(await raw.query('SELECT * FROM "cars"')).toEqual([]);
  });
});
