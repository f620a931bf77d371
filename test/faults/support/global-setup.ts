import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import type { TestProject } from 'vitest/node';
import { provideScratch } from '../../support/scratch.js';

declare module 'vitest' {
  interface ProvidedContext {
    clientFile: string;
  }
}

/** Bundles the client that the tests start and kill, inside the checkout so that it finds the drivers. */
export default async function setup(project: TestProject): Promise<() => void> {
  mkdirSync('.tmp', { recursive: true });
  const folder = resolve(mkdtempSync('.tmp/faults-'));
  const outfile = `${folder}/client.mjs`;
  await build({
    entryPoints: ['test/faults/support/client.ts'],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  project.provide('clientFile', outfile);
  const removeScratch = provideScratch(project);
  return () => {
    removeScratch();
    rmSync(folder, { recursive: true, force: true });
  };
}
