import { createTestDatabase, type TestDatabase } from 'mortise/testing';
import { afterAll, beforeAll, describe } from 'vitest';
import { migrations } from '../../src/data/database.js';
import { model } from '../../src/data/model.js';
import { loadSampleData } from '../../src/data/sample/load.js';

export type TestStore = TestDatabase<typeof model>;

const servers = {
  SQLite: 'sqlite:test.db',
  PostgreSQL: process.env.MORTISE_TEST_POSTGRES,
  MariaDB: process.env.MORTISE_TEST_MYSQL,
};

/** Runs a suite on a throwaway shop on each database. A server that no variable names shows as skipped. */
export function eachDatabase(suite: (store: () => TestStore) => void): void {
  for (const [name, url] of Object.entries(servers)) {
    describe.skipIf(!url)(name, () => {
      let store: TestStore;
      beforeAll(async () => {
        store = await createTestDatabase(model, { url, migrations, seed: loadSampleData, retry: true });
      });
      afterAll(() => store?.drop());
      suite(() => store);
    });
  }
}
