import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { defineModel, entity, type Migration, type MigrationBuilder, type Model } from '../../src/index.js';
import { addMigration, type AddOptions } from '../../src/migrations/index.js';
import type { Target } from '../support/index.js';
import { CHECKOUT } from '../support/package.js';

export const noModel = defineModel({});

/** An entity of a class of its own, for tests that never make an instance. */
export function table(mapping: object, options: object = {}, ctor: object = class {}) {
  return entity(ctor as never, mapping as never, options as never);
}

export function temporaryDirectory(parent = tmpdir()) {
  const directory = mkdtempSync(join(parent, '.mortise-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** A directory of migrations that lasts for one test. */
export function newProject() {
  const directory = join(temporaryDirectory(), 'migrations');
  return {
    directory,
    add: (name: string, model: Model, options: Partial<AddOptions> = {}) =>
      addMigration({ directory, name, model, ...options }),
  };
}

type Steps = (m: MigrationBuilder) => void;

/** A migration written by hand. `day` orders it. */
export function migration(day: number, name: string, up: Steps, down?: Steps): Migration {
  return { version: 1, id: `202601${String(day).padStart(2, '0')}000000_${name}`, parent: null, up, down };
}

const CLIENTS = {
  sqlite: 'sqlite3',
  postgres: 'psql',
  mariadb: 'mariadb',
  mysql: 'mysql',
  mssql: process.execPath,
};

export function hasClient({ product }: Target) {
  return spawnSync(CLIENTS[product], ['--version']).status === 0;
}

function argumentsOf({ name }: Target, url: string) {
  if (name === 'sqlite')
    return [
      '-cmd',
      'PRAGMA foreign_keys = ON',
      '-cmd',
      'PRAGMA synchronous = OFF',
      url.slice('sqlite:'.length),
    ];
  if (name === 'mssql')
    return [
      join(CHECKOUT, 'node_modules/jiti/lib/jiti-cli.mjs'),
      join(CHECKOUT, 'test/support/mssql-client.ts'),
      url,
    ];
  if (name === 'postgres') return ['-X', '-q', url.replace(/[?&](?:driver=pg|prepare=false)/g, '')];
  const { hostname, port, username, password, pathname } = new URL(url);
  const login = [`--user=${decodeURIComponent(username)}`, `--password=${decodeURIComponent(password)}`];
  return [`--host=${hostname}`, `--port=${port || 3306}`, '--protocol=tcp', ...login, pathname.slice(1)];
}

/** Feeds a script to the database's own client, and gives the files that it left behind. */
export function runScript(target: Target, url: string, script: string) {
  const cwd = temporaryDirectory();
  const { status, stderr } = spawnSync(CLIENTS[target.product], argumentsOf(target, url), {
    input: script,
    cwd,
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  return readdirSync(cwd);
}
