// These commit: one transaction leaves only one version of a row, and a reset cannot run inside one.
import { expect, it } from 'vitest';
import type { Make } from '../src/domain/entities.js';
import type { Version } from '../src/domain/repositories.js';
import { migrations } from '../src/infrastructure/database.js';
import { clearAndReseed, initializeData } from '../src/infrastructure/sample-data.js';
import { walkThrough } from '../src/walk-through.js';
import { eachDatabase, newCar, newMake } from './support.js';

eachDatabase(lot => {
  async function expectSampleData() {
    const { cars, makes, radios, orders, carDrivers } = lot.open();
    const histories = [];
    for (const repository of [makes, cars, radios, orders, carDrivers])
      histories.push((await repository.getAllHistory()).length);
    expect(histories).toEqual([6, 9, 9, 4, 2]);
    const car = newCar();
    await cars.add(car);
    expect(car.id).toBe(11);
  }

  it('has the tables and the view that the model describes', async () => {
    expect(await lot.db.schema.diff()).toEqual([]);
  });

  it('answers each question about history', async () => {
    const { makes } = lot.open();
    const make = newMake('First');
    await makes.add(make);
    for (const name of ['Second', 'Third']) await makes.update(Object.assign(make, { name }));
    await makes.delete(make);

    const ours = async (versions: Promise<Version<Make>[]>) =>
      (await versions).filter(({ entity }) => entity.id === make.id);
    const names = async (versions: Promise<Version<Make>[]>) =>
      (await ours(versions)).map(({ entity }) => entity.name);
    expect(await names(makes.getAllHistory())).toEqual(['First', 'Second', 'Third']);
    const [, { validFrom, validTo }, last] = await ours(makes.getAllHistory());
    expect(await names(makes.getHistoryAsOf(validFrom))).toEqual(['Second']);
    expect(await names(makes.getHistoryAsOf(last.validTo))).toEqual([]);
    expect(await names(makes.getHistoryBetween(validFrom, validTo))).toEqual(['Second', 'Third']);
    expect(await names(makes.getHistoryFromTo(validFrom, validTo))).toEqual(['Second']);
    expect(await names(makes.getHistoryContainedIn(new Date(0), validTo))).toEqual(['First', 'Second']);
  });

  it('keeps the history of a radio that went with its car', async () => {
    const { cars, radios } = lot.open();
    await cars.deleteById(9, 1);
    const [version] = (await radios.getAllHistory()).filter(({ entity }) => entity.carId === 9);
    expect(version.validTo.getUTCFullYear()).toBeLessThan(9999);
  });

  it('clears rows, identities and history', async () => {
    await lot.open().cars.add(newCar());
    await clearAndReseed(lot.db);
    await expectSampleData();
  });

  it('reverts its migrations, is built anew, and can be walked through', async () => {
    expect((await lot.db.schema.migrate({ migrations, to: '0' })).reverted).toHaveLength(2);
    await initializeData(lot.db);
    await expectSampleData();

    const lines: string[] = [];
    await walkThrough(lot.db, line => lines.push(line.trim()));
    expect(lines).toEqual(
      expect.arrayContaining([
        'Hidden by the filter: Anchor (Rust)',
        'Make 1 has 3 cars, of which 2 can be driven.',
        expect.stringMatching(/^Fjord \(Silver\) from /),
        'The row was changed by someone else. It is now Flake (Red).',
        'Credit risks: Dumpty, Humpty; Cat, Cheshire',
      ]),
    );
  });
});
