import type { TestProject } from 'vitest/node';
import { compileExamples, type CompiledExample } from './compile.js';
import { findExamples } from './examples.js';
import { MANUAL } from './pages.js';
import { createWorkspace } from './workspace.js';

declare module 'vitest' {
  interface ProvidedContext {
    examples: CompiledExample[];
  }
}

export default async function setup(project: TestProject): Promise<void> {
  await createWorkspace(MANUAL);
  project.provide('examples', compileExamples(findExamples()));
}
