import { posix } from 'node:path';
import { braces, list, render, type Code } from './layout.js';

/** A file that a generator made. `path` uses forward slashes and starts from the output folder. */
export interface GeneratedFile {
  readonly path: string;
  readonly text: string;
}

/** How relative imports end: `./album.js`, `./album.ts` or `./album`. */
export type ImportExtension = 'js' | 'ts' | 'none';

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;
// Controls, direction marks and line separators would hide or reorder the code around them.
const INVISIBLE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufeff]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const COMMENT_WIDTH = 90;

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name);
}

function escapeInvisible(text: string): string {
  return text.replace(
    INVISIBLE,
    c => SHORT_ESCAPES[c] ?? `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function quoted(text: string): string {
  const quote = text.split("'").length > text.split('"').length ? '"' : "'";
  return quote + escapeInvisible(text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`)) + quote;
}

function propertyKey(name: string): string {
  // Written plainly or quoted, this key would set the literal's prototype.
  if (name === '__proto__') return `[${quoted(name)}]`;
  return isIdentifier(name) ? name : quoted(name);
}

export function access(target: string, name: string): string {
  return isIdentifier(name) ? `${target}.${name}` : `${target}[${quoted(name)}]`;
}

export type Entry = readonly [name: string, value: Code | undefined];

/** An object literal of the entries that have a value. */
export function record(entries: readonly Entry[], broken = false): Code {
  const present = entries.filter(([, value]) => value !== undefined);
  return braces(
    present.map(([name, value]) => [propertyKey(name), ': ', value!]),
    broken,
  );
}

/** As `record`, but nothing at all when no entry has a value. */
export function optionalRecord(entries: readonly Entry[]): Code | undefined {
  return entries.some(([, value]) => value !== undefined) ? record(entries) : undefined;
}

/** A JSON value as TypeScript. `undefined` stays `undefined`, so that a `record` leaves it out. */
export function literal(value: {} | null): Code;
export function literal(value: unknown): Code | undefined;
export function literal(value: unknown): Code | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return list(value.map(item => literal(item) ?? 'null'));
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  return record(Object.entries(value).map(([name, item]) => [name, literal(item)]));
}

/** The lines of a doc comment that shows `text`, whatever it holds. */
export function docComment(text: string | undefined): string[] {
  if (!text?.trim()) return [];
  const lines = text
    .trim()
    .split(/\r\n?|\n/)
    // A tag such as @internal or @ts-ignore would be obeyed.
    .map(line =>
      escapeInvisible(line)
        .replaceAll('*/', '*\\/')
        .replace(/(?<![\w.])@/g, '\\@'),
    )
    .flatMap(line => line.match(new RegExp(`.{1,${COMMENT_WIDTH}}(?: |$)|[^ ]+ ?`, 'g')) ?? ['']);
  return lines.length === 1 ? [`/** ${lines[0]} */`] : ['/**', ...lines.map(line => ` * ${line}`), ' */'];
}

export function importNames(names: Iterable<string>, from: string, keyword = 'import'): Code {
  const sorted = [...new Set(names)].sort((a, b) => a.localeCompare(b, 'en'));
  return [`${keyword} `, braces(sorted), ` from ${quoted(from)};`];
}

/** The specifier with which the file `from` imports the file `to`. Both paths use forward slashes. */
export function relativeImport(from: string, to: string, extension: ImportExtension): string {
  const path = posix.relative(posix.dirname(from), to);
  const specifier = path.startsWith('../') ? path : `./${path}`;
  if (extension === 'ts') return specifier;
  if (extension === 'none') return specifier.replace(/\.[jt]sx?$/, '').replace(/\.([cm])ts$/, '.$1js');
  return specifier.replace(/\.([cm]?)tsx?$/, '.$1js');
}

/** Each section is a list of statements, and a blank line parts the sections. */
export function sourceFile(path: string, ...sections: readonly (readonly Code[])[]): GeneratedFile {
  const texts = sections.filter(section => section.length > 0).map(section => section.map(render).join('\n'));
  return { path, text: `${texts.join('\n\n')}\n` };
}
