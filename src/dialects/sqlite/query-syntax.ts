import { withoutStorage } from '../../expressions/nodes/derived-types.js';
import type { ValueType } from '../../model/value-type.js';
import type { Assignment, Operand, QuerySyntax, RowChange } from '../../sql/query-syntax.js';
import { joined, name, parameter, table, text, type Sql } from '../../sql/tree.js';
import { hasSubquery } from '../../sql/walk.js';
import {
  jsonKeyPath,
  operationFrom,
  orderTermWhere,
  recursiveSelect,
  setClause,
  storedJson,
  whereClause,
} from '../shared/query-syntax.js';
import { chosenType, holdsDecimalAsText } from './column-types.js';
import { comparable } from './comparable.js';
import { fullTextMatch } from './full-text.js';
import { storeTarget } from './functions.js';
import { dateText, scaleArgument, sqliteOperations } from './query-operations.js';

function isBlob(type: ValueType): boolean {
  return type.kind === 'bytes' || (type.kind === 'uuid' && chosenType(type)?.name === 'blob');
}

function decimalText({ sql, type }: Operand, to: ValueType): Sql {
  // A column's double stands for a decimal at the column's own scale, whatever scale is wanted of it.
  const own =
    type.kind === 'decimal' && type.scale !== to.scale && !holdsDecimalAsText(type)
      ? text`mortise_decimal(${scaleArgument(type)}, ${sql})`
      : sql;
  return text`mortise_decimal(${scaleArgument(to)}, ${own})`;
}

function convert(operand: Operand, to: ValueType): Sql {
  const { sql, type, read } = operand;
  const isComputed = type === withoutStorage(type) && type.kind === to.kind && type.scale === to.scale;
  // The driver binds every number as a double.
  if (to.kind === 'int' || to.kind === 'bigint')
    return read || chosenType(type) ? text`CAST(${sql} AS INTEGER)` : sql;
  if (isComputed) return sql;
  switch (to.kind) {
    case 'float':
      return text`CAST(${comparable(sql, type)} AS REAL)`;
    case 'decimal':
      return decimalText(operand, to);
    case 'timestamp':
      return dateText(to, comparable(sql, type));
    case 'date':
    case 'time':
      return comparable(sql, type);
    case 'string':
      if (type.kind === 'int' || type.kind === 'bigint') return text`CAST(${convert(operand, type)} AS TEXT)`;
      return chosenType(type) ? text`CAST(${comparable(sql, type)} AS TEXT)` : comparable(sql, type);
    default:
      return sql;
  }
}

function comparableAs(operand: Operand, as: ValueType, purpose: 'equality' | 'order'): Sql {
  const { sql, type } = operand;
  if (as.kind === 'float' && type.kind === 'decimal') return convert(operand, as);
  if (as.kind !== 'decimal') return comparable(sql, type);
  // Only a column's own type has a precision; Mortise's text in it has one spelling for each value.
  const isOwnColumn = as.precision !== undefined;
  if (isOwnColumn && !holdsDecimalAsText(as)) return comparable(sql, as);
  if (isOwnColumn && purpose === 'equality' && !chosenType(as)) return sql;
  return text`mortise_decimal_key(${decimalText(operand, type.kind === 'decimal' ? type : as)})`;
}

function fromJson(value: Sql, type: ValueType): Sql {
  return isBlob(type) ? text`unhex(${value})` : value;
}

function jsonType({ sql }: Operand): Sql {
  return text`json_type(${sql})`;
}

/** A subquery in SET would see the rows that the statement has already changed, so it runs first. */
function updateFromSnapshot(
  { table: target, alias, key, where }: RowChange,
  assignments: readonly Assignment[],
): Sql {
  const keys = key.map((column, index) => text`${name(column, alias)} AS k${String(index)}`);
  const values = assignments.map(({ value }, index) => text`${value} AS v${String(index)}`);
  const before = text`SELECT ${joined([...keys, ...values])} FROM ${table(target)} AS ${alias}${whereClause(where)}`;
  const changes = assignments.map((assignment, index) => ({
    ...assignment,
    value: name(`v${index}`, 'snapshot'),
  }));
  const matches = key.map((column, index) => text`${name(column, alias)} = snapshot.k${String(index)}`);
  return text`UPDATE ${table(target)} AS ${alias} SET ${setClause(changes)} FROM (${before}) AS snapshot${whereClause(matches)}`;
}

export const sqliteQueries: QuerySyntax = {
  correlatesDerivedTables: true,
  typed: placeholder => placeholder,
  convert,
  comparable: comparableAs,
  orderTerm: orderTermWhere(true),
  isTrue: value => text`${value} = 1`,
  booleanOf: condition => text`((${condition}) IS TRUE)`,

  operation: operationFrom(sqliteOperations),
  textTest(test, { sql: subject }, { sql: other }) {
    if (test === 'like') return text`mortise_like(${subject}, ${other})`;
    if (test === 'endsWith')
      return text`substr(${subject}, length(${subject}) - length(${other}) + 1) = ${other} COLLATE BINARY`;
    return text`instr(${subject}, ${other}) ${test === 'contains' ? '> 0' : '= 1'}`;
  },
  collate: (value, collation) =>
    collation === undefined ? value : text`(${value} COLLATE ${name(collation)})`,
  random: () => text`(random() / 18446744073709551616.0 + 0.5)`,
  sumAsStored({ sql, type }, call) {
    if (type.kind !== 'decimal' || type.scale === undefined || holdsDecimalAsText(type)) return undefined;
    return call('mortise_units_sum', text`${scaleArgument(type)}, ${sql}`);
  },
  aggregate(aggregate, { sql, type }, call) {
    if (type.kind !== 'decimal') return call(aggregate.toUpperCase(), sql);
    if (aggregate === 'sum')
      return text`mortise_decimal(${scaleArgument(type)}, ${call('mortise_decimal_sum', sql)})`;
    return text`mortise_decimal_of_key(${scaleArgument(type)}, ${call(aggregate.toUpperCase(), text`mortise_decimal_key(${sql})`)})`;
  },

  listShape: () => 0,
  inList(subject, type, _shape, read, as) {
    // The plus takes away the affinity that would keep a TEXT column from matching a number.
    const value = fromJson(text`${chosenType(type) ? '+' : ''}value`, type);
    const item = comparableAs({ sql: value, type, nullable: false }, as, 'equality');
    return text`${subject} IN (SELECT ${item} FROM json_each(${parameter(values => storedJson(read(values)))}))`;
  },
  parameterRows: (alias, types, read) => ({
    source: text`json_each(${parameter(values => storedJson(read(values)))}) AS ${alias}`,
    ordinal: text`(${name('key', alias)} + 1)`,
    columns: types.map((type, index) => fromJson(text`(${name('value', alias)} ->> ${String(index)})`, type)),
  }),
  elements(alias, array) {
    const { element } = array.type;
    const value = name('value', alias);
    const typed =
      element?.kind === 'bigint'
        ? text`CAST(${value} AS INTEGER)`
        : element?.kind === 'bytes'
          ? text`unhex(${value})`
          : element?.kind === 'time'
            ? comparable(value, element)
            : value;
    return {
      source: text`json_each(${element ? array.sql : text`iif(${jsonType(array)} = 'array', ${array.sql}, '[]')`}) AS ${alias}`,
      ordinal: text`(${name('key', alias)} + 1)`,
      columns: [element ? typed : text`(${array.sql} -> ${name('fullkey', alias)})`],
    };
  },

  jsonMember({ sql }, key, mayBeIndex) {
    const member = text`(${sql} -> ${parameter(values => jsonKeyPath(key(values)))})`;
    return mayBeIndex
      ? text`coalesce(${member}, ${sql} -> ${parameter(values => `$[${key(values) as string}]`)})`
      : member;
  },
  jsonAs(json, kind) {
    const types = kind === 'string' ? "'text'" : kind === 'float' ? "'integer', 'real'" : "'true', 'false'";
    const value = text`${json.sql} ->> '$'`;
    return text`CASE WHEN ${jsonType(json)} IN (${types}) THEN ${kind === 'float' ? text`CAST(${value} AS REAL)` : value} END`;
  },
  jsonIsNull: json => text`coalesce(${jsonType(json)}, 'null') = 'null'`,
  fullText: ({ entity, index, column, words }) =>
    fullTextMatch(
      entity,
      index,
      column,
      parameter(values =>
        words(values)
          .map(word => `"${word}"`)
          .join(' '),
      ),
    ),

  rawSource: select => select,
  recursive: recursiveSelect,

  stored(operand, property) {
    const { kind } = property.type;
    if (kind === 'native' || operand.type.kind === 'native') return operand.sql;
    const description = storeTarget(operand.type, property);
    return text`mortise_store(${operand.sql}, ${parameter(() => description)})`;
  },
  update(change, assignments) {
    if (change.key.length > 0 && assignments.some(({ value }) => hasSubquery(value)))
      return updateFromSnapshot(change, assignments);
    return text`UPDATE ${table(change.table)} AS ${change.alias} SET ${setClause(assignments)}${whereClause(change.where)}`;
  },
  delete: ({ table: target, alias, where }) =>
    text`DELETE FROM ${table(target)} AS ${alias}${whereClause(where)}`,
};
