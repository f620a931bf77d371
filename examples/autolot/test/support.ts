import { createTestDatabase, type TestDatabase } from 'mortise/testing';
import { afterAll, afterEach, beforeAll, beforeEach, describe } from 'vitest';
import { Car, Make } from '../src/domain/entities.js';
import { LotContext } from '../src/infrastructure/context.js';
import { migrations } from '../src/infrastructure/database.js';
import { model } from '../src/infrastructure/model.js';
import { repositoriesOf } from '../src/infrastructure/repositories/index.js';
import { loadSampleData } from '../src/infrastructure/sample-data.js';

const servers = {
  SQLite: 'sqlite:test.db',
  PostgreSQL: process.env.MORTISE_TEST_POSTGRES,
  MariaDB: process.env.MORTISE_TEST_MYSQL,
};

/** A throwaway lot with the sample data. */
class TestLot {
  test!: TestDatabase<typeof model>;

  constructor(readonly name: string) {}

  get db() {
    return this.test.db;
  }

  /** The repositories of a new context. */
  open() {
    return repositoriesOf(new LotContext(this.db));
  }

  rollBackEachTest() {
    beforeEach(() => this.test.begin());
    afterEach(() => this.test.rollback());
  }
}

/** A server that no variable names shows as skipped. */
export function eachDatabase(suite: (lot: TestLot) => void): void {
  for (const [name, url] of Object.entries(servers)) {
    describe.skipIf(!url)(name, () => {
      const lot = new TestLot(name);
      beforeAll(async () => {
        lot.test = await createTestDatabase(model, { url, migrations, seed: loadSampleData });
      });
      afterAll(() => lot.test?.drop());
      suite(lot);
    });
  }
}

export const newCar = (values: Partial<Car> = {}) =>
  Object.assign(new Car(), { makeId: 1, color: 'Blue', petName: 'Fjord' }, values);
export const newMake = (name: string) => Object.assign(new Make(), { name });
export const idsOf = (entities: readonly { id: number }[]) => entities.map(entity => entity.id);
