import { Person } from '../domain/entities.js';
import { migrations, type LotDatabase } from './database.js';

const makes = ['VW', 'Ford', 'Saab', 'Yugo', 'BMW', 'Pinto'].map(name => ({ name }));

const cars = [
  { makeId: 1, color: 'Black', petName: 'Comet', price: '$8,400.00' },
  { makeId: 2, color: 'Rust', petName: 'Flake', price: '$1,250.00' },
  { makeId: 3, color: 'Black', petName: 'Viking', price: '$6,900.00' },
  { makeId: 4, color: 'Yellow', petName: 'Rattle', price: '$799.99' },
  { makeId: 5, color: 'Black', petName: 'Baron', price: '$21,500.00' },
  { makeId: 5, color: 'Green', petName: 'Pickle', price: '$17,250.00' },
  { makeId: 5, color: 'Pink', petName: 'Flamingo', price: '$19,995.00' },
  { makeId: 6, color: 'Black', petName: 'Sparky', price: '$2,100.00' },
  { makeId: 4, color: 'Brown', petName: 'Toffee', price: '$950.00' },
  { makeId: 1, color: 'Rust', petName: 'Anchor', isDrivable: false },
];

const radios = cars.map((_, index) => ({
  carId: index + 1,
  radioId: `Radio ${index + 1}`,
  hasTweeters: true,
  hasSubWoofers: index % 2 === 0,
}));

// Characters of Lewis Carroll's.
const drivers = [new Person('White', 'Rabbit'), new Person('March', 'Hare')];
const customers = [
  new Person('Cheshire', 'Cat'),
  new Person('Mock', 'Turtle'),
  new Person('Red', 'Queen'),
  new Person('White', 'Knight'),
  new Person('Humpty', 'Dumpty'),
];

/** Fills an empty database. Each table's ids run from 1. */
export function loadSampleData(db: LotDatabase): Promise<void> {
  const numbered = <Row>(rows: Row[]) => rows.map((row, index) => ({ ...row, id: index + 1 }));
  return db.transaction(async uow => {
    if (await uow.makes.some()) return;
    await uow.makes.bulkInsert(numbered(makes));
    await uow.cars.bulkInsert(numbered(cars));
    await uow.radios.bulkInsert(numbered(radios));
    await uow.drivers.bulkInsert(numbered(drivers.map(person => ({ person }))));
    await uow.carDrivers.bulkInsert(numbered([1, 2].map(id => ({ carId: id, driverId: id }))));
    await uow.customers.bulkInsert(numbered(customers.map(person => ({ person }))));
    await uow.orders.bulkInsert(
      numbered([5, 1, 4, 7, 10].map((carId, index) => ({ carId, customerId: index + 1 }))),
    );
    await uow.creditRisks.bulkInsert([{ id: 1, customerId: 5, person: customers[4] }]);
  });
}

/** Deletes the whole database, and builds it again from the migrations. */
export async function initializeData(db: LotDatabase): Promise<void> {
  await db.schema.ensureDeleted();
  await db.schema.migrate({ migrations });
  await loadSampleData(db);
}

/** Keeps the tables, and clears their rows, identities and history. */
export async function clearAndReseed(db: LotDatabase): Promise<void> {
  await db.schema.migrate({ migrations });
  await db.schema.clear();
  await loadSampleData(db);
}
