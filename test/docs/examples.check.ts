import * as mortise from 'mortise';
import { describe, expect, inject, it } from 'vitest';
import { MANUAL, read } from './support/pages.js';
import { folderOf, run, WITH_TYPESCRIPT } from './support/workspace.js';

/** Their files make up an application, which the check of the same name runs. */
const APPLICATIONS = ['docs/getting-started.md', 'docs/web-frameworks.md'];

const examples = inject('examples');
const whole = examples.filter(({ borrowed }) => borrowed.length === 0);
const fragments = examples.filter(({ borrowed }) => borrowed.length > 0);

function statedOutput(code: string): string[] {
  return [...code.matchAll(/^\s*console\.log\(.*\); \/\/ (.*)$/gm)].map(([, text]) => text);
}

describe('the examples', () => {
  it('are all found', () => {
    const missed = MANUAL.filter(
      page =>
        read(page).split('```ts\n').length - 1 > examples.filter(({ source }) => source === page).length,
    );
    expect(missed).toEqual([]);
    expect(examples.some(({ source }) => source.startsWith('src/'))).toBe(true);
  });

  it('import all that they use of Mortise, if they import any of it', () => {
    const lacking = fragments
      .filter(({ code }) => /^import .* from 'mortise/m.test(code))
      .flatMap(({ source, line, borrowed }) =>
        borrowed.filter(name => name in mortise).map(name => `${source}:${line}: ${name}`),
      );
    expect(lacking).toEqual([]);
  });

  it('are whole where they say what they print', () => {
    expect(fragments.filter(({ code }) => statedOutput(code).length > 0)).toEqual([]);
  });
});

describe('a whole example runs', () => {
  for (const { source, line, code, file } of whole.filter(({ source }) => !APPLICATIONS.includes(source))) {
    it(`${source}:${line}`, async () => {
      const printed = await run(process.execPath, [...WITH_TYPESCRIPT, file], folderOf(source));
      expect(printed.split('\n').slice(0, -1)).toEqual(statedOutput(code));
    });
  }
});
