import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { marked, type Token } from 'marked';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

export function read(path: string): string {
  return readFileSync(join(ROOT, path), 'utf8').replaceAll('\r\n', '\n');
}

/** Paths start from the repository's root, and have forward slashes. */
export function filesIn(folder: string, extension: string): string[] {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter(file => file.endsWith(extension))
    .map(file => posix.join(folder, file.replaceAll('\\', '/')));
}

export const MANUAL = ['README.md', ...filesIn('docs', '.md')];

/** The headings, paragraphs, tables and so on of a page, each with the line that it starts on. */
export function blocksOf(page: string): { block: Token; line: number }[] {
  let next = 1;
  return marked.lexer(read(page)).map(block => {
    const line = next;
    next += block.raw.split('\n').length - 1;
    return { block, line };
  });
}

/** The tokens of one type in these, at any depth. */
export function findTokens<T extends Token>(tokens: Token[], type: T['type']): T[] {
  const found: T[] = [];
  void marked.walkTokens(tokens, token => {
    if (token.type === type) found.push(token as T);
  });
  return found;
}

export function tokensOf<T extends Token>(page: string, type: T['type']): T[] {
  return findTokens<T>(marked.lexer(read(page)), type);
}
