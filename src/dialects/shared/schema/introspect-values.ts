import type { ValueKind, ValueType } from '../../../model/value-type.js';
import { columnNormalizer, ValueProblem } from '../../../model/values.js';
import { constantToJson } from '../../../schema/constants.js';
import type { ColumnType, DefaultDescription } from '../../../schema/description.js';
import type { Lexicon } from '../../../schema/sql-text.js';
import type { Codec } from '../../../sql/dialect.js';
import { bare, is, parseTerms, splitAtCommas, type Term } from './introspect-tokens.js';

export interface DefaultReader {
  readonly lexicon: Lexicon;
  codec(type: ValueType): Codec;
  /** Whether the SQL gives the present moment in UTC, as a value of the type. */
  isNow(sql: string, type: ColumnType): boolean;
}

/** A constant of these kinds can hold more than its plain value would, so it stays SQL. */
const KEPT_AS_SQL: ReadonlySet<ValueKind> = new Set(['timestamp', 'bytes', 'native']);

function constantOf(terms: readonly Term[]): string | undefined {
  const [first, second] = terms;
  if (terms.length === 2 && is(first, '-', '+') && second.kind === 'number')
    return first.text.replace('+', '') + second.text;
  if (terms.length !== 1) return undefined;
  if (is(first, 'TRUE', 'FALSE')) return is(first, 'TRUE') ? '1' : '0';
  return first.kind === 'string' || first.kind === 'number' ? first.text : undefined;
}

/** Whether JSON text has a number that a double would round. */
function losesDigits(type: ColumnType, constant: string): boolean {
  return (type.element ?? type).kind === 'json' && /[\d.]{16}/.test(constant);
}

/** A constant of the column's kind becomes a value. Anything else stays SQL. */
export function readDefault(
  sql: string | null,
  type: ColumnType,
  reader: DefaultReader,
): DefaultDescription | undefined {
  if (sql === null) return undefined;
  const terms = bare(parseTerms(sql, reader.lexicon));
  if (terms.length === 1 && is(terms[0], 'NULL')) return undefined;
  if (reader.isNow(sql, type)) return { kind: 'now' };

  const constant = constantOf(terms);
  if (constant === undefined || KEPT_AS_SQL.has((type.element ?? type).kind) || losesDigits(type, constant)) {
    return { kind: 'sql', sql };
  }
  try {
    const { decode } = reader.codec(type);
    const plain = columnNormalizer(type)(decode ? decode(constant) : constant);
    return plain === null ? { kind: 'sql', sql } : { kind: 'value', value: constantToJson(type, plain) };
  } catch (error) {
    if (error instanceof ValueProblem) return { kind: 'sql', sql };
    throw error;
  }
}

/** The different strings of a list, or nothing if it holds anything else. */
export function readStrings(list: readonly Term[]): string[] | undefined {
  const items = splitAtCommas(list).map(bare);
  const areStrings = items.every(item => item.length === 1 && item[0].kind === 'string');
  return areStrings ? [...new Set(items.map(([item]) => item.text))] : undefined;
}

export interface AllowedValues {
  readonly column: string;
  readonly values: readonly string[];
}

/** Reads `a IN ('x', 'y')`, and what catalogs make of it: `a = 'x'` and `a = ANY (ARRAY['x', 'y'])`. */
export function readAllowedValues(sql: string, lexicon: Lexicon): AllowedValues | undefined {
  const terms = bare(parseTerms(sql, lexicon));
  const operator = terms.findIndex(term => is(term, 'IN', '='));
  const left = bare(terms.slice(0, Math.max(operator, 0)));
  if (left.length !== 1 || (left[0].kind !== 'name' && left[0].kind !== 'word')) return undefined;

  let right: readonly Term[] = terms.slice(operator + 1);
  if (is(right[0], 'ANY')) right = bare(right.slice(1)).slice(1);
  const values = readStrings(right.length === 1 && right[0].kind === 'group' ? right[0].items : right);
  return values && { column: left[0].text, values };
}
