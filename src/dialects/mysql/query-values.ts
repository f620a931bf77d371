import { withoutStorage } from '../../expressions/nodes/derived-types.js';
import { isText, type ValueType } from '../../model/value-type.js';
import type { Operand, ValueRows } from '../../sql/query-syntax.js';
import { name, text, verbatim, type Sql } from '../../sql/tree.js';
import { hasSubquery } from '../../sql/walk.js';
import { chosenType } from './column-types.js';
import { decimalCast } from './query-operations.js';
import type { MysqlServer } from './server.js';

const TEXT_KINDS: ReadonlySet<string> = new Set(['string', 'enum', 'uuid', 'json', 'array', 'native']);

function isBinary(type: ValueType): boolean {
  return type.kind === 'bytes' || (type.kind === 'uuid' && /binary$/.test(chosenType(type)?.name ?? ''));
}

function isFloat32(type: ValueType): boolean {
  return chosenType(type)?.name === 'float';
}

/** The driver sends numbers as doubles and the rest as text, and the server would compare those as doubles. */
export function typed(value: Sql, type: ValueType): Sql {
  if (isFloat32(type)) return value;
  switch (type.kind) {
    case 'int':
      return text`CAST(${value} AS SIGNED)`;
    case 'bigint':
      return chosenType(type) ? decimalCast(value, 0) : text`CAST(${value} AS SIGNED)`;
    case 'decimal':
      return decimalCast(value, type.scale);
    case 'timestamp':
      return text`CAST(${value} AS DATETIME(6))`;
    case 'date':
      return text`CAST(${value} AS DATE)`;
    case 'time':
      // MySQL takes a parameter that is cast to a time for a date, so 10:01:02 would be midnight of a day in 2010.
      return text`CAST(${value.kind === 'parameter' ? text`CAST(${value} AS CHAR)` : value} AS TIME(6))`;
    default:
      return value;
  }
}

export function convert({ sql, type }: Operand, to: ValueType): Sql {
  const chosen = chosenType(type);
  // Through text, a FLOAT gives the double that reading it gives, and not one with noise after its digits.
  const source = isFloat32(type) ? text`CAST(${sql} AS CHAR)` : sql;
  if (to.kind === 'float') return type.kind === 'float' && !chosen ? sql : text`CAST(${source} AS DOUBLE)`;
  if (to.kind === 'string') return isText(type) && chosen?.name !== 'enum' ? sql : text`CAST(${sql} AS CHAR)`;
  if (to.kind === 'bigint' && chosen?.unsigned) return decimalCast(sql, 0);
  return chosen ? typed(source, withoutStorage(to)) : sql;
}

/** MySQL's JSON functions give a binary collation that clashes with the connection's. ASCII yields to it. */
export function jsonTypeIs(json: Sql, ...types: readonly string[]): Sql {
  return text`JSON_TYPE(${json}) IN (${types.map(type => `_ascii'${type}'`).join(', ')})`;
}

/** Takes the value of a JSON_TABLE column of type JSON, in which null is JSON's own. */
function unquoted(json: Sql): Sql {
  return text`IF(${jsonTypeIs(json, 'NULL')}, NULL, JSON_UNQUOTE(${json}))`;
}

function fromJson(json: Sql, type: ValueType): Sql {
  const value = unquoted(json);
  if (isBinary(type)) return text`UNHEX(${value})`;
  if (type.kind === 'float') return text`CAST(${value} AS DOUBLE)`;
  if (type.kind === 'boolean') return text`(CAST(${value} AS CHAR) IN ('1', 'true'))`;
  // Text stays as JSON_UNQUOTE gives it, which lets the column that it is compared with decide the collation.
  return typed(value, type);
}

const JSON_TABLE = verbatim('JSON_TABLE');

export function isJsonTable(node: Sql): boolean {
  return node === JSON_TABLE;
}

/** One row for each item of a JSON array, whose values are at `paths` in the item. */
function jsonRows(alias: string, array: Sql, paths: readonly string[]): ValueRows {
  const columns = ['ordinal FOR ORDINALITY', ...paths.map((path, index) => `c${index} JSON PATH '${path}'`)];
  return {
    source: text`${JSON_TABLE}(${array}, '$[*]' COLUMNS (${columns.join(', ')})) AS ${alias}`,
    ordinal: name('ordinal', alias),
    columns: paths.map((_, index) => name(`c${index}`, alias)),
  };
}

/** As `jsonRows`, with each value read as stored in a column of its type. */
export function typedRows(
  alias: string,
  array: Sql,
  paths: readonly string[],
  types: readonly ValueType[],
): ValueRows {
  const rows = jsonRows(alias, array, paths);
  const besideColumns = rows.columns.map((column, index) => fromJson(column, types[index]));
  // Beside a value or other JSON, nothing decides the collation, and the server refuses to guess.
  const columns = besideColumns.map((column, index) =>
    TEXT_KINDS.has(types[index].kind) && !isBinary(types[index]) ? text`CAST(${column} AS CHAR)` : column,
  );
  return { ...rows, columns, besideColumns };
}

/** One row for each item of an array that the query computes. */
export function itemRows(alias: string, array: Sql, { flavor }: MysqlServer): ValueRows {
  if (flavor === 'mariadb' || !hasSubquery(array)) return jsonRows(alias, array, ['$']);
  // In MySQL, a subquery inside JSON_TABLE cannot see the outer rows.
  const rows = jsonRows(alias, text`${alias}_array.items`, ['$']);
  return {
    ...rows,
    source: text`(LATERAL (SELECT ${array} AS items) AS ${alias}_array CROSS JOIN ${rows.source})`,
  };
}

export function arrayElements(rows: ValueRows, element: ValueType, collation: string): ValueRows {
  const [json] = rows.columns;
  const type = withoutStorage(element);
  const item =
    type.kind === 'timestamp'
      ? typed(text`REPLACE(CAST(${unquoted(json)} AS CHAR), 'Z', '')`, type)
      : type.kind === 'string' || type.kind === 'uuid'
        ? text`(${unquoted(json)} COLLATE ${collation})`
        : fromJson(json, type);
  return { ...rows, columns: [item] };
}
