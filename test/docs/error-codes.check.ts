import type { Tokens } from 'marked';
import { expect, it } from 'vitest';
import { filesIn, read, tokensOf } from './support/pages.js';

const DECLARATION = /export type ErrorCode =[^;]+;/;

function codesIn(text: string, quote: string): string[] {
  return [...new Set(text.match(new RegExp(`(?<=${quote})[A-Z][A-Z_]+(?=${quote})`, 'g')))].sort();
}

const source = filesIn('src', '.ts').map(read).join('\n');
// The compiler holds every error of the source to this type.
const declared = codesIn(DECLARATION.exec(source)![0], "'");

it('lists exactly the codes that the source declares', () => {
  const cells = tokensOf<Tokens.Table>('docs/errors.md', 'table').flatMap(({ header, rows }) => {
    const column = header.findIndex(({ text }) => text.toLowerCase() === 'code');
    return rows.map(row => row[column].text);
  });
  expect(codesIn(cells.join('\n'), '`')).toEqual(declared);
});

it('declares no code that the source never gives', () => {
  const used = codesIn(source.replace(DECLARATION, ''), "'");
  expect(declared.filter(code => !used.includes(code))).toEqual([]);
});
