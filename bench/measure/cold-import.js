// Times the imports of an application in a new process, from the first `import` to the last module's end.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { BENCH } from '../setup.js';
import { COLD_IMPORT } from '../workloads.js';
import { inTurn, summary } from './statistics.js';

/** Imports this slow vary little, and would take most of the run. */
const SLOW = 150;
const ROUNDS_WHEN_SLOW = 3;

async function importTime(specifiers) {
  const imports = specifiers.map(specifier => `await import(${JSON.stringify(specifier)});`);
  const program = `const started = performance.now(); ${imports.join(' ')}
    const taken = performance.now() - started; console.log(String(taken));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], {
    cwd: BENCH,
  });
  return Number(stdout);
}

export async function measureColdImport(contenders, { rounds }) {
  const runs = contenders.map(contender => ({ ...contender, samples: [] }));
  for (let round = 0; round < rounds; round++) {
    for (const { imports, samples } of inTurn(runs, round)) {
      if (round < ROUNDS_WHEN_SLOW || Math.min(...samples) < SLOW) samples.push(await importTime(imports));
    }
  }
  const { operation } = COLD_IMPORT;
  return runs.map(({ library, driver, samples }) => ({ operation, library, driver, ...summary(samples) }));
}
