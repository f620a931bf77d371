import { UnsupportedError } from '../../errors/index.js';
import { withoutStorage } from '../../expressions/nodes/derived-types.js';
import type { ValueType } from '../../model/value-type.js';
import type { Operand, QuerySyntax } from '../../sql/query-syntax.js';
import { joined, parameter, table, text, type Sql } from '../../sql/tree.js';
import { operationFrom, setClause, whereClause } from '../shared/query-syntax.js';
import { isRowversion } from './column-types.js';
import { jsonRows } from './json-rows.js';
import { jsonSyntax } from './query-json.js';
import { mssqlOperations } from './query-operations.js';
import { fullText, textTest } from './query-text.js';
import { recursive } from './query-traversal.js';
import { cast, collated, comparable, convert, typed, unpadded, uuidText } from './query-values.js';
import type { MssqlServer } from './server.js';
import { ALL_ROWS, ANY_ORDER } from './syntax.js';

/** A list is padded to a power of two up to this length. A longer one goes as one JSON parameter. */
const MAX_PLACEHOLDERS = 32;
const AS_JSON = -1;

function inList(
  server: MssqlServer,
  subject: Sql,
  type: ValueType,
  shape: number,
  read: (values: readonly unknown[]) => unknown[],
): Sql {
  if (shape === 0) return text`1 = 0`;
  const exact = (sql: Sql): Sql | undefined => (type.kind === 'string' ? unpadded({ sql, type }) : undefined);
  const test = (among: (form: (item: Sql) => Sql) => Sql): Sql => {
    const found = text`${subject} IN (${among(item => item)})`;
    return exact(subject)
      ? text`(${found} AND ${exact(subject)!} IN (${among(item => exact(item)!)}))`
      : found;
  };
  if (shape === AS_JSON) {
    const { source, besideColumns } = jsonRows(server, 'list', [type], values =>
      read(values).map(item => [item]),
    );
    const from = { source, alias: 'list', joins: [] };
    return test(form => ({ kind: 'select', columns: [{ expression: form(besideColumns[0]) }], from }));
  }
  // The parameters are bound in order, so the first one reads the list for all of them.
  let list: unknown[] = [];
  const items = Array.from({ length: shape }, (_, index) =>
    parameter(values => (index === 0 ? (list = read(values)) : list)[Math.min(index, list.length - 1)]),
  );
  return test(form => joined(items.map(item => form(typed(item, type)))));
}

/** Nulls are the smallest values here. */
function orderTerm(key: Sql, descending: boolean, nullsFirst: boolean | undefined): Sql {
  const term = descending ? text`${key} DESC` : key;
  if (nullsFirst !== descending) return term;
  return text`CASE WHEN ${key} IS NULL THEN ${nullsFirst ? '0' : '2'} ELSE 1 END, ${term}`;
}

function aggregate(
  kind: 'sum' | 'min' | 'max',
  operand: Operand,
  call: (name: string, argument: Sql) => Sql,
): Sql {
  const of = (argument: Sql): Sql => call(kind.toUpperCase(), argument);
  const { sql, type } = operand;
  if (type.kind === 'uuid') return cast(of(uuidText(sql)), 'uniqueidentifier');
  if (type.kind !== 'string') return of(sql);
  const marked = of(unpadded(operand)!);
  return text`SUBSTRING(${marked}, 1, LEN(${marked}) - 1)`;
}

function rawSource(select: Sql, words: string): Sql {
  if (/^(?:\s|--.*\n|\/\*.*?\*\/|;)*with\b/i.test(words)) {
    throw new UnsupportedError(
      'SQL Server takes no WITH inside a subquery, which fromSql() makes of its SQL. Use a subquery, a view or db.query().',
    );
  }
  let outer = words.replace(/'[^']*'|--.*/g, ' ');
  for (let before = ''; before !== outer; outer = outer.replace(/\([^()]*\)/g, ' ')) before = outer;
  // A subquery takes ORDER BY only with paging, and the server drops an order whose paging it can see through.
  const isUnpaged = /\border\s+by\b/i.test(outer) && !/\b(?:top|offset)\b/i.test(outer);
  return isUnpaged ? text`${select} OFFSET 0 ROWS FETCH NEXT ${ALL_ROWS} ROWS ONLY` : select;
}

export function mssqlQueries(server: MssqlServer): QuerySyntax {
  return {
    ...jsonSyntax(server),
    correlatesDerivedTables: true,
    aggregatesOwnColumnsOnly: true,
    anyOrder: ANY_ORDER,
    // The keys of a RANGE frame may be declared as 900 bytes together (errors 8728 and 8729).
    framesShortKeysOnly: true,
    typed,
    convert,
    comparable,
    unpadded,
    orderTerm,
    isTrue: value => text`${value} = 1`,
    booleanOf: condition => text`CAST(CASE WHEN ${condition} THEN 1 ELSE 0 END AS bit)`,
    operation: operationFrom(mssqlOperations(server)),
    textTest,
    collate(value, collation) {
      // A collation's name cannot be quoted.
      if (collation === undefined || /^\w+$/.test(collation)) return collated(value, collation);
      throw new UnsupportedError(
        'The name of a SQL Server collation has only letters, digits and underscores.',
      );
    },
    // RAND() alone gives every row the same number.
    random: () => text`RAND(CHECKSUM(NEWID()))`,
    aggregate,
    listShape: length =>
      length > MAX_PLACEHOLDERS ? AS_JSON : length === 0 ? 0 : 2 ** Math.ceil(Math.log2(length)),
    inList: (subject, type, shape, read) => inList(server, subject, type, shape, read),
    parameterRows: (...rest) => jsonRows(server, ...rest),

    fullText,
    rawSource,
    // Without a schema, the server looks only among its own functions.
    scalarFunction: routine => table({ name: routine.name, schema: routine.schema ?? 'dbo' }),
    tableFunction: (routine, parameters) => text`${table(routine)}(${joined(parameters)})`,
    recursive: (...rest) => recursive(server, ...rest),
    stored: operand => convert(operand, withoutStorage(operand.type)),
    update({ table: target, alias, where }, assignments) {
      const set = setClause(assignments.filter(({ property }) => !isRowversion(property.type)));
      return text`UPDATE ${alias} SET ${set} FROM ${table(target)} AS ${alias}${whereClause(where)}`;
    },
    delete: ({ table: target, alias, where }) =>
      text`DELETE ${alias} FROM ${table(target)} AS ${alias}${whereClause(where)}`,
  };
}
