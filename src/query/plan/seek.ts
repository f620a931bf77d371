import type { Node } from '../../expressions/node.js';
import { parameter, type Sql } from '../../sql/tree.js';
import { allOf, anyOf, failing, isNotNull, isNull, NEVER, strictComparison } from './comparisons.js';
import { flatten } from './derived-table.js';
import { scalar } from './planned.js';
import { slotReader } from './scalars.js';
import type { Selection, SortTerm } from './selection.js';

/** The terms whose values make a cursor. */
export function cursorTerms(selection: Selection): SortTerm[] {
  return selection.totalOrder().filter(({ key }) => !key.read);
}

/** Keeps the rows after a position, which has a stored value or null for each cursor term. */
export function applySeek(selection: Selection, position: readonly Node[]): void {
  flatten(selection);
  const { syntax } = selection.planner;
  const terms = cursorTerms(selection).map(({ key, direction: { descending, nullsFirst } }, index) => {
    if (position[index].op === 'null') {
      return { same: isNull(key), after: nullsFirst ? isNotNull(key) : NEVER, notBefore: undefined };
    }
    const value = scalar(syntax.typed(parameter(slotReader(position[index])), key.type), key.type, false);
    const beyond = (operator: string): Sql => {
      const test = strictComparison(syntax, key, operator, value);
      return nullsFirst ? test : failing(test, key);
    };
    const same = strictComparison(syntax, key, '=', value);
    return { same, after: beyond(descending ? '<' : '>'), notBefore: beyond(descending ? '<=' : '>=') };
  });

  const follows = terms
    .slice(0, -1)
    .reduceRight(
      (rest, { same, after }) => anyOf([after, allOf([same, rest])]),
      terms.at(-1)?.after ?? NEVER,
    );
  // The bound says nothing new, but an index can start from it.
  const bound = terms.length > 1 ? terms[0].notBefore : undefined;
  selection.filter(...(bound ? [bound] : []), follows);
}
