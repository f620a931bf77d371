import { vi } from 'vitest';

// This is how a runtime behaves that forbids making code from strings.
vi.stubGlobal(
  'Function',
  new Proxy(Function, {
    construct() {
      throw new EvalError('Code generation from strings disallowed for this context');
    },
  }),
);
const { canGenerateCode } = await import('../../src/model/code-generation.js');
const isAllowed = canGenerateCode();
// The drivers generate code of their own, and Mortise has its answer by now.
vi.unstubAllGlobals();
if (isAllowed) throw new Error('Code generation should be off in this file.');

await import('./rich-models.test.js');
