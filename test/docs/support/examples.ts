import type { Token, Tokens } from 'marked';
import { blocksOf, filesIn, findTokens, MANUAL, read } from './pages.js';

export interface Example {
  /** The page or source file that has it. */
  readonly source: string;
  readonly line: number;
  readonly code: string;
  /** The file in `contexts/` that gives the names which the example does not declare. */
  readonly context: string;
  /** From a first line such as `// src/main.ts`. The other examples of its page can then import it. */
  readonly fileName?: string | undefined;
}

const DEFAULT_CONTEXT = 'common';
const CONTEXT_MARKER = /^<!-- context: ([\w-]+) -->/;
const FILE_NAME = /^\/\/ ([\w./-]+\.ts)\n/;
const OTHER_LANGUAGES = ['sh', 'json', 'text', 'sql', 'csharp'];
const CALL = /^(?:db|uow|t)\..*\)$/;

function isTypeScript({ lang = '' }: Tokens.Code, place: string): boolean {
  if (lang === 'ts' || OTHER_LANGUAGES.includes(lang)) return lang === 'ts';
  throw new Error(`${place}: mark the code block as one of ts, ${OTHER_LANGUAGES.join(', ')}.`);
}

/** The guides compare other libraries with a column headed Mortise, whose calls count as examples. */
function callsIn({ header, rows }: Tokens.Table): { code: string; offset: number }[] {
  const column = header.findIndex(({ text }) => text === 'Mortise');
  return rows.flatMap((row, index) =>
    findTokens<Tokens.Codespan>(row[column]?.tokens ?? [], 'codespan')
      .filter(({ text }) => CALL.test(text))
      .map(({ text }) => ({ code: text, offset: index + 2 })),
  );
}

function codeIn(block: Token, place: string): { code: string; offset: number }[] {
  if (block.type === 'table') return callsIn(block as Tokens.Table);
  return findTokens<Tokens.Code>([block], 'code')
    .filter(code => isTypeScript(code, place))
    .map(({ text }) => ({ code: text, offset: 1 }));
}

function examplesOfPage(source: string): Example[] {
  const blocks = blocksOf(source).filter(({ block }) => block.type !== 'space');
  return blocks.flatMap(({ block, line }, index) => {
    const context = CONTEXT_MARKER.exec(blocks[index - 1]?.block.raw ?? '')?.[1] ?? DEFAULT_CONTEXT;
    return codeIn(block, `${source}:${line}`).map(({ code, offset }) => {
      return { source, line: line + offset, code, context, fileName: FILE_NAME.exec(code)?.[1] };
    });
  });
}

function examplesOfDocComments(source: string): Example[] {
  const text = read(source);
  return [...text.matchAll(/\* @example ?([^]*?)(?=\*\/$|^\s*\* @\w)/gm)].map(({ 1: body, index }) => ({
    source,
    line: text.slice(0, index).split('\n').length,
    code: body.replace(/^ *\* ?(?:```\w*)?/gm, ''),
    context: DEFAULT_CONTEXT,
  }));
}

export function findExamples(): Example[] {
  return [...MANUAL.flatMap(examplesOfPage), ...filesIn('src', '.ts').flatMap(examplesOfDocComments)];
}
