import { defineConfig } from 'vitest/config';

/** Writes the fixtures of a new version, and is no part of `npm test`. */
export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    include: ['test/formats/v*/write.ts'],
    testTimeout: 60_000,
  },
});
