import { text, type Sql } from '../../sql/tree.js';
import {
  allOf,
  anyOf,
  distinctForm,
  isNull,
  notTrue,
  typeForComparing,
  withCollation,
} from './comparisons.js';
import { flatten } from './derived-table.js';
import { PRESENT } from './objects.js';
import { open } from './open.js';
import { memoize, once, scalar, type Planned, type Remap, type Scalar, type Sequence } from './planned.js';
import { remapValue } from './remap.js';
import type { Scope } from './scope.js';
import type { Selection } from './selection.js';

/** The sequence as a subquery whose rows can be filtered or aggregated. */
export function openFlat(sequence: Sequence, { planner }: Scope): Selection {
  const selection = open(sequence, planner);
  flatten(selection);
  selection.matchOwner();
  return selection;
}

export function hasRows(sequence: Sequence, scope: Scope, negated: boolean): Sql {
  return text`${negated ? 'NOT ' : ''}EXISTS (${openFlat(sequence, scope).unordered([])})`;
}

export function isAmongRows(subject: Scalar, sequence: Sequence, scope: Scope, negated: boolean): Sql {
  const { syntax } = scope.planner;
  const selection = openFlat(sequence, scope);
  const item = selection.item as Scalar;
  const type = typeForComparing(subject.type, item.type);
  const arePadded = [subject, item].every(side => syntax.unpadded?.(side));
  const form = (side: Scalar): Sql =>
    arePadded ? distinctForm(syntax, side, type) : syntax.comparable(side, type, 'equality');
  const member = selection.from.derived ? syntax.derivedMember?.(form(item)) : undefined;
  const rows = selection.unordered([{ expression: member ?? form(item) }]);
  const compared = form(withCollation(syntax, subject, [subject, item]));
  if (!subject.nullable && !item.nullable) return text`${compared} ${negated ? 'NOT IN' : 'IN'} (${rows})`;

  const nullRows = { ...rows, columns: [], where: [...selection.where, isNull(item)] };
  const bothNull =
    subject.nullable && item.nullable ? [allOf([isNull(subject), text`EXISTS (${nullRows})`])] : [];
  const found = anyOf([text`${compared} IN (${rows})`, ...bothNull]);
  return negated ? notTrue(found) : found;
}

/** Each scalar of the first item is a subquery of its own. All of them sort alike, and so find the same row. */
export function firstItem(sequence: Sequence, { planner }: Scope): Planned {
  const selection = open(sequence, planner);
  if (selection.partitionValues) flatten(selection);
  selection.matchOwner();
  selection.take(1);
  const fetch: Remap = memoize(inner => ({
    ...scalar(
      text`(${selection.ordered([{ expression: withCollation(planner.syntax, inner).sql }])})`,
      inner.type,
      true,
    ),
    label: inner.label,
  }));
  const first = remapValue(selection.item, fetch);
  if (!('presence' in first)) return first;
  return { ...first, presence: first.presence ?? once(() => fetch(PRESENT)), firstOf: sequence };
}
