import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './pages.js';

/** Where the examples become files. It stays after a run, for a look at what failed. */
export const WORKSPACE = join(ROOT, '.tmp/docs');

/** The examples fall back to a SQLite file of their own, and must never reach the developer's database. */
export const ENVIRONMENT = {
  ...process.env,
  DATABASE_URL: undefined,
  FORCE_COLOR: undefined,
  PATH: [join(WORKSPACE, 'node_modules/.bin'), process.env.PATH].join(delimiter),
};

export const WITH_TYPESCRIPT = ['--import', 'tsx'];

export function folderOf(source: string): string {
  return join(WORKSPACE, source.replaceAll('/', '-').replace(/\.\w+$/, ''));
}

export function write(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** Gives what the command printed, and fails unless it exits with 0. */
export async function run(command: string, args: string[], cwd: string): Promise<string> {
  const shell = process.platform === 'win32' && command !== process.execPath;
  return (await promisify(execFile)(command, args, { cwd, env: ENVIRONMENT, shell })).stdout;
}

/** Each page gets a folder in which `mortise init` has just run. */
export async function createWorkspace(pages: readonly string[]): Promise<void> {
  rmSync(WORKSPACE, { recursive: true, force: true });
  write(join(WORKSPACE, 'package.json'), '{ "type": "module" }');
  symlinkSync(join(ROOT, 'test/docs/node_modules'), join(WORKSPACE, 'node_modules'), 'junction');
  const starter = folderOf('starter');
  mkdirSync(starter);
  await run('mortise', ['init'], starter);
  for (const page of pages) cpSync(starter, folderOf(page), { recursive: true });
}
