import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    /** A folder outside the checkout that all workers share, and that goes when the run ends. */
    scratch: string;
  }
}

/** Makes the run's folder, and gives the function that removes it. */
export function provideScratch(project: TestProject): () => void {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mortise-run-')));
  project.provide('scratch', folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
