import { RetryLimitError, sql } from 'mortise';
import { describe, expect, it } from 'vitest';
import { CarDriver, Customer, Order, Person, Radio } from '../src/domain/entities.js';
import {
  CustomConcurrencyException,
  CustomDbUpdateException,
  CustomRetryLimitExceededException,
} from '../src/domain/exceptions.js';
import { LotContext } from '../src/infrastructure/context.js';
import { openLot } from '../src/infrastructure/database.js';
import { SqlCarRepository } from '../src/infrastructure/repositories/inventory.js';
import { eachDatabase, idsOf, newCar, newMake } from './support.js';

const UNDRIVABLE = 10;

eachDatabase(lot => {
  describe('reading', () => {
    lot.rollBackEachTest();

    it('lists drivable cars by pet name, with their makes', async () => {
      const cars = await lot.test.statements.atMost(1, () => lot.open().cars.getAll());
      expect(idsOf(cars)).toEqual([5, 1, 2, 7, 6, 4, 8, 9, 3]);
      expect(cars[0]).toMatchObject({
        display: 'Baron (Black)',
        makeName: 'BMW',
        price: '$21,500.00',
        timeStamp: 1,
      });
      expect(idsOf(await lot.open().cars.getAllBy(5))).toEqual([5, 7, 6]);
      expect(idsOf(await lot.open().cars.getAllBy(1))).toEqual([1]);
    });

    it('hides whatever belongs to an undrivable car, unless asked', async () => {
      await lot.open().carDrivers.add(Object.assign(new CarDriver(), { carId: UNDRIVABLE, driverId: 1 }));
      const { cars, radios, orders, carDrivers } = lot.open();
      const counts = [];
      for (const repository of [cars, radios, orders, carDrivers]) {
        counts.push([
          (await repository.getAll()).length,
          (await repository.getAllIgnoreQueryFilters()).length,
        ]);
      }
      expect(counts).toEqual([
        [9, 10],
        [9, 10],
        [4, 5],
        [2, 3],
      ]);
      expect(await lot.open().orders.find(5)).toBeNull();
      expect(await lot.open().orders.findIgnoreQueryFilters(5)).toMatchObject({ carId: UNDRIVABLE });
      expect(await lot.open().cars.find(UNDRIVABLE)).toMatchObject({ makeName: 'VW', price: null });
      const link = await lot
        .open()
        .carDrivers.find(Math.max(...idsOf(await carDrivers.getAllIgnoreQueryFilters())));
      expect(link).toMatchObject({
        car: { id: UNDRIVABLE },
        driver: { person: { fullName: 'Rabbit, White' } },
      });
    });

    it('sorts makes, drivers and customers, and includes what their lists show', async () => {
      const { makes, drivers, customers, carDrivers, creditRisks } = lot.open();
      expect((await makes.getAll()).map(make => make.name)).toEqual([
        'BMW',
        'Ford',
        'Pinto',
        'Saab',
        'VW',
        'Yugo',
      ]);
      expect((await drivers.getAll()).map(driver => driver.person.fullName)).toEqual([
        'Hare, March',
        'Rabbit, White',
      ]);
      expect(
        (await customers.getAll()).map(({ person, orders }) => `${person.lastName} ${orders?.length}`),
      ).toEqual(['Cat 1', 'Dumpty 0', 'Knight 1', 'Queen 1', 'Turtle 1']);
      expect(await carDrivers.getAll()).toMatchObject([1, 2].map(id => ({ car: { id }, driver: { id } })));
      expect(await creditRisks.getAll()).toMatchObject([
        { customerId: 5, person: { fullName: 'Dumpty, Humpty' } },
      ]);
    });

    it('reads the view, which no filter narrows', async () => {
      const orders = await lot.open().customerOrders.getAll();
      expect(orders).toHaveLength(5);
      expect(orders.find(order => !order.isDrivable)?.fullDetail).toBe(
        'Humpty Dumpty ordered a Rust VW named Anchor',
      );
      expect(orders.find(order => order.lastName === 'Cat')).toMatchObject({
        price: '$21,500.00',
        display: 'Baron (Black)',
        dateBuilt: expect.any(Date),
      });
    });

    it('finds without tracking', async () => {
      const { cars } = lot.open();
      const car = (await cars.findAsNoTracking(1))!;
      car.color = 'Red';
      expect([car.makeName, await cars.saveChanges()]).toEqual(['Unknown', 0]);
    });

    it('runs SQL, with the filter on its rows', async () => {
      const { cars } = lot.open();
      const [table, color] = [sql.id('Inventory'), sql.id('Color')];
      expect(
        await cars.executeParameterizedQuery(
          sql`UPDATE ${table} SET ${color} = ${"O'Range"} WHERE ${color} = ${'Rust'}`,
        ),
      ).toBe(2);
      expect(
        idsOf(await cars.executeSqlString(sql`SELECT * FROM ${table} WHERE ${color} = ${"O'Range"}`)),
      ).toEqual([2]);
    });

    it('gives the same answers from routines as from queries', async () => {
      const { cars, makes } = lot.open();
      await cars.update(Object.assign((await cars.find(2))!, { petName: 'Žižka 🚗' }));
      const { result, statements } = await lot.test.statements.count(async () => ({
        names: [await cars.getPetName(2), await cars.getPetName(UNDRIVABLE), await cars.getPetName(99)],
        counts: [await makes.inventoryCountFor(1), await makes.inventoryCountFor(99)],
        cars: [idsOf(await makes.getCarsFor(1)), idsOf(await makes.getCarsFor(5))],
      }));
      expect(result).toEqual({ names: ['Žižka 🚗', 'Anchor', null], counts: [2, 0], cars: [[1], [5, 6, 7]] });
      const used = ['GetPetName', 'udf_CountOfMakes', 'udtf_GetCarsForMake'].filter(name =>
        statements.join().includes(name),
      );
      expect(used).toHaveLength({ SQLite: 0, MariaDB: 2, PostgreSQL: 3 }[lot.name]!);
    });
  });

  describe('writing', () => {
    lot.rollBackEachTest();

    it('reads back defaults and computed columns, and stores an explicit false', async () => {
      const [plain, wreck] = [
        newCar(),
        newCar({ isDrivable: false, dateBuilt: null, price: '$9,999,999,999,999,999.99' }),
      ];
      expect(await lot.open().cars.addRange([plain, wreck])).toBe(2);
      expect(plain).toMatchObject({
        isDrivable: true,
        dateBuilt: expect.any(Date),
        display: 'Fjord (Blue)',
        timeStamp: 1,
      });
      expect(await lot.open().cars.find(wreck.id)).toMatchObject({
        isDrivable: false,
        dateBuilt: null,
        price: '$9,999,999,999,999,999.99',
      });
    });

    it('saves a graph', async () => {
      const { cars, drivers } = lot.open();
      const radio = Object.assign(new Radio(), { radioId: 'New', hasTweeters: false, hasSubWoofers: false });
      const car = newCar({ make: newMake('Lada'), radio, drivers: await drivers.getAll() });
      expect(await cars.add(car)).toBe(5);
      const saved = await lot.db.cars.include('make').include('radio').include('drivers').get(car.id);
      expect(saved).toMatchObject({
        makeName: 'Lada',
        radio: { radioId: 'New' },
        drivers: [{ id: 1 }, { id: 2 }],
      });
    });

    it('defers writes until any repository of the context saves', async () => {
      const { makes, customers, radios, orders } = lot.open();
      const customer = Object.assign(new Customer(), { person: new Person('Mad', 'Hatter') });
      expect([
        await makes.add(newMake('Lada'), false),
        await customers.add(customer, false),
        await radios.deleteById(1, 1, false),
      ]).toEqual([0, 0, 0]);
      expect(await lot.db.makes.count()).toBe(6);
      expect(await orders.saveChanges()).toBe(3);
      expect(customer.person.fullName).toBe('Hatter, Mad');
    });

    it('updates and deletes entities of another context', async () => {
      const cars = await lot.db.cars.where(car => car.id.in([8, 9])).toArray();
      for (const car of cars) car.color = 'Gold';
      expect(await lot.open().cars.updateRange(cars)).toBe(2);
      expect(cars).toMatchObject(Array(2).fill({ timeStamp: 2, display: expect.stringContaining('(Gold)') }));
      expect(await lot.open().cars.deleteRange(cars)).toBe(2);
      expect(await lot.db.radios.ignoreFilters().count()).toBe(8);
    });

    it('deletes by id without a read, and only with the right stamp', async () => {
      await expect(lot.open().orders.deleteById(1, 2)).rejects.toThrow(CustomConcurrencyException);
      expect(await lot.test.statements.atMost(1, () => lot.open().customers.deleteById(5, 1))).toBe(1);
      expect([await lot.db.creditRisks.count(), await lot.db.orders.ignoreFilters().count()]).toEqual([0, 4]);
    });

    it("deletes a car's drivers only if they are loaded, and never its orders or a make's cars", async () => {
      await expect(lot.open().cars.deleteById(2, 1)).rejects.toThrow(CustomDbUpdateException);
      await expect(lot.open().cars.deleteById(5, 1)).rejects.toThrow(CustomDbUpdateException);
      await expect(lot.open().makes.deleteById(6, 1)).rejects.toThrow(CustomDbUpdateException);
      const { cars, carDrivers } = lot.open();
      expect(await cars.delete((await carDrivers.find(2))!.car!)).toBe(2);
    });

    it('refuses a lemon, a second radio, a repeated order or driver, and values that do not fit', async () => {
      for (const write of [
        () => lot.open().makes.add(newMake('Lemon')),
        () => lot.open().makes.add(newMake('x'.repeat(51))),
        () => lot.open().cars.add(newCar({ price: 'a song' })),
        () =>
          lot
            .open()
            .radios.add(
              Object.assign(new Radio(), { carId: 1, radioId: '', hasTweeters: true, hasSubWoofers: true }),
            ),
        () => lot.open().orders.add(Object.assign(new Order(), { customerId: 1, carId: 5 })),
        () => lot.open().carDrivers.add(Object.assign(new CarDriver(), { carId: 1, driverId: 1 })),
      ]) {
        await expect(write()).rejects.toThrow(CustomDbUpdateException);
      }
    });

    it('keeps long log messages', async () => {
      const entry = { lineNumber: 1, message: 'x'.repeat(5000), properties: '<properties/>' };
      await lot.db.transaction(uow => uow.logEntries.create(entry));
      expect(await lot.db.logEntries.single()).toMatchObject({ ...entry, timeStamp: expect.any(Date) });
    });
  });

  describe('a context', () => {
    lot.rollBackEachTest();

    it('logs what it tracks and saves', async () => {
      const events: string[] = [];
      const cars = new SqlCarRepository(new LotContext(lot.db, event => events.push(event)));
      await cars.findIgnoreQueryFilters(1);
      await cars.add(newCar());
      await expect(cars.add(newCar({ makeId: 99 }))).rejects.toThrow(CustomDbUpdateException);
      expect(events).toEqual([
        'cars: loaded',
        'cars: added',
        'saving',
        'cars: added -> unchanged',
        'saved: 1 inserted, 0 updated, 0 deleted',
        'cars: added',
        'saving',
        expect.stringContaining('save failed: ForeignKeyViolationError'),
      ]);
    });

    it('is disposed only by the repository that made it', async () => {
      const shared = new LotContext(lot.db);
      const [borrower, owner] = [new SqlCarRepository(shared), new SqlCarRepository(lot.db)];
      for (const repository of [borrower, owner]) repository[Symbol.dispose]();
      expect(await shared.saveChanges()).toBe(0);
      await expect(owner.context.saveChanges()).rejects.toThrow('disposed');
    });
  });

  it('says when retries have run out', async () => {
    // Every refusal counts as temporary here, so the lemon is tried until the limit.
    const shouldRetry = () => true;
    await using db = await openLot(lot.test.url, { retry: { maxAttempts: 2, baseDelay: 1, shouldRetry } });
    const saving = new SqlCarRepository(db).add(newCar({ make: newMake('Lemon') }));
    await expect(saving).rejects.toThrow(CustomRetryLimitExceededException);
    await expect(saving).rejects.toHaveProperty('cause', expect.any(RetryLimitError));
  });

  describe('processing a credit risk', () => {
    lot.rollBackEachTest();

    it('copies the name, and marks the customer', async () => {
      await lot.open().customers.processCreditRisk(1);
      expect((await lot.db.customers.get(1)).person.fullName).toBe('Cat (CreditRisk), Cheshire');
      expect((await lot.db.creditRisks.single(risk => risk.customerId.eq(1))).person.fullName).toBe(
        'Cat, Cheshire',
      );
    });

    it('does nothing for an unknown id, and nothing if the marked name does not fit', async () => {
      const { customers } = lot.open();
      await customers.processCreditRisk(99);
      const customer = (await customers.find(2))!;
      customer.person.lastName = 'x'.repeat(45);
      await customers.saveChanges();
      await expect(customers.processCreditRisk(2)).rejects.toThrow(CustomDbUpdateException);
      expect([await lot.db.creditRisks.count(), await customers.saveChanges()]).toEqual([1, 0]);
      expect((await lot.db.customers.get(2)).person.lastName).toHaveLength(45);
    });
  });
});
