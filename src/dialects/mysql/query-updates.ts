import { UnsupportedError } from '../../errors/index.js';
import type { Assignment, RowChange } from '../../sql/query-syntax.js';
import { table, text, type Sql } from '../../sql/tree.js';
import { descendants } from '../../sql/walk.js';
import { setClause, whereClause } from '../shared/query-syntax.js';
import type { MysqlServer } from './server.js';

function reads({ value }: Assignment, column: string, alias: string): boolean {
  return [...descendants(value)].some(
    node => node.kind === 'name' && node.qualifier === alias && node.name === column,
  );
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

export function updateRows(
  { table: target, alias, where }: RowChange,
  assignments: readonly Assignment[],
  server: MysqlServer,
): Sql {
  const ordered = inReadingOrder(assignments, alias);
  const update = text`UPDATE ${table(target)} AS ${alias} SET ${setClause(ordered ?? assignments, alias)}${whereClause(where)}`;
  if (ordered) return update;
  if (server.flavor === 'mariadb')
    return text`SET STATEMENT sql_mode = CONCAT(@@sql_mode, ',SIMULTANEOUS_ASSIGNMENT') FOR ${update}`;
  throw new UnsupportedError(
    'MySQL assigns columns one after the other, so it cannot swap their values in one update.',
  );
}

/** The form that takes an alias cannot read its own table in a subquery, so the table's name qualifies. */
export function deleteRows({ table: target, where }: RowChange): Sql {
  return text`DELETE FROM ${table(target)}${whereClause(where)}`;
}
