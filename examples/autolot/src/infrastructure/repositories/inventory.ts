import { Car, CarDriver, Driver, Make, Radio } from '../../domain/entities.js';
import type { CarRepository, MakeRepository } from '../../domain/repositories.js';
import { SqlEntityRepository, SqlTemporalRepository, type Source } from './base.js';

export class SqlCarRepository extends SqlTemporalRepository<Car> implements CarRepository {
  constructor(source: Source) {
    super(source, Car);
  }

  protected override listed() {
    return this.set.include('make').orderBy(car => car.petName);
  }

  override find(id: number) {
    return this.set.ignoreFilters().include('make').find(id);
  }

  getAllBy(makeId: number) {
    return this.listed()
      .where(car => car.makeId.eq(makeId))
      .toArray();
  }

  async getPetName(id: number) {
    const { getPetName } = this.context.uow.procedures;
    if (getPetName.isSupported) return (await getPetName({ carId: id })).outputs.petName;
    return this.set
      .ignoreFilters()
      .where(car => car.id.eq(id))
      .select(car => car.petName)
      .singleOrNull();
  }
}

export class SqlMakeRepository extends SqlTemporalRepository<Make> implements MakeRepository {
  constructor(source: Source) {
    super(source, Make);
  }

  protected override listed() {
    return this.set.orderBy(make => make.name);
  }

  async inventoryCountFor(makeId: number) {
    const { cars, functions, procedures } = this.context.uow;
    // A database without procedures stores no functions either.
    if (!procedures.getPetName.isSupported) return cars.ignoreFilters().count(car => car.makeId.eq(makeId));
    return this.set
      .where(make => make.id.eq(makeId))
      .sum(make => functions.inventoryCountFor({ makeId: make.id }));
  }

  getCarsFor(makeId: number) {
    const {
      cars,
      functions: { getCarsFor },
    } = this.context.uow;
    const ofMake = getCarsFor.isSupported ? getCarsFor({ makeId }) : cars.where(car => car.makeId.eq(makeId));
    return ofMake.orderBy(car => car.id).toArray();
  }
}

export class SqlRadioRepository extends SqlTemporalRepository<Radio> {
  constructor(source: Source) {
    super(source, Radio);
  }
}

export class SqlDriverRepository extends SqlEntityRepository<Driver> {
  constructor(source: Source) {
    super(source, Driver);
  }

  protected override listed() {
    return this.set.orderBy(driver => driver.person.lastName).thenBy(driver => driver.person.firstName);
  }
}

export class SqlCarDriverRepository extends SqlTemporalRepository<CarDriver> {
  constructor(source: Source) {
    super(source, CarDriver);
  }

  protected override listed() {
    return this.set.include('car').include('driver');
  }

  override find(id: number) {
    return this.listed().ignoreFilters().find(id);
  }
}
