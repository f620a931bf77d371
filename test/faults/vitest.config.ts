import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/faults/*.fault.ts'],
    globalSetup: 'test/faults/support/global-setup.ts',
    // The tests mostly wait: for a server to start, a node to be missed or a lease to end.
    maxWorkers: 3,
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
