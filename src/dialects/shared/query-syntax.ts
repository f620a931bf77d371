import type { Operation, TextTest } from '../../expressions/node.js';
import type { ValueType } from '../../model/value-type.js';
import type { Assignment, Operand } from '../../sql/query-syntax.js';
import { joined, name, parameter, text, type Sql } from '../../sql/tree.js';

/** Takes the operands' SQL, and for those who need it the types of the result and of the operands. */
export type OperationSql = (operands: readonly Sql[], type: ValueType, types: readonly ValueType[]) => Sql;
export type Operations = Record<Operation, OperationSql>;

export const YEAR_ONE_IN_UNIX_MILLISECONDS = -62_135_596_800_000;

/** What standard SQL says, for numbers other than decimals that are divided or rounded. */
export const STANDARD_OPERATIONS = {
  plus: ([a, b]) => text`(${a} + ${b})`,
  minus: ([a, b]) => text`(${a} - ${b})`,
  times: ([a, b]) => text`(${a} * ${b})`,
  div: ([a, b]) => text`(${a} / NULLIF(${b}, 0))`,
  mod: ([a, b]) => text`(${a} % NULLIF(${b}, 0))`,
  abs: ([a]) => text`ABS(${a})`,
  // The databases' own ROUND differ on the halves of floats.
  round: ([a, digits], type) =>
    type.kind === 'decimal'
      ? text`ROUND(${a}, ${digits})`
      : text`(SIGN(${a}) * FLOOR(ABS(${a}) * 1e${digits} + 0.5) / 1e${digits})`,
  quotient: ([a, b]) => text`(${a} / ${b})`,
  trim: ([a]) => text`TRIM(${a})`,
  concat: parts => text`(${joined(parts, ' || ')})`,
  substring: ([a, start, length]) =>
    length ? text`SUBSTR(${a}, ${start} + 1, ${length})` : text`SUBSTR(${a}, ${start} + 1)`,
} satisfies Partial<Operations>;

export function operationFrom(
  operations: Operations,
): (name: Operation, operands: readonly Operand[], type: ValueType) => Sql {
  return (operation, operands, type) =>
    operations[operation](
      operands.map(({ sql }) => sql),
      type,
      operands.map(operand => operand.type),
    );
}

/** For a database that has NULLS FIRST and NULLS LAST, and by itself sorts nulls as `nullsAreSmallest` says. */
export function orderTermWhere(
  nullsAreSmallest: boolean,
): (key: Sql, descending: boolean, nullsFirst: boolean | undefined) => Sql {
  return (key, descending, nullsFirst) => {
    const isDefault = nullsFirst === undefined || nullsFirst === (nullsAreSmallest !== descending);
    return text`${key}${descending ? ' DESC' : ''}${isDefault ? '' : nullsFirst ? ' NULLS FIRST' : ' NULLS LAST'}`;
  };
}

/** The LIKE pattern of a test, in which a backslash escapes. `backslash` is how SQL spells one in a string. */
export function likePattern(
  test: TextTest,
  other: Operand,
  backslash: string,
  concat: (parts: readonly (Sql | string)[]) => Sql,
): Sql {
  const [before, after] = [test === 'startsWith' ? '' : '%', test === 'endsWith' ? '' : '%'];
  const { read } = other;
  if (test === 'like') return other.sql;
  if (read) return parameter(values => before + (read(values) as string).replace(/[\\%_]/g, '\\$&') + after);
  const escaped = [backslash, "'%'", "'_'"].reduce(
    (inner, special) => text`REPLACE(${inner}, ${special}, ${concat([backslash, special])})`,
    other.sql,
  );
  return concat([`'${before}'`, escaped, `'${after}'`]);
}

/** A key in the path language of SQLite and MySQL. */
export function jsonKeyPath(key: unknown): string {
  return `$.${JSON.stringify(key)}`;
}

/** Stored values as JSON, in which bytes are hexadecimal and a bigint keeps all its digits. */
export function storedJson(stored: unknown): string {
  if (Array.isArray(stored))
    return stored.every(item => typeof item === 'number')
      ? `[${stored.join()}]`
      : `[${stored.map(storedJson).join()}]`;
  if (typeof stored === 'bigint') return String(stored);
  return JSON.stringify(stored instanceof Uint8Array ? Buffer.from(stored).toString('hex') : stored);
}

export function whereClause(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? text`` : text` WHERE ${joined(conditions, ' AND ')}`;
}

export function setClause(assignments: readonly Assignment[], qualifier?: string): Sql {
  return joined(
    assignments.map(({ property, value }) => text`${name(property.column, qualifier)} = ${value}`),
  );
}

export function recursiveSelect(alias: string, seed: Sql, step: Sql, result: Sql): Sql {
  return text`WITH RECURSIVE ${alias} AS (${seed} UNION ${step}) ${result}`;
}
