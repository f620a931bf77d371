// Packs the package once, and checks the archive with publint and are-the-types-wrong.
import { execSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './manifest.js';

const run = command => execSync(command, { cwd: root, stdio: 'inherit' });

mkdirSync(join(root, '.tmp'), { recursive: true });
const folder = mkdtempSync(join(root, '.tmp/package-'));
try {
  run(`npm pack --loglevel=error --pack-destination "${folder}"`);
  const archive = join(folder, readdirSync(folder)[0]);
  run(`npx --no publint run "${archive}" --strict`);
  run(`npx --no attw "${archive}" --format table-flipped`);
} catch {
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
