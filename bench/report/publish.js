// Rewrites the blocks between `<!-- bench:NAME -->` and `<!-- /bench -->`, so that no figure has to be copied.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { BENCH } from '../setup.js';
import { chart } from './chart.js';
import { SECTIONS } from './sections.js';

const PAGES = ['../docs/performance.md', '../README.md'];
const BLOCK = /(<!-- bench:(\w+) -->)[^]*?(<!-- \/bench -->)/g;

async function writeFormatted(file, text) {
  const filepath = join(BENCH, file);
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}

export async function publish(results) {
  const missing = Object.values(SECTIONS).find(([, part]) => !results[part]);
  if (missing)
    throw new Error(`The results lack the part ${missing[1]}. Measure it with --keep, and publish then.`);
  for (const page of PAGES) {
    const text = readFileSync(join(BENCH, page), 'utf8');
    const fill = (_, start, name, end) => `${start}\n\n${SECTIONS[name][2](results)}\n\n${end}`;
    await writeFormatted(page, text.replace(BLOCK, fill));
  }
  writeFileSync(join(BENCH, '../docs/performance.svg'), chart(results));
  await writeFormatted('results.json', JSON.stringify(results));
}
