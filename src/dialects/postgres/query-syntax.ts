import { isInteger, withoutStorage } from '../../expressions/nodes/derived-types.js';
import { isText, type ValueType } from '../../model/value-type.js';
import type { Operand, QuerySyntax } from '../../sql/query-syntax.js';
import { joined, name, parameter, table, text, type Sql } from '../../sql/tree.js';
import {
  likePattern,
  operationFrom,
  orderTermWhere,
  recursiveSelect,
  setClause,
  whereClause,
} from '../shared/query-syntax.js';
import { arrayLiteral } from './array-literal.js';
import { castType, chosenType } from './column-types.js';
import { fullTextLanguage, fullTextMatch } from './full-text.js';
import { postgresOperations } from './query-operations.js';

const JSON_TYPES = { string: 'string', float: 'number', boolean: 'boolean' };

function isZoneless(type: ValueType): boolean {
  const chosen = chosenType(type);
  return chosen !== undefined && !/^timestamptz|with time zone/i.test(chosen.text);
}

function isFloat32(type: ValueType): boolean {
  return /^(?:real|float4)$/i.test(castType(type));
}

/**
 * The type to cast a value to. An integer is as wide as can be, so that one past the column's range finds no
 * row and is no error. Text for a chosen type stays uncast, since a domain's checks would apply to it.
 */
function parameterType(type: ValueType): string | undefined {
  if (isInteger(type)) return type.kind === 'bigint' && chosenType(type) ? 'numeric' : 'int8';
  if (type.kind === 'native' && type.storeType === undefined) return undefined;
  if (isText(type)) return chosenType(type) ? undefined : 'text';
  return type.kind === 'decimal' && !isFloat32(type) ? 'numeric' : castType(type);
}

function convert({ sql, type, read }: Operand, to: ValueType): Sql {
  if (to.kind === 'native' || to.kind === 'array') return sql;
  if (isInteger(to)) return read && parameterType(type) === 'int8' ? sql : text`${sql}::int8`;
  if (to.kind === 'timestamp') return isZoneless(type) ? text`(${sql}::timestamp AT TIME ZONE 'UTC')` : sql;
  if (to.kind === 'string' && type.kind === 'date') return text`to_char(${sql}, 'YYYY-MM-DD')`;
  if (!chosenType(type) && (type.kind === to.kind || (isText(type) && isText(to)))) return sql;
  // Through text, a real gives the double that reading it gives, and not one with noise after its digits.
  const source = isFloat32(type) ? text`${sql}::text` : type.kind === 'boolean' ? text`${sql}::int4` : sql;
  return text`${source}::${castType(withoutStorage(to))}`;
}

function comparable(operand: Operand, as: ValueType, purpose: 'equality' | 'order'): Sql {
  const { sql, type } = operand;
  // A native enum sorts in the order of its declaration.
  if (type.kind === 'enum' && chosenType(type) && purpose === 'order')
    return text`(${sql}::text COLLATE "C")`;
  const isComputed = as === withoutStorage(as) && as.kind !== 'native';
  return (isComputed && !isInteger(as) && type !== as) || type.kind === 'json' ? convert(operand, as) : sql;
}

function asJsonb(json: Operand): Sql {
  return chosenType(json.type) ? text`${json.sql}::jsonb` : json.sql;
}

function unnested(alias: string, call: Sql, columns: readonly string[]): Sql {
  return text`${call} WITH ORDINALITY AS ${alias}(${[...columns, 'ordinal'].join(', ')})`;
}

export const postgresQueries: QuerySyntax = {
  correlatesDerivedTables: true,
  typed(placeholder, type) {
    const cast = parameterType(type);
    return cast === undefined ? placeholder : text`${placeholder}::${cast}`;
  },
  convert,
  comparable,
  millisecondBounds(type) {
    const chosen = type.kind === 'timestamp' ? chosenType(type) : undefined;
    if (!chosen?.name.startsWith('timestamp') || chosen.arguments[0] <= 3) return undefined;
    return {
      start: value => text`date_trunc('milliseconds', ${value})`,
      end: value => text`(${value} + interval '999 microseconds')`,
    };
  },
  orderTerm: orderTermWhere(false),
  isTrue: value => value,
  booleanOf: condition => text`((${condition}) IS TRUE)`,

  operation: operationFrom(postgresOperations),
  textTest: (test, subject, other) =>
    text`${subject.sql} LIKE ${likePattern(test, other, "E'\\\\'", parts => text`(${joined(parts, ' || ')})`)}`,
  collate: (value, collation = 'C') => text`(${value} COLLATE ${name(collation)})`,
  random: () => text`random()`,
  aggregate: (aggregate, { sql }, call) => call(aggregate.toUpperCase(), sql),

  // The server takes an array to have ten items, and so would plan anew each time for a list of one.
  listShape: length => (length === 1 ? 1 : 0),
  inList(subject, type, shape, read) {
    const cast = parameterType(type);
    if (shape === 1 && cast && type.kind !== 'array' && type.kind !== 'native')
      return text`${subject} = ${parameter(values => read(values)[0])}::${cast}`;
    return text`${subject} = ANY(${parameter(values => arrayLiteral(read(values)))}${cast ? `::${cast}[]` : ''})`;
  },
  parameterRows(alias, types, read) {
    // Without columns there is one owner, and its row still needs an array to come from.
    const arrays = (types.length > 0 ? types : [undefined]).map((_, index) =>
      parameter(values => arrayLiteral(read(values).map(row => row[index] ?? null))),
    );
    const column = (type: ValueType, index: number): Sql => {
      const value = name(`c${index}`, alias);
      if (type.kind === 'native' && type.storeType === undefined) return value;
      return text`${value}::${isInteger(type) ? parameterType(type)! : castType(type)}`;
    };
    return {
      source: unnested(
        alias,
        text`unnest(${joined(arrays.map(array => text`${array}::text[]`))})`,
        arrays.map((_, index) => `c${index}`),
      ),
      ordinal: name('ordinal', alias),
      columns: types.map(column),
    };
  },
  elements(alias, array) {
    const { element } = array.type;
    const value = name('value', alias);
    const ordinal = name('ordinal', alias);
    const chosen = chosenType(array.type);
    if (element && (!chosen || chosen.isArray)) {
      const stored = { ...element, storeType: chosen?.text.replace(/\[\d*\]/g, '') };
      const item = convert({ sql: value, type: stored, nullable: true }, withoutStorage(element));
      return { source: unnested(alias, text`unnest(${array.sql})`, ['value']), ordinal, columns: [item] };
    }
    const json = asJsonb(array);
    const items = text`CASE WHEN jsonb_typeof(${json}) = 'array' THEN ${json} END`;
    const call = text`jsonb_array_elements${element ? '_text' : ''}(${items})`;
    const typed =
      element?.kind === 'bytes'
        ? text`decode(${value}, 'hex')`
        : element && text`${value}::${castType(element)}`;
    return { source: unnested(alias, call, ['value']), ordinal, columns: [typed ?? value] };
  },

  jsonMember(json, key, mayBeIndex) {
    const step = text`${parameter(key)}::text`;
    return mayBeIndex ? text`(${asJsonb(json)} #> ARRAY[${step}])` : text`(${asJsonb(json)} -> ${step})`;
  },
  jsonAs(json, kind) {
    const value = asJsonb(json);
    const read =
      kind === 'string'
        ? text`(${value} #>> '{}') COLLATE "C"`
        : text`${value}::${kind === 'float' ? 'float8' : 'boolean'}`;
    return text`CASE WHEN jsonb_typeof(${value}) = '${JSON_TYPES[kind]}' THEN ${read} END`;
  },
  jsonIsNull: json => text`coalesce(jsonb_typeof(${asJsonb(json)}), 'null') = 'null'`,
  fullText: ({ entity, index, column, words }) =>
    fullTextMatch(
      entity,
      index,
      column,
      text`plainto_tsquery(${fullTextLanguage(index)}, ${parameter(values => words(values).join(' '))})`,
    ),

  rawSource: select => select,
  argument: (value, declared) => text`${value}::${castType(declared)}`,
  tableFunction: (routine, parameters) => text`${table(routine)}(${joined(parameters)})`,
  recursive: recursiveSelect,

  stored(operand, { type }) {
    if (operand.type.kind === 'native' || type.kind === 'native') return operand.sql;
    const value = convert(operand, withoutStorage(operand.type));
    if (type.kind === 'timestamp') return isZoneless(type) ? text`(${value} AT TIME ZONE 'UTC')` : value;
    return type.kind === 'enum' && chosenType(type) ? text`${value}::${castType(type)}` : value;
  },
  update: ({ table: target, alias, where }, assignments) =>
    text`UPDATE ${table(target)} AS ${alias} SET ${setClause(assignments)}${whereClause(where)}`,
  delete: ({ table: target, alias, where }) =>
    text`DELETE FROM ${table(target)} AS ${alias}${whereClause(where)}`,
};
