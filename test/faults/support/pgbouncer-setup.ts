import type { TestProject } from 'vitest/node';
import setUpPlan from '../../support/global-setup.js';
import { Postgres, startPgBouncer } from './postgres.js';
import { stopEverything } from './processes.js';

export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  try {
    const server = await Postgres.create();
    process.env.MORTISE_TEST_POSTGRES = server.url();
    process.env.MORTISE_TEST_POOLER = await startPgBouncer(server);
    delete process.env.MORTISE_TEST_REQUIRE_ALL;
    const tearDown = await setUpPlan(project);
    return () => tearDown().finally(stopEverything);
  } catch (error) {
    await stopEverything();
    throw error;
  }
}
