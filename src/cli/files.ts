import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import type { GeneratedFile } from '../scaffold/code/syntax.js';
import { CommandError } from './command-error.js';

const FILES_IN_MESSAGE = 3;

export function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

export function withForwardSlashes(path: string): string {
  return path.split(sep).join('/');
}

/** A path as the user would type it here. */
export function shownPath(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith('..') || isAbsolute(near) ? resolve(path) : near || '.';
}

export function refuseToOverwrite(paths: readonly string[]): void {
  const existing = paths.filter(path => existsSync(path)).map(shownPath);
  if (existing.length === 0) return;
  const hidden = existing.length - FILES_IN_MESSAGE;
  const names = existing.slice(0, FILES_IN_MESSAGE).join(', ') + (hidden > 0 ? ` and ${hidden} more` : '');
  throw new CommandError(
    `${names} ${existing.length === 1 ? 'exists' : 'exist'} already, so nothing was written. Pass --force to overwrite.`,
  );
}

/** Writes all of the files, or none if one exists and may not be overwritten. Gives their paths as shown. */
export function writeFiles(folder: string, files: readonly GeneratedFile[], force = false): string[] {
  const paths = files.map(file => resolve(folder, file.path));
  if (!force) refuseToOverwrite(paths);
  for (const [index, path] of paths.entries()) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, files[index].text);
  }
  return paths.map(shownPath);
}
