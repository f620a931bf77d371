// Installs the peers, and makes them share the checkout's drivers, so that every library runs on the same ones.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const BENCH = fileURLToPath(new URL('.', import.meta.url));
export const DRIVERS = ['better-sqlite3', 'pg', 'postgres', 'mysql2'];
export const GENERATED = join(BENCH, 'node_modules/.generated');

const PRISMA_PROVIDERS = { sqlite: 'sqlite', postgres: 'postgresql', mariadb: 'mysql' };
const changedAt = path => (existsSync(path) ? statSync(path).mtimeMs : 0);

function install() {
  const installed = changedAt(join(BENCH, 'node_modules/.package-lock.json'));
  if (installed < changedAt(join(BENCH, 'package.json'))) {
    execSync('npm ci --no-audit --no-fund', { cwd: BENCH, stdio: ['ignore', 2, 2] });
  }
  // Node then finds them one folder up, where better-sqlite3 is compiled already.
  for (const name of DRIVERS) rmSync(join(BENCH, 'node_modules', name), { recursive: true, force: true });
  const link = join(BENCH, 'node_modules/mortise');
  if (!existsSync(link)) symlinkSync(join(BENCH, '..'), link, 'junction');
}

/** Prisma needs a generated client for each kind of database. */
function generatePrismaClients() {
  const models = join(BENCH, 'contenders/prisma-models.prisma');
  for (const [database, provider] of Object.entries(PRISMA_PROVIDERS)) {
    const folder = join(GENERATED, `prisma-${database}`);
    if (changedAt(join(folder, 'client/index.js')) > changedAt(models)) continue;
    mkdirSync(folder, { recursive: true });
    const head = [
      'generator client {\n  provider = "prisma-client-js"\n  output = "client"\n}',
      `datasource db {\n  provider = "${provider}"\n}`,
    ];
    writeFileSync(join(folder, 'schema.prisma'), [...head, readFileSync(models, 'utf8')].join('\n'));
    execFileSync(process.execPath, [join(BENCH, 'node_modules/prisma/build/index.js'), 'generate'], {
      cwd: folder,
      stdio: ['ignore', 'ignore', 2],
      // Generating never runs the schema engine, and naming any file as that engine spares its download.
      env: { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
    });
  }
}

export function setUp() {
  install();
  generatePrismaClients();
}
