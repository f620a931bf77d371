import { withoutStorage } from '../../expressions/derived-types.js';
import type { ValueType } from '../../model/value-type.js';
import type { Operand, QuerySyntax, ValueRows } from '../../sql/query-syntax.js';
import { name, parameter, text, type Sql } from '../../sql/tree.js';
import { fromText } from './json-rows.js';
import { ANY_TEXT, cast, collated } from './query-values.js';

// JSON_VALUE does not tell "1" from 1, and stops at 4,000 characters. OPENJSON does neither.

/** What OPENJSON reports as the type of a value. */
const JSON_TYPES = { null: 0, string: 1, float: 2, boolean: 3 };

const ALIAS = 'j';

/** The row of OPENJSON that holds a JSON value, if there is such a value. */
interface JsonRow {
  readonly source: Sql;
  readonly where: readonly Sql[];
}

/** Spares a member that is read as a scalar the detour through its JSON text. */
const members = new WeakMap<Sql, JsonRow>();

/** OPENJSON takes only an object or an array, so any value is put in one. */
function wrapped(json: Sql): Sql {
  return text`N'[' + ${cast(json, ANY_TEXT)} + N']'`;
}

function rowOf(json: Sql): JsonRow {
  return members.get(json) ?? { source: text`OPENJSON(${wrapped(json)})`, where: [] };
}

/** A key may be repeated in JSON text. */
function pick({ source, where }: JsonRow, expression: Sql): Sql {
  const from = { source: text`${source} AS ${ALIAS}`, alias: ALIAS, joins: [] };
  return text`(${{ kind: 'select', columns: [{ expression }], from, where, limit: text`1` }})`;
}

/** The row's value as JSON text again. */
function jsonText(alias: string): Sql {
  const value = name('value', alias);
  const string = text`N'"' + STRING_ESCAPE(${value}, 'json') + N'"'`;
  return text`CASE ${name('type', alias)} WHEN ${String(JSON_TYPES.string)} THEN REPLACE(${string}, N'\\/', N'/') ELSE ${value} END`;
}

function elements(alias: string, { sql, type }: Operand): ValueRows {
  const ordinal = text`(${cast(name('key', alias), 'int')} + 1)`;
  if (type.element) {
    const item = elementOf(name('value', alias), withoutStorage(type.element));
    return { source: text`OPENJSON(${cast(sql, ANY_TEXT)}) AS ${alias}`, ordinal, columns: [item] };
  }
  const array = text`CASE WHEN LEFT(LTRIM(${sql}), 1) = N'[' THEN ${cast(sql, ANY_TEXT)} ELSE N'[]' END`;
  return { source: text`OPENJSON(${array}) AS ${alias}`, ordinal, columns: [jsonText(alias)] };
}

function elementOf(value: Sql, type: ValueType): Sql {
  if (type.kind === 'string') return collated(value);
  return fromText(type.kind === 'timestamp' ? text`REPLACE(${value}, N'Z', N'')` : value, type);
}

export const jsonSyntax: Pick<QuerySyntax, 'elements' | 'jsonMember' | 'jsonAs' | 'jsonIsNull'> = {
  elements,
  jsonMember({ sql }, key) {
    const row = {
      source: text`OPENJSON(${wrapped(sql)}, '$[0]')`,
      where: [
        text`${collated(name('key', ALIAS))} + N'.' = ${parameter(values => `${key(values) as string}.`)}`,
      ],
    };
    const member = pick(row, jsonText(ALIAS));
    members.set(member, row);
    return member;
  },
  jsonAs({ sql }, kind) {
    const value = name('value', ALIAS);
    const read = kind === 'string' ? value : cast(value, kind === 'float' ? 'float' : 'bit');
    // A condition in WHERE would not keep the server from converting other values first.
    const found = pick(
      rowOf(sql),
      text`CASE WHEN ${name('type', ALIAS)} = ${String(JSON_TYPES[kind])} THEN ${read} END`,
    );
    return kind === 'string' ? collated(found) : found;
  },
  jsonIsNull: ({ sql }) =>
    text`COALESCE(${pick(rowOf(sql), name('type', ALIAS))}, 0) = ${String(JSON_TYPES.null)}`,
};
