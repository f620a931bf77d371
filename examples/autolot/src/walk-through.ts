import { Car } from './domain/entities.js';
import { CustomConcurrencyException } from './domain/exceptions.js';
import { LotContext } from './infrastructure/context.js';
import type { LotDatabase } from './infrastructure/database.js';
import { repositoriesOf } from './infrastructure/repositories/index.js';
import { SqlCarRepository } from './infrastructure/repositories/inventory.js';

type Print = (line: string) => void;

async function readTheLot(db: LotDatabase, print: Print) {
  using context = new LotContext(db);
  const { cars, customerOrders } = repositoriesOf(context);
  for (const car of await cars.getAll()) print(`${car.display}, ${car.makeName}, ${car.price}`);
  const hidden = (await cars.getAllIgnoreQueryFilters()).filter(car => !car.isDrivable);
  print(`Hidden by the filter: ${hidden.map(car => car.display).join(', ')}`);
  for (const order of await customerOrders.getAll()) print(order.fullDetail);
}

async function callRoutines(db: LotDatabase, print: Print) {
  using context = new LotContext(db);
  const { cars, makes } = repositoriesOf(context);
  print(`Car 1 is called ${await cars.getPetName(1)}.`);
  const [count, drivable] = [await makes.inventoryCountFor(1), await makes.getCarsFor(1)];
  print(`Make 1 has ${count} cars, of which ${drivable.length} can be driven.`);
}

async function changeACar(db: LotDatabase, print: Print) {
  using context = new LotContext(db, event => print(`[log] ${event}`));
  const cars = new SqlCarRepository(context);
  const car = Object.assign(new Car(), { makeId: 3, color: 'Blue', petName: 'Fjord', price: '$7,300' });
  await cars.add(car);
  car.color = 'Silver';
  await cars.saveChanges();
  await cars.delete(car);

  print('The car is gone, and its history is not:');
  for (const { entity, validFrom, validTo } of await cars.getAllHistory()) {
    if (entity.id === car.id)
      print(`${entity.display} from ${validFrom.toISOString()} to ${validTo.toISOString()}`);
  }
}

async function meetAConflict(db: LotDatabase, print: Print) {
  using mine = new SqlCarRepository(db);
  using theirs = new SqlCarRepository(db);
  const [[myCar], [theirCar]] = [await mine.getAllBy(2), await theirs.getAllBy(2)];
  theirCar.color = 'Red';
  await theirs.saveChanges();
  myCar.color = 'White';
  try {
    await mine.saveChanges();
  } catch (error) {
    if (!(error instanceof CustomConcurrencyException)) throw error;
    print(`${error.message} It is now ${(await mine.findAsNoTracking(myCar.id))?.display}.`);
  }
}

async function flagACreditRisk(db: LotDatabase, print: Print) {
  using context = new LotContext(db);
  const { customers, creditRisks } = repositoriesOf(context);
  await customers.processCreditRisk(1);
  print(`Customer 1 is now ${(await customers.find(1))?.person.fullName}.`);
  print(`Credit risks: ${(await creditRisks.getAll()).map(risk => risk.person.fullName).join('; ')}`);
}

const STEPS = {
  'Filters and the view': readTheLot,
  'The procedure and the functions': callRoutines,
  'Saving, and history': changeACar,
  'Two writers': meetAConflict,
  'A transaction': flagACreditRisk,
};

/** Needs the sample data, and changes it. */
export async function walkThrough(db: LotDatabase, print: Print): Promise<void> {
  for (const [title, step] of Object.entries(STEPS)) {
    print(`\n${title}`);
    await step(db, line => print(`  ${line}`));
  }
}
