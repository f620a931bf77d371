import { is, sourceOf, splitAtCommas, parseTerms, type Term } from '../../shared/schema/introspect-tokens.js';

export const LEXICON = { bracketNames: true };

/** What only the text of CREATE TABLE tells: the pragmas give no constraint names and no expressions. */
export interface DeclaredConstraint {
  readonly kind: 'PRIMARY' | 'UNIQUE' | 'CHECK' | 'REFERENCES' | 'AS' | 'COLLATE' | 'DEFERRED';
  readonly name: string | undefined;
  readonly columns: readonly string[];
  /** The expression of a check or a computed column; the table of a foreign key; the name of a collation. */
  readonly argument: string;
}

export interface DeclaredIndex {
  readonly parts: readonly string[];
  readonly where: string | undefined;
}

const TABLE_CONSTRAINTS = ['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'];
const RECORDED = ['PRIMARY', 'UNIQUE', 'CHECK', 'REFERENCES', 'AS', 'COLLATE', 'DEFERRED'];

export function parseCreateTable(sql: string): DeclaredConstraint[] {
  const body = parseTerms(sql, LEXICON).find(term => term.kind === 'group');
  return splitAtCommas(body?.items ?? []).flatMap(terms =>
    is(terms[0], ...TABLE_CONSTRAINTS)
      ? constraintsIn(terms, [])
      : constraintsIn(terms.slice(1), [terms[0].text]),
  );
}

/** Commas between table constraints are optional, so one definition can hold several of either sort. */
function constraintsIn(terms: readonly Term[], columns: readonly string[]): DeclaredConstraint[] {
  const constraints: DeclaredConstraint[] = [];
  let name: string | undefined;
  for (const [at, term] of terms.entries()) {
    const list = terms[at + (is(term, 'UNIQUE') ? 1 : 2)];
    if (is(term, 'PRIMARY', 'FOREIGN', 'UNIQUE') && list?.kind === 'group') {
      columns = splitAtCommas(list.items).map(([column]) => column.text);
    }
    if (is(term, 'CONSTRAINT')) name = terms[at + 1].text;
    else if (is(term, ...RECORDED)) {
      const kind = term.text.toUpperCase() as DeclaredConstraint['kind'];
      constraints.push({ kind, name, columns, argument: terms[at + 1]?.text ?? '' });
    }
    if (is(term, ...RECORDED, 'NULL', 'DEFAULT')) name = undefined;
  }
  return constraints;
}

export function parseCreateIndex(sql: string): DeclaredIndex {
  const terms = parseTerms(sql, LEXICON);
  const at = terms.findIndex(term => term.kind === 'group');
  const parts = splitAtCommas(terms[at].items).map(part =>
    sourceOf(sql, is(part.at(-1), 'ASC', 'DESC') ? part.slice(0, -1) : part),
  );
  return { parts, where: is(terms[at + 1], 'WHERE') ? sourceOf(sql, terms.slice(at + 2)) : undefined };
}
