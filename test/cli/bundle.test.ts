import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { eachDatabase } from '../support/index.js';
import { CHECKOUT } from '../support/package.js';
import { starterProject, Workspace } from './workspace.js';

const DRIVERS = {
  sqlite: 'better-sqlite3',
  postgres: 'postgres',
  mysql: 'mysql2',
  pg: 'pg',
  mssql: 'tedious',
};
const bundles: Record<string, string> = {};
let project: Workspace;

beforeAll(async () => {
  project = await starterProject();
  await project.ok('migrations', 'add', 'initial');
  const { file } = await project.json('migrations', 'add', 'first_artist');
  project.write('src/names.ts', "export const FIRST: string = 'Queen';");
  project.write(
    file,
    `import { FIRST } from '../src/names.js';\n${project.read(file).replace(/up\(_?m\) \{/, () => "up(m) { m.sql(`INSERT INTO artists (name) VALUES ('${FIRST}')`);")}`,
  );
  for (const name of ['migrate.mjs', 'migrate.cjs']) {
    await project.ok('migrations', 'bundle', '--out', name);
    bundles[name] = project.read(name);
  }
});

function deployed(driver?: string) {
  const { folder } = new Workspace(bundles);
  mkdirSync(join(folder, 'node_modules'));
  if (driver)
    symlinkSync(join(CHECKOUT, 'node_modules', driver), join(folder, 'node_modules', driver), 'junction');
  return (env: object, ...args: string[]) =>
    promisify(execFile)(process.execPath, args, { cwd: folder, env: { ...env } });
}

it('a bundle holds no path of the machine that made it, and names a missing driver', async () => {
  expect([project.folder, CHECKOUT].filter(path => bundles['migrate.mjs'].includes(path))).toEqual([]);
  await expect(deployed()({}, 'migrate.mjs', '--url', 'sqlite:a.db')).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^error: .*npm install better-sqlite3\n$/),
  });
});

eachDatabase('a bundle', target => {
  it('migrates up and down with only Node and the driver', async () => {
    const { url, raw } = await target.createDatabase({ exists: false });
    const node = deployed(DRIVERS[target.driver]);
    expect((await node({ DATABASE_URL: url }, 'migrate.mjs')).stdout).toContain('Applied 2 migrations');
    expect(await raw.query('SELECT name FROM artists')).toEqual([{ name: 'Queen' }]);
    expect(await project.json('migrations', 'check', '--url', url)).toEqual({ problems: [] });
    await expect(node({}, 'migrate.cjs', '0', '--url', url)).rejects.toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--force'),
    });
    expect((await node({}, 'migrate.cjs', '0', '--url', url, '--force')).stdout).toContain(
      'Reverted 2 migrations',
    );
  });
});
