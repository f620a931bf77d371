import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// `npm run test:mssql` sets the mode, which works in every shell.
if (process.argv.join(' ').includes('--mode mssql')) process.env.MORTISE_TEST_ONLY = 'mssql';
// Making a database takes seconds there.
const patience = process.env.MORTISE_TEST_ONLY === 'mssql' ? 6 : 1;

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    reporters: ['default', './test/support/summary-reporter.ts'],
    // Tests mostly wait for a server, so even two cores keep two workers busy. The cap spares its connections.
    maxWorkers: Math.min(Math.max(availableParallelism(), 2), 4),
    testTimeout: 30_000 * patience,
    hookTimeout: 60_000 * patience,
  },
});
