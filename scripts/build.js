// Compiles src/ into dist/. Files are put in place one by one, each in a single step, so that a second
// build, or a program that is running from dist/, never meets a missing or half-written file.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const { bin } = JSON.parse(fs.readFileSync(join(root, 'package.json'), 'utf8'));

function compile(outDir) {
  const compiler = join(root, 'node_modules/typescript/bin/tsc');
  const options = ['-p', join(root, 'tsconfig.build.json'), '--outDir', outDir];
  // npm pack prints its result on standard output, where nothing else may land.
  return spawnSync(process.execPath, [compiler, ...options], { stdio: ['ignore', 2, 2] }).status === 0;
}

function outputsIn(folder) {
  return fs.readdirSync(folder, { recursive: true }).filter(file => /\.(?:js|d\.ts)$/.test(file));
}

function publish(staging) {
  for (const command of Object.values(bin)) fs.chmodSync(join(staging, command.replace('dist/', '')), 0o755);
  for (const file of outputsIn(staging)) {
    const [from, to] = [join(staging, file), join(dist, file)];
    if (fs.existsSync(to) && fs.readFileSync(from).equals(fs.readFileSync(to))) continue;
    fs.mkdirSync(dirname(to), { recursive: true });
    fs.renameSync(from, to);
  }
  for (const file of outputsIn(dist)) {
    const source = join(root, 'src', file.replace(/\.(?:js|d\.ts)$/, '.ts'));
    if (!fs.existsSync(source)) fs.rmSync(join(dist, file), { force: true });
  }
}

// Beside dist/, since a rename cannot cross file systems.
fs.mkdirSync(join(root, '.tmp'), { recursive: true });
const staging = fs.mkdtempSync(join(root, '.tmp/build-'));
try {
  if (compile(staging)) publish(staging);
  else process.exitCode = 1;
} finally {
  fs.rmSync(staging, { recursive: true, force: true });
}
