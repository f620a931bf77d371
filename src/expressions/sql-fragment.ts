import { QueryError } from '../errors/index.js';
import { isRawSql, RAW_SQL, type RawSql } from '../model/raw-sql.js';
import type { AsTyped, ValueExpression } from './expression-types.js';
import { NO_ARGS, Node, UNTYPED } from './node.js';
import { operand, refuseUndefined } from './nodes/operands.js';
import { Scalar } from './stand-ins/scalar.js';
import { NODE, USED } from './stand-ins/scope.js';

/** SQL that you wrote. It can be a whole statement, a condition or a value in a query. */
export interface SqlFragment<Value = unknown> extends RawSql, ValueExpression<Value>, AsTyped {}

/** An identifier inside a template, which each database quotes in its own way. */
export class SqlName {
  constructor(readonly name: string) {}
}

export function sqlNode({ strings, values }: RawSql): Node {
  const parts = strings.flatMap((piece, index) => {
    const text = new Node('sqlText', piece, NO_ARGS, UNTYPED);
    if (index === values.length) return text;
    const value = values[index];
    return [
      text,
      value instanceof SqlName
        ? new Node('sqlName', value.name, NO_ARGS, UNTYPED)
        : operand(value, UNTYPED, 'sql'),
    ];
  });
  return new Node('sql', UNTYPED, parts, UNTYPED);
}

let fragmentPrototype: object | undefined;

function fragment<Value>(pieces: readonly string[], interpolated: readonly unknown[]): SqlFragment<Value> {
  const strings = [pieces[0]];
  const values: unknown[] = [];
  interpolated.forEach((value, index) => {
    if (value === undefined) refuseUndefined('sql');
    const inner = isRawSql(value) ? value : { strings: ['', ''], values: [value] };
    strings[strings.length - 1] += inner.strings[0];
    inner.values.forEach((item, position) => {
      values.push(item);
      strings.push(inner.strings[position + 1]);
    });
    strings[strings.length - 1] += pieces[index + 1];
  });

  // Only a fragment inside a query needs a node, so it is made on use.
  fragmentPrototype ??= Object.create(Scalar.prototype, {
    [NODE]: {
      get(this: RawSql): Node {
        return sqlNode(this);
      },
    },
  }) as object;
  return Object.assign(Object.create(fragmentPrototype), { [RAW_SQL]: true, [USED]: false, strings, values });
}

function template<Value = unknown>(strings: TemplateStringsArray, ...values: unknown[]): SqlFragment<Value> {
  if (!Array.isArray(strings) || !('raw' in strings)) {
    throw new QueryError('sql is a template tag: write sql`...`, which keeps values apart from the text.');
  }
  // A backslash that JavaScript cannot read as an escape leaves no cooked text.
  return fragment(
    strings.map((piece: string | undefined, index) => piece ?? strings.raw[index]),
    values,
  );
}

export interface SqlTag {
  <Value = unknown>(strings: TemplateStringsArray, ...values: unknown[]): SqlFragment<Value>;
  /** A quoted identifier. Several names are joined by dots: `sql.id('sales', 'orders')`. */
  id(...names: string[]): SqlFragment;
  /** The items, as parameters or fragments, with commas or `separator` between them. */
  join(items: readonly unknown[], separator?: SqlFragment): SqlFragment;
  /** Text that enters the statement as it is. Never give it anything a user typed. */
  raw(text: string): SqlFragment;
}

function join(items: readonly unknown[], separator: SqlFragment = fragment([', '], [])): SqlFragment {
  const parts = items.flatMap((item, index) => (index === 0 ? [item] : [separator, item]));
  return fragment(
    Array.from({ length: parts.length + 1 }, () => ''),
    parts,
  );
}

function identifier(name: string): SqlName {
  if (typeof name !== 'string' || name === '' || name.includes('\0')) {
    throw new QueryError('sql.id() takes names that are not empty and hold no NUL character.');
  }
  return new SqlName(name);
}

/**
 * Raw SQL. Interpolated values always become parameters; columns and other fragments stay SQL.
 *
 * @example await db.query(sql`SELECT name FROM artists WHERE id = ${id}`)
 */
export const sql: SqlTag = Object.assign(template, {
  id: (...names: string[]): SqlFragment => join(names.map(identifier), fragment(['.'], [])),
  join,
  raw: (text: string): SqlFragment => fragment([String(text)], []),
});
