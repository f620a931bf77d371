// What a large model costs when the application starts, and when it is compiled.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { BENCH } from '../setup.js';
import { drizzleSource, mortiseSource, startUpSource } from './large-sources.js';
import { inTurn, summary } from './statistics.js';

/** Inside bench/, where the imports resolve. */
const FOLDER = join(BENCH, '.tmp/large-model');
const COMPILERS = [join(BENCH, '../node_modules/typescript'), join(BENCH, 'node_modules/typescript-5')];
const SOURCES = { Mortise: mortiseSource, Drizzle: drizzleSource };
const COMPILER_OPTIONS = {
  strict: true,
  target: 'ES2022',
  module: 'NodeNext',
  types: [],
  noEmit: true,
  skipLibCheck: true,
};
const START_UPS = 9;
const CHECKS = 3;
/** A check that takes longer than this many milliseconds is not repeated. */
const LONG_CHECK = 6000;

async function node(...parameters) {
  try {
    return (await promisify(execFile)(process.execPath, parameters, { cwd: FOLDER })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout.slice(0, 2000)}`, { cause: error });
  }
}

async function startUp() {
  writeFileSync(join(FOLDER, 'start.js'), startUpSource());
  await node('start.js', 'sqlite:large.db', 'create');
  const samples = [];
  for (let run = 0; run < START_UPS; run++) samples.push(Number(await node('start.js', 'sqlite:large.db')));
  return summary(samples);
}

async function typeCheck(compiler) {
  const { version } = JSON.parse(readFileSync(join(compiler, 'package.json'), 'utf8'));
  const runs = Object.keys(SOURCES).map(library => ({ library, samples: [] }));
  for (let round = 0; round < CHECKS; round++) {
    for (const run of inTurn(runs, round)) {
      if (run.samples[0] > LONG_CHECK) continue;
      const started = performance.now();
      const output = await node(
        join(compiler, 'bin/tsc'),
        '-p',
        `${run.library}.json`,
        '--extendedDiagnostics',
      );
      run.samples.push(performance.now() - started);
      run.instantiations = Number(/Instantiations:\s+(\d+)/.exec(output)[1]);
    }
  }
  return runs.map(({ samples, ...run }) => ({ typescript: version, ...run, ...summary(samples) }));
}

export async function measureLargeModel() {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  try {
    for (const [library, source] of Object.entries(SOURCES)) {
      writeFileSync(join(FOLDER, `${library}.ts`), source());
      const project = { compilerOptions: COMPILER_OPTIONS, files: [`${library}.ts`] };
      writeFileSync(join(FOLDER, `${library}.json`), JSON.stringify(project));
    }
    const result = { startUp: await startUp(), typeChecks: [] };
    for (const compiler of COMPILERS) result.typeChecks.push(...(await typeCheck(compiler)));
    return result;
  } finally {
    rmSync(FOLDER, { recursive: true, force: true });
  }
}
