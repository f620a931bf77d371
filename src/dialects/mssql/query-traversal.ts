import { UnsupportedError } from '../../errors/index.js';
import type { ValueType } from '../../model/value-type.js';
import { joined, name, text, withPrelude, type Sql, type SqlSelect } from '../../sql/tree.js';
import { freeAliases } from '../../sql/walk.js';
import { INDEXED_LENGTH } from './column-types.js';
import { isBinary, storedType } from './query-values.js';
import { BINARY_COLLATION, type MssqlServer } from './server.js';

/** A type that holds the key and can be indexed. */
export function keyType(type: ValueType): string {
  if (isBinary(type)) return `varbinary(${2 * INDEXED_LENGTH})`;
  return (
    storedType(type) ?? `nvarchar(${Math.max(INDEXED_LENGTH, type.length ?? 0)}) COLLATE ${BINARY_COLLATION}`
  );
}

/**
 * A recursive CTE has only UNION ALL here: it never ends on a cycle, and one that remembers its path walks
 * every path of the graph. So a loop before the statement fills a table variable, one level at a time.
 */
export function recursive(
  server: MssqlServer,
  alias: string,
  seed: SqlSelect,
  step: SqlSelect,
  result: SqlSelect,
  keys: readonly ValueType[],
): Sql {
  if (freeAliases(seed).size > 0) {
    throw new UnsupportedError(
      'SQL Server cannot traverse from a nested query that uses a column of the row around it. Run the traversal as a query of its own.',
    );
  }
  const [rows, level] = [`@${alias}`, `@${alias}_level`];
  const names = [...keys.map((_, index) => `c${index}`), 'depth'];
  const list = names.join(', ');
  const reading = (select: SqlSelect, condition: string): SqlSelect => {
    const columns = names.map((column, index) =>
      keys[index] && storedType(keys[index]) === undefined
        ? text`${server.yielding(name(column))} AS ${column}`
        : column,
    );
    const source = text`(SELECT ${joined(columns)} FROM ${rows}${condition}) AS ${alias}`;
    return { ...select, from: { ...select.from!, source } };
  };
  const insert = (select: SqlSelect): Sql => {
    const columns = select.columns.map((column, index) => ({ ...column, alias: names[index] }));
    const found = names.map((column, index) =>
      keys[index] && storedType(keys[index]) === undefined
        ? `found.${column} COLLATE ${BINARY_COLLATION}`
        : `found.${column}`,
    );
    const isKnown = names.map((column, index) => `known.${column} = ${found[index]}`).join(' AND ');
    return text`INSERT INTO ${rows} (${list}, step) SELECT DISTINCT ${found.join(', ')}, ${level} FROM (${{ ...select, columns }}) AS found WHERE NOT EXISTS (SELECT 1 FROM ${rows} AS known WHERE ${isKnown});`;
  };
  const declared = keys.map((type, index) => `c${index} ${keyType(type)} NOT NULL, `).join('');
  const variables = `DECLARE ${rows} TABLE (${declared}depth int NOT NULL, step int NOT NULL, UNIQUE (${list}), UNIQUE (step, ${list})); DECLARE ${level} int = 0;`;
  const next = insert(reading(step, ` WHERE step = ${level} - 1`));
  const loop = text`WHILE EXISTS (SELECT 1 FROM ${rows} WHERE step = ${level}) BEGIN SET ${level} = ${level} + 1; ${next} END`;
  // Most errors end only their own statement, and the rest would go on with half of the rows.
  const prelude = text`${variables} BEGIN TRY ${insert(seed)} ${loop} END TRY BEGIN CATCH THROW; END CATCH;`;
  return withPrelude(prelude, reading(result, ''));
}
