import { defineConfig } from 'vitest/config';

// The behaviour suite, on a private PostgreSQL that Mortise reaches only through PgBouncer in transaction mode.
process.env.MORTISE_TEST_ONLY ??= 'postgres';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These test the command or the package, need no database, or repeat other files in a process of their own.
    exclude: [
      'test/{cli,docs,package,model,expressions,dialects/mssql}/**',
      'test/database/statement-counts.test.ts',
      'test/scaffold/samples.test.ts',
      '**/without-code-generation.test.ts',
    ],
    globalSetup: 'test/faults/support/pgbouncer-setup.ts',
    maxWorkers: 2,
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
