import { is, parseTerms, splitAtCommas, type Term } from '../../shared/schema/introspect-tokens.js';
import { sql } from './table-sql.js';

// The catalog does not keep SQL as it was written: it adds brackets, and turns IN and BETWEEN into
// comparisons, and CAST into CONVERT. Nothing but DDL makes the server respell a text, so it is done here.

type Terms = readonly Term[];

const COMPARISONS = ['=', '<>', '!=', '<', '<=', '>', '>=', 'LIKE'];

const SYNONYMS: Readonly<Record<string, string | undefined>> = {
  '!=': '<>',
  current_timestamp: 'getdate()',
  numeric: 'decimal',
  integer: 'int',
};

/** The positions of these operators, outside CASE and other than the AND of a BETWEEN. */
function positionsOf(terms: Terms, ...operators: string[]): number[] {
  let [depth, isBetween] = [0, false];
  return terms.flatMap((term, at) => {
    if (is(term, 'CASE', 'END')) depth += is(term, 'CASE') ? 1 : -1;
    if (depth > 0) return [];
    const closesBetween = isBetween && is(term, 'AND');
    isBetween = !closesBetween && (isBetween || is(term, 'BETWEEN'));
    return is(term, ...operators) && !closesBetween ? at : [];
  });
}

function splitAt(terms: Terms, positions: readonly number[]): Terms[] {
  return [-1, ...positions].map((start, index) => terms.slice(start + 1, positions[index]));
}

function unwrapped(terms: Terms): Terms {
  return terms.length === 1 && terms[0].kind === 'group' ? unwrapped(terms[0].items) : terms;
}

/** A list of alternatives or of conditions that must all hold, in which order and nesting do not count. */
interface Junction {
  readonly operator: 'or' | 'and';
  readonly operands: readonly string[];
}

function spelled(form: string | Junction): string {
  if (typeof form === 'string') return form;
  return form.operands.length === 1
    ? form.operands[0]
    : `${form.operator}(${form.operands.toSorted().join()})`;
}

function junction(operator: Junction['operator'], forms: readonly (string | Junction)[]): Junction {
  const operands = forms.flatMap(form =>
    typeof form === 'object' && form.operator === operator ? form.operands : spelled(form),
  );
  return { operator, operands };
}

function negated(form: string | Junction, isNegated: boolean): string | Junction {
  return isNegated ? `not(${spelled(form)})` : form;
}

function condition(given: Terms): string | Junction {
  const terms = unwrapped(given);
  for (const operator of ['or', 'and'] as const) {
    const positions = positionsOf(terms, operator.toUpperCase());
    if (positions.length > 0) return junction(operator, splitAt(terms, positions).map(condition));
  }
  if (is(terms[0], 'NOT')) return negated(condition(terms.slice(1)), true);
  const [at] = positionsOf(terms, ...COMPARISONS, 'IN', 'BETWEEN', 'IS') as (number | undefined)[];
  if (at === undefined) return value(terms);
  const isNegated = is(terms[at - 1], 'NOT');
  const [left, right] = [value(terms.slice(0, isNegated ? at - 1 : at)), terms.slice(at + 1)];
  if (is(terms[at], 'IN') && right[0]?.kind === 'group')
    return negated(
      junction(
        'or',
        splitAtCommas(right[0].items).map(item => `=(${left},${value(item)})`),
      ),
      isNegated,
    );
  if (is(terms[at], 'BETWEEN')) {
    const [low, high = []] = splitAt(right, positionsOf(right, 'AND'));
    return negated(junction('and', [`>=(${left},${value(low)})`, `<=(${left},${value(high)})`]), isNegated);
  }
  return negated(`${word(terms[at])}(${left},${value(right)})`, isNegated);
}

function value(given: Terms): string {
  const terms = unwrapped(given);
  if (positionsOf(terms, 'OR', 'AND', ...COMPARISONS).length > 0) return spelled(condition(terms));
  for (const operators of [
    ['+', '-'],
    ['*', '/', '%'],
  ]) {
    // A sign follows another operator, or nothing.
    const at = positionsOf(terms, ...operators).findLast(
      position => position > 0 && terms[position - 1].kind !== 'symbol',
    );
    if (at !== undefined)
      return `${terms[at].text}(${value(terms.slice(0, at))},${value(terms.slice(at + 1))})`;
  }
  if (is(terms[0], '-')) return `-${value(terms.slice(1))}`;
  if (is(terms[0], 'CASE') && is(terms.at(-1), 'END')) {
    const body = terms.slice(1, -1);
    return `case(${splitAt(body, positionsOf(body, 'WHEN', 'THEN', 'ELSE'))
      .map(part => spelled(condition(part)))
      .join()})`;
  }
  if (terms.length === 2 && terms[0].kind !== 'string' && terms[1].kind === 'group')
    return call(terms[0], terms[1].items);
  return terms
    .filter((term, at) => !(is(term, 'N') && terms[at + 1]?.kind === 'string'))
    .map(word)
    .join(' ');
}

function call(name: Term, items: Terms): string {
  const as = items.findLastIndex(term => is(term, 'AS'));
  if (is(name, 'CAST') && as > 0)
    return `convert(${value(items.slice(as + 1))},${value(items.slice(0, as))})`;
  const parts = splitAtCommas(items).map(value);
  // The catalog adds the default style.
  if (is(name, 'CONVERT') && parts[2] === '0') parts.pop();
  return is(name, 'YEAR', 'MONTH', 'DAY')
    ? `datepart(${word(name)},${parts[0]})`
    : `${word(name)}(${parts.join()})`;
}

function word(term: Term): string {
  if (term.kind === 'group') return `(${value(term.items)})`;
  if (term.kind === 'string') return JSON.stringify(term.text);
  if (term.kind === 'number') return term.text.replace(/\.0*$|(?<=\.\d*[1-9])0+$/, '');
  const text = term.text.toLowerCase();
  return Object.hasOwn(SYNONYMS, text) ? SYNONYMS[text]! : text;
}

/** One spelling for an expression as a user wrote it and as the catalog gives it. */
export function normalForm(expression: string): string {
  return spelled(condition(parseTerms(expression, sql.vocabulary.lexicon)));
}

/** The source of each condition that an expression joins with `operator`. */
export function operandsOf(expression: string, operator: 'AND' | 'OR'): string[] {
  const terms = unwrapped(parseTerms(expression, sql.vocabulary.lexicon));
  return splitAt(terms, positionsOf(terms, operator)).map(part =>
    expression.slice(part[0].start, part.at(-1)!.end),
  );
}

/** The operand of a conversion that is the whole expression. */
export function withoutConversion(expression: string): string {
  const terms = unwrapped(parseTerms(expression, sql.vocabulary.lexicon));
  const items = terms.length === 2 ? terms[1].items : [];
  const parts = splitAtCommas(items);
  const isPlain = parts.length === 2 || (parts.length === 3 && value(parts[2]) === '0');
  const as = items.findLastIndex(term => is(term, 'AS'));
  const inner =
    is(terms[0], 'CONVERT') && isPlain ? parts[1] : is(terms[0], 'CAST') ? items.slice(0, as) : terms;
  return expression.slice(inner[0].start, inner.at(-1)!.end);
}
