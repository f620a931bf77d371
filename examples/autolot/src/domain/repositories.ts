// What the application may ask of storage. Nothing in this folder imports Mortise.
import type { Car, Customer, Entity, Make } from './entities.js';

export interface ViewRepository<T> extends Disposable {
  getAll(): Promise<T[]>;
  getAllIgnoreQueryFilters(): Promise<T[]>;
}

/** Each write saves and gives the number of rows saved. With `persist` false it waits for a later save, and gives 0. */
export interface EntityRepository<T extends Entity> extends ViewRepository<T> {
  find(id: number): Promise<T | null>;
  findAsNoTracking(id: number): Promise<T | null>;
  findIgnoreQueryFilters(id: number): Promise<T | null>;
  add(entity: T, persist?: boolean): Promise<number>;
  addRange(entities: readonly T[], persist?: boolean): Promise<number>;
  update(entity: T, persist?: boolean): Promise<number>;
  updateRange(entities: readonly T[], persist?: boolean): Promise<number>;
  delete(entity: T, persist?: boolean): Promise<number>;
  deleteRange(entities: readonly T[], persist?: boolean): Promise<number>;
  /** Reads nothing, and fails if the row has another stamp. */
  deleteById(id: number, timeStamp: number, persist?: boolean): Promise<number>;
  saveChanges(): Promise<number>;
}

export interface Version<T> {
  entity: T;
  validFrom: Date;
  validTo: Date;
}

/** Versions come oldest first. A `Date` is an instant, so one made in local time needs no conversion. */
export interface TemporalRepository<T extends Entity> extends EntityRepository<T> {
  getAllHistory(): Promise<Version<T>[]>;
  getHistoryAsOf(instant: Date): Promise<Version<T>[]>;
  /** The versions that were valid at some time in the period, its end included. */
  getHistoryBetween(start: Date, end: Date): Promise<Version<T>[]>;
  /** The same without the period's end. */
  getHistoryFromTo(start: Date, end: Date): Promise<Version<T>[]>;
  /** The versions that both began and ended in the period. */
  getHistoryContainedIn(start: Date, end: Date): Promise<Version<T>[]>;
}

export interface CarRepository extends TemporalRepository<Car> {
  getAllBy(makeId: number): Promise<Car[]>;
  /** Also of a car that is not drivable. */
  getPetName(id: number): Promise<string | null>;
}

export interface MakeRepository extends TemporalRepository<Make> {
  /** Counts all of a make's cars, drivable or not. */
  inventoryCountFor(makeId: number): Promise<number>;
  /** Gives a make's drivable cars. */
  getCarsFor(makeId: number): Promise<Car[]>;
}

export interface CustomerRepository extends EntityRepository<Customer> {
  /** Lists the customer as a credit risk and marks their name, or does neither. An unknown id does nothing. */
  processCreditRisk(customerId: number): Promise<void>;
}
