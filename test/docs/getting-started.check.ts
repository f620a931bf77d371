import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Tokens } from 'marked';
import { expect, it } from 'vitest';
import { blocksOf } from './support/pages.js';
import { folderOf, run, write } from './support/workspace.js';

const PAGE = 'docs/getting-started.md';
const folder = folderOf(PAGE);

/** The one step that the page gives in words. */
function addYear(paragraph: string): void {
  const [member, mapping] = [...paragraph.matchAll(/`(year[!:].*?)`/g)].map(([, code]) => code);
  const file = join(folder, 'src/model.ts');
  const model = readFileSync(file, 'utf8');
  write(file, model.replace('title!:', `${member} $&`).replace('title: t.', `${mapping} $&`));
}

it('goes as the page says, from init to a passing test', async () => {
  const outputs: string[] = [];
  for (const { block } of blocksOf(PAGE)) {
    if (block.type === 'paragraph' && block.raw.includes('`year!:')) addYear(block.raw);
    if (block.type !== 'code') continue;
    const { lang, text } = block as Tokens.Code;
    if (lang === 'text') expect(outputs.at(-1)).toBe(`${text}\n`);
    // The folder has the packages, and what `init` writes, already.
    const commands = lang === 'sh' ? text.split('\n').filter(line => /^npx (?!mortise init)/.test(line)) : [];
    for (const [, command, ...args] of commands.map(line => line.replace(/ +#.*/, '').split(' '))) {
      outputs.push(await run(command, args, folder));
    }
  }

  expect(outputs.at(-1)).toMatch(/pass 2\n.*fail 0\n/);
  const second = readdirSync(join(folder, 'migrations')).find(name => name.endsWith('_add_year.ts'))!;
  expect(readFileSync(join(folder, 'migrations', second), 'utf8')).toContain(
    "m.addColumn('albums', { name: 'year', type: 'int', nullable: true })",
  );
});
