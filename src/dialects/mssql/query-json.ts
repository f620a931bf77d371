import { withoutStorage } from '../../expressions/nodes/derived-types.js';
import type { ValueType } from '../../model/value-type.js';
import type { Operand, QuerySyntax, ValueRows } from '../../sql/query-syntax.js';
import { name, parameter, text, type Sql } from '../../sql/tree.js';
import { fromText } from './json-rows.js';
import { ANY_TEXT, cast, collated } from './query-values.js';
import type { MssqlServer } from './server.js';

// JSON_VALUE does not tell "1" from 1, and stops at 4,000 characters. OPENJSON does neither.

/** What OPENJSON reports as the type of a value. */
const JSON_TYPES = { null: 0, string: 1, float: 2, boolean: 3 };

const ALIAS = 'j';

/** The row of OPENJSON that holds a JSON value, if there is such a value. */
interface JsonRow {
  /** The object or array that the value is in. */
  readonly holder: Sql;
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
  return members.get(json) ?? { holder: wrapped(json), source: text`OPENJSON(${wrapped(json)})`, where: [] };
}

/** A key may be repeated in JSON text. */
function pick({ source, where }: JsonRow, expression: Sql): Sql {
  const from = { source: text`${source} AS ${ALIAS}`, alias: ALIAS, joins: [] };
  return text`(${{ kind: 'select', columns: [{ expression }], from, where, limit: text`1` }})`;
}

function stringOf(server: MssqlServer, holder: Sql, alias: string): Sql {
  return server.jsonMember?.(holder, name('key', alias), 'text') ?? name('value', alias);
}

/** The row's value as JSON text again, spelled as `JSON.stringify` does. */
function jsonOf(server: MssqlServer, holder: Sql, alias: string): Sql {
  const value = name('value', alias);
  const string =
    server.jsonMember?.(holder, name('key', alias), 'json') ??
    text`N'"' + REPLACE(STRING_ESCAPE(${value}, 'json'), N'\\/', N'/') + N'"'`;
  return text`CASE ${name('type', alias)} WHEN ${String(JSON_TYPES.string)} THEN ${string} ELSE ${value} END`;
}

function elementOf(server: MssqlServer, array: Sql, alias: string, type: ValueType): Sql {
  if (type.kind === 'json') return jsonOf(server, array, alias);
  if (type.kind === 'string') return collated(stringOf(server, array, alias));
  const value = name('value', alias);
  return fromText(server, type.kind === 'timestamp' ? text`REPLACE(${value}, N'Z', N'')` : value, type);
}

function elements(server: MssqlServer, alias: string, { sql, type }: Operand): ValueRows {
  const json = cast(sql, ANY_TEXT);
  const array = type.element
    ? json
    : text`CASE WHEN LEFT(LTRIM(${json}), 1) = N'[' THEN ${json} ELSE N'[]' END`;
  return {
    source: text`OPENJSON(${array}) AS ${alias}`,
    ordinal: text`(${cast(name('key', alias), 'int')} + 1)`,
    columns: [elementOf(server, array, alias, withoutStorage(type.element ?? type))],
  };
}

export function jsonSyntax(
  server: MssqlServer,
): Pick<QuerySyntax, 'elements' | 'jsonMember' | 'jsonAs' | 'jsonIsNull'> {
  return {
    elements: (alias, array) => elements(server, alias, array),
    jsonMember({ sql }, key) {
      const isKey = text`${collated(name('key', ALIAS))} + N'.' = ${parameter(values => `${key(values) as string}.`)}`;
      const row = { holder: sql, source: text`OPENJSON(${wrapped(sql)}, '$[0]')`, where: [isKey] };
      const member = pick(row, jsonOf(server, sql, ALIAS));
      members.set(member, row);
      return member;
    },
    jsonAs({ sql }, kind) {
      const row = rowOf(sql);
      const read =
        kind === 'string'
          ? stringOf(server, row.holder, ALIAS)
          : cast(name('value', ALIAS), kind === 'float' ? 'float' : 'bit');
      // A condition in WHERE would not keep the server from converting other values first.
      const found = pick(
        row,
        text`CASE WHEN ${name('type', ALIAS)} = ${String(JSON_TYPES[kind])} THEN ${read} END`,
      );
      return kind === 'string' ? collated(found) : found;
    },
    jsonIsNull: ({ sql }) =>
      text`COALESCE(${pick(rowOf(sql), name('type', ALIAS))}, 0) = ${String(JSON_TYPES.null)}`,
  };
}
