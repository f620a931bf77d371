import type { PerDatabase } from '../model/per-database.js';

/** How a database's SQL is cut into tokens. */
export interface Lexicon {
  readonly backslashEscapes?: boolean;
  readonly hashComments?: boolean;
  readonly dollarQuotes?: boolean;
  readonly bracketNames?: boolean;
  /** Statements are sent together, up to a line that holds only GO. */
  readonly batches?: boolean;
}

export interface Token {
  /** A `name` is a quoted identifier. `space` covers comments. */
  readonly kind: 'space' | 'string' | 'name' | 'word' | 'number' | 'symbol';
  readonly text: string;
  readonly start: number;
}

const KINDS = ['space', 'string', 'name', 'number', 'word', 'symbol'] as const;
const patterns = new WeakMap<Lexicon, RegExp>();
const STANDARD: Lexicon = {};

function patternOf(lexicon: Lexicon): RegExp {
  const escaped = String.raw`'(?:[^'\\]+|\\[^]|'')*'?`;
  const alternatives: Record<Token['kind'], (string | false | undefined)[]> = {
    space: [String.raw`\s+|--[^\n]*|/\*(?!M?!)[^]*?(?:\*/|$)`, lexicon.hashComments && String.raw`#[^\n]*`],
    string: [
      lexicon.backslashEscapes ? escaped : `'(?:[^']+|'')*'?`,
      lexicon.dollarQuotes &&
        String.raw`[eE]${escaped}|(?<tag>\$(?:[\p{L}_][\p{L}\w]*)?\$)[^]*?(?:\k<tag>|$)`,
    ],
    name: ['"(?:[^"]+|"")*"?|`(?:[^`]+|``)*`?', lexicon.bracketNames && String.raw`\[(?:[^\]]|\]\])*\]`],
    number: [String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?![\p{L}\w])`],
    word: [String.raw`[\w\u{80}-\u{10ffff}][\w$\u{80}-\u{10ffff}]*`],
    symbol: [String.raw`::|<=>|<>|!=|==|<=|>=|\|\||->>?|[^]`],
  };
  const groups = KINDS.map(kind => `(?<${kind}>${alternatives[kind].filter(Boolean).join('|')})`);
  return new RegExp(groups.join('|'), 'gu');
}

/** The tokens' texts, joined, are the SQL again. */
function tokenize(sql: string, lexicon: Lexicon = STANDARD): Token[] {
  let pattern = patterns.get(lexicon);
  if (!pattern) patterns.set(lexicon, (pattern = patternOf(lexicon)));
  return Array.from(sql.matchAll(pattern), match => ({
    kind: KINDS.find(kind => match.groups![kind] !== undefined)!,
    text: match[0],
    start: match.index,
  }));
}

export function significantTokens(sql: string, lexicon?: Lexicon): Token[] {
  return tokenize(sql, lexicon).filter(token => token.kind !== 'space');
}

/** A name or a standard string without its quotes. */
export function unquote({ kind, text }: Token): string {
  if (kind !== 'name' && kind !== 'string') return text;
  const inner = text.slice(1, -1);
  return text[0] === '[' ? inner.replaceAll(']]', ']') : inner.replaceAll(text[0] + text[0], text[0]);
}

export function isWord(token: Token | undefined, ...words: string[]): boolean {
  return token?.kind === 'word' && words.includes(token.text.toUpperCase());
}

/** Rewrites the tokens of an expression that can name a column: not those of functions, types and collations. */
export function mapColumnNames(
  sql: string,
  replace: (name: string, token: Token) => string | undefined,
  lexicon?: Lexicon,
): string {
  const tokens = significantTokens(sql, lexicon);
  let result = '';
  let copied = 0;
  tokens.forEach((token, index) => {
    if (token.kind !== 'name' && token.kind !== 'word') return;
    const [previous, next] = [tokens[index - 1], tokens[index + 1]] as (Token | undefined)[];
    if (next?.text === '(' || next?.kind === 'string') return;
    if (previous?.text === '::' || isWord(previous, 'AS', 'COLLATE')) return;
    if (previous?.text === '(' && isWord(tokens[index - 2], 'EXTRACT')) return;
    const replacement = replace(unquote(token), token);
    if (replacement === undefined) return;
    result += sql.slice(copied, token.start) + replacement;
    copied = token.start + token.text.length;
  });
  return result + sql.slice(copied);
}

/** Whether the token is the column's name, given that a name without quotes can be in any case. */
export function namesColumn(token: Token, column: string): boolean {
  return token.kind === 'word'
    ? token.text.toLowerCase() === column.toLowerCase()
    : unquote(token) === column;
}

const LEXICONS: Readonly<Record<string, Lexicon | undefined>> = {
  sqlite: { bracketNames: true },
  mssql: { bracketNames: true },
  mysql: { backslashEscapes: true },
};

/** Applies `change` to each database's text. */
function mapTexts(sql: PerDatabase, change: (text: string, lexicon?: Lexicon) => string): PerDatabase {
  if (typeof sql === 'string') return change(sql);
  return Object.fromEntries(Object.entries(sql).map(([name, text]) => [name, change(text, LEXICONS[name])]));
}

export function mentionsColumn(sql: PerDatabase | undefined, column: string): boolean {
  let found = false;
  const look = (_name: string, token: Token): undefined => void (found ||= namesColumn(token, column));
  if (sql !== undefined) mapTexts(sql, (text, lexicon) => mapColumnNames(text, look, lexicon));
  return found;
}

/** The expression with a column under its new name, as the database itself would rewrite it. */
export function withColumnRenamed(sql: PerDatabase, from: string, to: string): PerDatabase {
  // A bare word may be a keyword on some database, so the new name is always quoted.
  const quoted = `"${to.replaceAll('"', '""')}"`;
  return mapTexts(sql, (text, lexicon) =>
    mapColumnNames(text, (_name, token) => (namesColumn(token, from) ? quoted : undefined), lexicon),
  );
}

/** The index of the bracket that closes the one at `open`. */
export function closingBracket(tokens: readonly Token[], open: number): number {
  for (let index = open, depth = 0; index < tokens.length; index++) {
    if (tokens[index].text === '(') depth++;
    else if (tokens[index].text === ')' && --depth === 0) return index;
  }
  return tokens.length;
}

const SYNONYMS: Readonly<Record<string, string | undefined>> = { '!=': '<>', '==': '=' };

/** One spelling for expressions that differ only in spaces, comments, case, quotes and outer brackets. */
export function canonicalSql(sql: string, lexicon?: Lexicon, namesKeepCase = false): string {
  let tokens = significantTokens(sql, lexicon);
  while (tokens[0]?.text === '(' && closingBracket(tokens, 0) === tokens.length - 1)
    tokens = tokens.slice(1, -1);
  const spell = (token: Token): string => {
    if (token.kind === 'symbol') return SYNONYMS[token.text] ?? token.text;
    if (token.kind === 'string') return token.text;
    return token.kind === 'name' && namesKeepCase ? unquote(token) : unquote(token).toLowerCase();
  };
  return tokens.map(spell).join(' ');
}

/** Ends a line comment, which would swallow what is written after the text. */
export function closeComment(sql: string, lexicon?: Lexicon): string {
  const last = tokenize(sql, lexicon).at(-1);
  return last?.kind === 'space' && /^(?:--|#)/.test(last.text) ? `${sql}\n` : sql;
}
