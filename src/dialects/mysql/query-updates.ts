import { UnsupportedError } from '../../errors/index.js';
import type { TableName } from '../../model/metadata.js';
import type { Assignment, RowChange } from '../../sql/query-syntax.js';
import { joined, name, table, text, type Sql } from '../../sql/tree.js';
import { descendants, isConstant } from '../../sql/walk.js';
import { setClause, whereClause } from '../shared/query-syntax.js';
import type { MysqlServer } from './server.js';
import { NO_LIMIT } from './syntax.js';

const CHANGED = 'changed';
const FOUND = 'found';

function reads({ value }: Assignment, column: string, alias: string): boolean {
  return descendants(value).some(
    node => node.kind === 'name' && node.qualifier === alias && node.name === column,
  );
}

function readsTable(clauses: readonly Sql[], target: TableName): boolean {
  return clauses
    .flatMap(clause => descendants(clause))
    .some(node => node.kind === 'table' && node.table.name === target.name);
}

/** MySQL assigns from left to right, so a column must be read before it is written. Undefined for a cycle. */
function inReadingOrder(assignments: readonly Assignment[], alias: string): Assignment[] | undefined {
  const ordered: Assignment[] = [];
  for (let left = assignments; left.length > 0;) {
    const next = left.find(
      one => !left.some(other => other !== one && reads(other, one.property.column, alias)),
    );
    if (!next) return undefined;
    ordered.push(next);
    left = left.filter(other => other !== next);
  }
  return ordered;
}

/**
 * Oracle's MySQL reads the table that it changes only through a copy. The limit makes the subquery one,
 * and the lock keeps its rows as they were read, at every isolation level.
 */
function foundRows(
  { table: target, alias, key, where }: RowChange,
  source: Sql,
  values: readonly Sql[],
): Sql {
  if (key.length === 0) {
    throw new UnsupportedError(
      `MySQL needs a key to swap two columns of ${target.name}, or to change that table while a subquery reads it.`,
    );
  }
  const columns = [
    ...key.map((column, at) => text`${name(column, alias)} AS k${String(at)}`),
    ...values.map((value, at) => text`${value} AS v${String(at)}`),
  ];
  return text`(SELECT ${joined(columns)} FROM ${source}${whereClause(where)} LIMIT ${NO_LIMIT} FOR UPDATE) AS ${FOUND}`;
}

function updateFromCopy(change: RowChange, assignments: readonly Assignment[]): Sql {
  const { table: target, alias, key } = change;
  const computed = assignments.map(({ value }) => value).filter(value => !isConstant(value));
  const found = foundRows(change, text`${table(target)} AS ${alias}`, computed);
  const sameRow = key.map((column, at) => text`${name(column, CHANGED)} = ${name(`k${at}`, FOUND)}`);
  const copied = assignments.map(({ property, value }) => ({
    property,
    value: computed.includes(value) ? name(`v${computed.indexOf(value)}`, FOUND) : value,
  }));
  return text`UPDATE ${found} STRAIGHT_JOIN ${table(target)} AS ${CHANGED} ON ${joined(sameRow, ' AND ')} SET ${setClause(copied, CHANGED)}`;
}

export function updateRows(change: RowChange, assignments: readonly Assignment[], server: MysqlServer): Sql {
  const { table: target, alias, where } = change;
  const ordered = inReadingOrder(assignments, alias);
  const clauses = [...where, ...assignments.map(({ value }) => value)];
  if (server.flavor === 'mysql' && (!ordered || readsTable(clauses, target)))
    return updateFromCopy(change, assignments);
  const update = text`UPDATE ${table(target)} AS ${alias} SET ${setClause(ordered ?? assignments, alias)}${whereClause(where)}`;
  return ordered
    ? update
    : text`SET STATEMENT sql_mode = CONCAT(@@sql_mode, ',SIMULTANEOUS_ASSIGNMENT') FOR ${update}`;
}

/** The form that takes an alias cannot read its own table in a subquery, so the table's name qualifies. */
export function deleteRows(change: RowChange, server: MysqlServer): Sql {
  const { table: target, key, where } = change;
  if (server.flavor === 'mariadb' || !readsTable(where, target))
    return text`DELETE FROM ${table(target)}${whereClause(where)}`;
  const found = foundRows(change, table(target), []);
  return text`DELETE FROM ${table(target)} WHERE (${joined(key.map(column => name(column)))}) IN (SELECT * FROM ${found})`;
}
