// Installs the dependencies if any is missing or outdated, so that npm start and npm test work on a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const readJson = path => JSON.parse(readFileSync(join(root, path), 'utf8'));

function isInstalled() {
  const { dependencies, devDependencies } = readJson('package.json');
  const { packages } = readJson('package-lock.json');
  // npm writes this file last, so an install that was interrupted lacks it.
  if (!existsSync(join(root, 'node_modules/.package-lock.json'))) return false;
  return Object.keys({ ...dependencies, ...devDependencies }).every(name => {
    const folder = `node_modules/${name}`;
    const manifest = `${folder}/package.json`;
    return existsSync(join(root, manifest)) && readJson(manifest).version === packages[folder]?.version;
  });
}

if (!isInstalled()) {
  console.error(
    'Installing dependencies. Where better-sqlite3 has to be compiled, this takes about two minutes.',
  );
  const verb = existsSync(join(root, 'node_modules')) ? 'install' : 'ci';
  const command = `npm ${verb} --include=dev --no-audit --no-fund`;
  // JOBS lets node-gyp use every core.
  const env = { JOBS: 'max', ...process.env };
  process.exitCode = spawnSync(command, { cwd: root, env, shell: true, stdio: ['ignore', 2, 2] }).status ?? 1;
}
