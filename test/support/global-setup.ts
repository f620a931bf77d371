import type { TestProject } from 'vitest/node';
import { ENGINES } from './engines.js';
import { makePlan } from './plan.js';
import { provideScratch } from './scratch.js';

export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const plan = await makePlan();
  if (process.env.MORTISE_TEST_REQUIRE_ALL && plan.leftOut.length > 0) {
    throw new Error(
      `MORTISE_TEST_REQUIRE_ALL is set, and this would be left out:\n${plan.leftOut.join('\n')}`,
    );
  }
  project.provide('plan', plan);
  const removeScratch = provideScratch(project);
  return async () => {
    removeScratch();
    for (const engine of ENGINES) {
      const url = plan.servers[engine.name];
      if (url !== undefined) await engine.cleanUp?.({ url, prefix: plan.prefix });
    }
  };
}
