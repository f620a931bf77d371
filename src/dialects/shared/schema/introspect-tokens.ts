import { significantTokens, unquote, type Lexicon, type Token } from '../../../schema/sql-text.js';

/** A token, or a pair of brackets with all that it holds, so that a list of terms is one level deep. */
export interface Term {
  readonly kind: Token['kind'] | 'group';
  /** Without quotes and escapes. For a group, the source between its brackets. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  readonly items: readonly Term[];
}

const ESCAPES: Readonly<Record<string, string>> = { 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' };

function valueOf(token: Token, { backslashEscapes }: Lexicon): string {
  if (token.kind !== 'string' || !backslashEscapes) return unquote(token);
  return token.text
    .slice(1, -1)
    .replace(/''|\\([^])/g, (_, escaped: string = "'") => ESCAPES[escaped] ?? escaped);
}

/** Takes apart SQL that a database has already accepted. */
export function parseTerms(sql: string, lexicon: Lexicon): Term[] {
  const open: { readonly start: number; readonly outer: Term[] }[] = [];
  let terms: Term[] = [];
  for (const token of significantTokens(sql, lexicon)) {
    const { kind, text, start } = token;
    const end = start + text.length;
    if (text === '(' || text === '[') {
      open.push({ start, outer: terms });
      terms = [];
    } else if ((text === ')' || text === ']') && open.length > 0) {
      const { start: first, outer } = open.pop()!;
      outer.push({ kind: 'group', text: sourceOf(sql, terms), start: first, end, items: terms });
      terms = outer;
    } else terms.push({ kind, text: valueOf(token, lexicon), start, end, items: [] });
  }
  return terms;
}

export function sourceOf(sql: string, terms: readonly Term[]): string {
  return terms.length === 0 ? '' : sql.slice(terms[0].start, terms.at(-1)!.end);
}

/** Whether the term is one of these keywords or symbols, which are given in upper case. */
export function is(term: Term | undefined, ...texts: string[]): boolean {
  return (term?.kind === 'word' || term?.kind === 'symbol') && texts.includes(term.text.toUpperCase());
}

export function splitAtCommas(terms: readonly Term[]): Term[][] {
  const parts: Term[][] = [[]];
  for (const term of terms) {
    if (is(term, ',')) parts.push([]);
    else parts.at(-1)!.push(term);
  }
  return parts;
}

const TYPE_WORDS = ['VARYING', 'PRECISION', 'WITH', 'WITHOUT', 'TIME', 'ZONE', '.'];

/** An expression without the brackets, casts and character set marks that catalogs put around it. */
export function bare(terms: readonly Term[]): readonly Term[] {
  const cast = terms.findLastIndex(term => is(term, '::'));
  const isTypeName = (term: Term, at: number): boolean =>
    at <= cast + 1 || term.kind === 'group' || is(term, ...TYPE_WORDS) || is(terms[at - 1], '.');
  if (cast === 1 && terms.every(isTypeName)) return bare(terms.slice(0, 1));
  if (cast === 2 && is(terms[0], 'ARRAY') && terms.every(isTypeName)) return terms.slice(0, 2);
  if (terms.length === 1 && terms[0].kind === 'group') return bare(terms[0].items);
  return terms.length === 2 && /^(?:_\w+|N)$/.test(terms[0].text) && terms[1].kind === 'string'
    ? [terms[1]]
    : terms;
}
