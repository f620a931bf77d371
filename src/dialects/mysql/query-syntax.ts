import { withoutStorage } from '../../expressions/nodes/derived-types.js';
import type { ValueType } from '../../model/value-type.js';
import type { MillisecondBounds, Operand, QuerySyntax } from '../../sql/query-syntax.js';
import { joined, name, parameter, text, type Sql } from '../../sql/tree.js';
import {
  jsonKeyPath,
  likePattern,
  operationFrom,
  recursiveSelect,
  storedJson,
} from '../shared/query-syntax.js';
import { chosenType } from './column-types.js';
import { fullTextMatch } from './full-text.js';
import { collated, mysqlOperations } from './query-operations.js';
import { deleteRows, updateRows } from './query-updates.js';
import { arrayElements, convert, itemRows, jsonTypeIs, typed, typedRows } from './query-values.js';
import { binaryCollation, isAtLeast, isMysql80, type MysqlServer } from './server.js';
import { NO_LIMIT, quoteTable } from './syntax.js';

/** A list is padded to a power of two up to this length. A longer one goes as one JSON parameter. */
const MAX_PLACEHOLDERS = 512;
const AS_JSON = -1;
const JSON_TYPES = {
  string: ['STRING'],
  float: ['INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'],
  boolean: ['BOOLEAN'],
};

/**
 * MariaDB finds no key that starts with a hyphen, taking it for a negative index. It compares keys as they
 * are spelled, so for such a key the hyphen is escaped in both the path and the document.
 */
function keyLookup(document: Sql, key: (values: readonly unknown[]) => unknown): { sql: Sql; path: Sql } {
  const [plain, escaped] = ['"-', String.raw`"\u002d`];
  const sought = parameter(values => (jsonKeyPath(key(values)).includes(plain) ? plain : ''));
  return {
    sql: text`REPLACE(${document}, ${sought}, ${parameter(() => escaped)})`,
    path: parameter(values => jsonKeyPath(key(values)).replaceAll(plain, escaped)),
  };
}

function listShape(length: number): number {
  return length > MAX_PLACEHOLDERS ? AS_JSON : length === 0 ? 0 : 2 ** Math.ceil(Math.log2(length));
}

function inList(
  subject: Sql,
  type: ValueType,
  shape: number,
  read: (values: readonly unknown[]) => unknown[],
): Sql {
  if (shape === 0) return text`1 = 0`;
  if (shape === AS_JSON) {
    const { source, besideColumns } = typedRows(
      'list',
      parameter(values => storedJson(read(values))),
      ['$'],
      [type],
    );
    const from = { source, alias: 'list', joins: [] };
    return text`${subject} IN (${{ kind: 'select', columns: [{ expression: besideColumns![0] }], from }})`;
  }
  // The parameters are bound in order, so the first one reads the list for all of them.
  let list: unknown[] = [];
  const item = (index: number): Sql =>
    parameter(values => {
      if (index === 0) list = read(values);
      return list[Math.min(index, list.length - 1)];
    });
  const items = Array.from({ length: shape }, (_, index) => item(index));
  // A safe integer is exact as a double too, so the server is spared a cast for each item.
  return text`${subject} IN (${joined(type.kind === 'int' && !chosenType(type) ? items : items.map(value => typed(value, type)))})`;
}

function millisecondBounds(type: ValueType): MillisecondBounds | undefined {
  if (type.kind !== 'timestamp' || (chosenType(type)?.arguments[0] ?? 0) <= 3) return undefined;
  return {
    start: value => text`(${value} - INTERVAL (MICROSECOND(${value}) % 1000) MICROSECOND)`,
    end: value => text`(${value} + INTERVAL 999 MICROSECOND)`,
  };
}

function orderTerm(key: Sql, descending: boolean, nullsFirst: boolean | undefined): Sql {
  const term = descending ? text`${key} DESC` : key;
  return nullsFirst === descending ? text`${key} IS ${nullsFirst ? 'NOT ' : ''}NULL, ${term}` : term;
}

export function mysqlQueries(server: MysqlServer): QuerySyntax {
  const binary = binaryCollation(server);
  const operation = operationFrom(mysqlOperations(server));
  // MySQL 8.0 groups a negative zero apart from zero. Their sum is positive.
  const hasTwoZeros = isMysql80(server);
  const comparable = (operand: Operand, as: ValueType, purpose: 'equality' | 'order'): Sql => {
    const chosen = chosenType(operand.type)?.name;
    // A native enum sorts in the order of its declaration.
    if (chosen === 'enum' && purpose === 'order') return collated(operand.sql, binary);
    return chosen === 'float' && as === withoutStorage(as) ? convert(operand, as) : operand.sql;
  };

  return {
    correlatesDerivedTables: false,
    typed,
    convert,
    comparable,
    // Where MySQL 8 looks a nullable value up in such a subquery by an index, it forgets the other conditions.
    derivedMember: item => (server.flavor === 'mysql' ? text`COALESCE(${item})` : item),
    // MySQL 9.6 takes each null time for another value, in windows and in sorted groups.
    peerKey: ({ sql, type }) =>
      type.kind === 'time' && isAtLeast(server, { mysql: [9] }) ? text`(${sql} + 0)` : undefined,
    millisecondBounds,
    orderTerm,
    isTrue: value => text`${value} = 1`,
    // MySQL merges IS TRUE with an IN, and then drops the rows in which an outer join left its subject null.
    booleanOf: condition =>
      server.flavor === 'mysql' ? text`IF(${condition}, 1, 0)` : text`((${condition}) IS TRUE)`,

    operation(operator, operands, type) {
      const result = operation(operator, operands, type);
      return type.kind === 'float' && hasTwoZeros ? text`(${result} + 0)` : result;
    },
    textTest: (test, subject, other) =>
      text`${subject.sql} LIKE ${collated(
        likePattern(test, other, "'\\\\'", parts => text`CONCAT(${joined(parts)})`),
        binary,
      )}`,
    collate: (value, collation) =>
      collation === undefined ? collated(value, binary) : text`(${value} COLLATE ${name(collation)})`,
    random: () => text`RAND()`,
    aggregate: (aggregate, { sql }, call) => call(aggregate.toUpperCase(), sql),
    // MySQL's ranks are unsigned, and so is whatever is computed from them.
    ranking: call => (server.flavor === 'mysql' ? text`CAST(${call} AS SIGNED)` : call),

    listShape,
    inList,
    parameterRows: (alias, types, read) =>
      typedRows(
        alias,
        parameter(values => storedJson(read(values))),
        types.map((_, index) => `$[${index}]`),
        types,
      ),
    elements: (alias, { sql, type }) =>
      type.element
        ? arrayElements(itemRows(alias, sql, server), type.element, binary)
        : itemRows(alias, text`IF(${jsonTypeIs(sql, 'ARRAY')}, ${sql}, '[]')`, server),

    jsonMember({ sql: document }, key, mayBeIndex) {
      const { sql, path } =
        server.flavor === 'mariadb'
          ? keyLookup(document, key)
          : { sql: document, path: parameter(values => jsonKeyPath(key(values))) };
      const index = parameter(values => `$[${key(values) as string}]`);
      // An index of 0 would also find any value that is not an array.
      return text`JSON_EXTRACT(${sql}, ${mayBeIndex ? text`IF(${jsonTypeIs(document, 'ARRAY')}, ${index}, ${path})` : path})`;
    },
    jsonAs({ sql }, kind) {
      const value = text`JSON_UNQUOTE(${sql})`;
      const read =
        kind === 'string'
          ? collated(value, binary)
          : kind === 'float'
            ? text`CAST(${value} AS DOUBLE)`
            : text`CHAR_LENGTH(${value}) = 4`;
      return text`CASE WHEN ${jsonTypeIs(sql, ...JSON_TYPES[kind])} THEN ${read} END`;
    },
    jsonIsNull: ({ sql }) => text`(${jsonTypeIs(sql, 'NULL')}) IS NOT FALSE`,
    fullText: ({ entity, index, column, words, alias }) =>
      fullTextMatch(
        entity,
        index,
        column,
        parameter(values =>
          words(values)
            .map(word => `+${word}`)
            .join(' '),
        ),
        alias,
      ),

    // Without a limit, the server drops the order of a subquery.
    rawSource: (select, words) =>
      /\border\s+by\b[^()]*(?:\([^()]*\)[^()]*)*$/i.test(words) &&
      !/\b(?:limit|fetch|offset|for\s+update)\b/i.test(words)
        ? text`${select} LIMIT ${NO_LIMIT}`
        : select,
    recursive: recursiveSelect,

    stored: ({ sql }) => sql,
    update: (change, assignments) => updateRows(change, assignments, server),
    delete: change => deleteRows(change, server),
    deleteQualifier: quoteTable,
  };
}
