// Installs the dependencies if any is missing or outdated, so that npm start and npm test work on a fresh clone.
// The folders of examples that are given as arguments get theirs too.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

function isInstalled(project) {
  const { dependencies, devDependencies } = readJson(project, 'package.json');
  const { packages } = readJson(project, 'package-lock.json');
  // npm writes this file last, so an install that was interrupted lacks it.
  if (!existsSync(join(project, 'node_modules/.package-lock.json'))) return false;
  return Object.keys({ ...dependencies, ...devDependencies }).every(name => {
    const locked = packages[`node_modules/${name}`];
    const manifest = join(project, 'node_modules', name, 'package.json');
    return existsSync(manifest) && (locked?.link || readJson(manifest).version === locked?.version);
  });
}

function install(project, notice, flags = '') {
  if (isInstalled(project)) return;
  console.error(notice);
  const verb = existsSync(join(project, 'node_modules')) ? 'install' : 'ci';
  const command = `npm ${verb} --include=dev --no-audit --no-fund ${flags}`;
  // JOBS lets node-gyp use every core.
  const env = { JOBS: 'max', ...process.env };
  const { status } = spawnSync(command, { cwd: project, env, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

install(
  root,
  'Installing dependencies. Where better-sqlite3 has to be compiled, this takes about two minutes.',
);
// An example links to this checkout and uses its drivers. With scripts, npm would build the checkout again.
for (const example of process.argv.slice(2)) {
  install(join(root, example), `Installing the dependencies of ${example}.`, '--ignore-scripts');
}
