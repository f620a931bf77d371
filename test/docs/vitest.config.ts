import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/docs/*.check.ts'],
    globalSetup: 'test/docs/support/global-setup.ts',
    maxWorkers: 2,
    testTimeout: 120_000,
  },
});
