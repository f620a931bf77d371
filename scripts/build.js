// Compiles src/ into dist/: declarations by tsc, and code by esbuild. Files are put in place one by one, each in a
// single step, so that a second build, or a program that starts from dist/, never meets a half-written file.
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { bundle } from './bundle.js';
import { declare } from './declarations.js';
import { manifest, root } from './manifest.js';

const dist = join(root, 'dist');

function outputsIn(folder) {
  return fs.readdirSync(folder, { recursive: true }).filter(file => /\.(?:c?js|d\.c?ts|txt)$/.test(file));
}

function publish(staging) {
  for (const command of Object.values(manifest.bin))
    fs.chmodSync(join(staging, command.replace('dist/', '')), 0o755);
  // A chunk's name follows from its content, so the entry points can switch to the new ones last.
  const outputs = outputsIn(staging).sort((a, b) => b.startsWith('chunk-') - a.startsWith('chunk-'));
  for (const file of outputs) {
    const [from, to] = [join(staging, file), join(dist, file)];
    if (fs.existsSync(to) && fs.readFileSync(from).equals(fs.readFileSync(to))) continue;
    fs.mkdirSync(dirname(to), { recursive: true });
    fs.renameSync(from, to);
  }
  for (const file of outputsIn(dist)) {
    if (!outputs.includes(file)) fs.rmSync(join(dist, file), { force: true });
  }
}

// Beside dist/, since a rename cannot cross file systems.
fs.mkdirSync(join(root, '.tmp'), { recursive: true });
const staging = fs.mkdtempSync(join(root, '.tmp/build-'));
try {
  if (declare(staging)) {
    await bundle(staging);
    publish(staging);
  } else {
    process.exitCode = 1;
  }
} finally {
  fs.rmSync(staging, { recursive: true, force: true });
}
