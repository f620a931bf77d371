import type { Property } from '../../model/metadata.js';
import type { Dialect } from '../../sql/dialect.js';
import type { WriteOutcome } from '../../sql/session.js';
import { text, type Sql } from '../../sql/tree.js';
import type { Batch } from '../../sql/write-dialect.js';
import { chunksOf, type ChunkLimits } from '../shared/write-batches.js';
import { cellOfRow, printedOnUse, type Cells, type Comparisons } from '../shared/write-statements.js';
import { chosenType, isRowversion } from './column-types.js';
import type { JsonRows } from './json-rows.js';
import { cast, collated, comparable, storedType, typed } from './query-values.js';

/** From 5,000 locks on, the server tries to lock the whole table instead. */
export const LIMITS: ChunkLimits = { rows: 4000, bytes: 8 * 2 ** 20 };

/** The values of one row as parameters, or those of many as a table. */
export interface GivenRows {
  /** Absent for one row. */
  readonly source: Sql | undefined;
  /** Counts the rows from 1. */
  readonly ordinal: Sql;
  /** Ends a select of the rows. */
  readonly inOrder: Sql;
  readonly stored: Cells;
  /** As `stored`, for a comparison with a column. */
  readonly compared: Cells;
}

function sameToken(column: Sql, value: Sql, { type }: Property): Sql {
  const own = isRowversion(type)
    ? cast(column, 'bigint')
    : comparable({ sql: column, type, nullable: true }, type, 'equality');
  if (type.kind === 'timestamp' && chosenType(type) && !/datetime$|^date$/.test(chosenType(type)!.name))
    return text`(${own} >= ${value} AND DATEADD(millisecond, -1, ${own}) < ${value})`;
  if (type.kind === 'native' || storedType(type) !== undefined || chosenType(type))
    return text`${own} = ${value}`;
  return text`${collated(own)} + N'.' = ${value} + N'.'`;
}

export const compare: Comparisons = {
  key: (column, value) => text`${column} = ${value}`,
  token(column, value, property) {
    const same = sameToken(column, value, property);
    return property.columnNullable ? text`(${same} OR (${column} IS NULL AND ${value} IS NULL))` : same;
  },
};

function oneRow(_dialect: Dialect, properties: readonly Property[]): GivenRows {
  const cells = properties.map(({ type }, position) => typed(cellOfRow(position), type));
  return {
    source: undefined,
    ordinal: text`1`,
    inOrder: text``,
    stored: at => cells[at],
    compared: at => cells[at],
  };
}

function manyRows({ queries }: Dialect, properties: readonly Property[]): GivenRows {
  const types = properties.map(({ type }) => type);
  const { source, ordinal, inOrder, columns, besideColumns } = queries.parameterRows(
    'v',
    types,
    rows => rows as unknown[][],
  ) as JsonRows;
  return { source, ordinal, inOrder, stored: at => columns[at], compared: at => besideColumns[at] };
}

/** Runs a statement over rows that hold the values of `properties`. An outcome says at which row it starts. */
export function forRows(
  properties: readonly Property[],
  build: (dialect: Dialect, rows: GivenRows) => Sql,
  { oneByOne = false, onlyReads = false } = {},
): Batch<(WriteOutcome & { readonly start: number })[]> {
  const statement = printedOnUse((dialect, count) =>
    build(dialect, (count === 1 ? oneRow : manyRows)(dialect, properties)),
  );
  // Only the driver knows how to send the value of a native column.
  const goesAlone = oneByOne || properties.some(({ type }) => type.kind === 'native');
  return async (session, rows, options) => {
    const outcomes: (WriteOutcome & { start: number })[] = [];
    let start = 0;
    for (const chunk of chunksOf(rows, goesAlone ? { ...LIMITS, rows: 1 } : LIMITS)) {
      const { sql, bind } = statement(session.dialect, Math.min(chunk.length, 2));
      const parameters = bind(chunk.length === 1 ? chunk[0] : chunk);
      const outcome = onlyReads
        ? { rowCount: 0, rows: await session.read(sql, parameters, options) }
        : await session.write(sql, parameters, options);
      outcomes.push({ ...outcome, start });
      start += chunk.length;
    }
    return outcomes;
  };
}
