import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// `npm run test:mssql` sets the mode, which works in every shell.
if (process.argv.join(' ').includes('--mode mssql')) process.env.MORTISE_TEST_ONLY = 'mssql';
// Making a database takes seconds there.
const patience = process.env.MORTISE_TEST_ONLY === 'mssql' ? 6 : 1;

const timeouts = { testTimeout: 30_000 * patience, hookTimeout: 60_000 * patience };

/** These replace a module, or change what one finds out as it loads. */
const ISOLATED = ['test/cli/questions.test.ts', 'test/unit-of-work/without-code-generation.test.ts'];

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    reporters: ['default', './test/support/summary-reporter.ts'],
    // Tests mostly wait for a server, so even two cores keep two workers busy. The cap spares its connections.
    maxWorkers: Math.min(Math.max(availableParallelism(), 2), 4),
    projects: [
      // A worker loads src/ and the drivers once for all its files. For many files that takes longer than the tests.
      {
        test: {
          name: 'shared',
          include: ['test/**/*.test.ts'],
          exclude: [...ISOLATED, '**/node_modules/**'],
          isolate: false,
          ...timeouts,
        },
      },
      { test: { name: 'isolated', include: ISOLATED, ...timeouts } },
    ],
  },
});
