import type { Property, TableName } from '../../model/metadata.js';
import type { Dialect } from '../../sql/dialect.js';
import type { StoredRow, WriteOutcome } from '../../sql/session.js';
import { joined, name, parameter, table, text, type Sql } from '../../sql/tree.js';
import type { Batch, InsertShape, Load, UpdateShape, WriteDialect } from '../../sql/write-dialect.js';
import {
  chunksOf,
  forEachRow,
  insertedRows,
  readMatching,
  totalRowCount,
  updateOutcomeOf,
  upsertMetOnlyItsOwn,
  type ChunkLimits,
} from '../shared/write-batches.js';
import {
  assignments,
  cellOfRow,
  columnList,
  deleteOne,
  insertOne,
  matchCondition,
  onConflictClause,
  printedOnUse,
  returningClause,
  selectList,
  updateOne,
  valuesClause,
  type Cells,
  type Comparisons,
} from '../shared/write-statements.js';
import { arrayLiteral } from './array-literal.js';
import { castType } from './column-types.js';
import { copyText } from './writes-copy.js';
import { givesIdentity, keepingSequencesAhead } from './writes-sequences.js';

const LIMITS: ChunkLimits = { rows: 20_000, bytes: 16 * 2 ** 20 };
/** A COPY is streamed, so these only keep it short enough for a statement's timeout. */
const COPY_LIMITS: ChunkLimits = { ...LIMITS, rows: 100_000 };

const compare: Comparisons = {
  key: (column, value) => text`${column} = ${value}`,
  token(column, value, { type, columnNullable }) {
    const equals = columnNullable ? 'IS NOT DISTINCT FROM' : '=';
    if (type.kind === 'json') return text`${column}::jsonb ${equals} ${value}::jsonb`;
    return text`${type.kind === 'timestamp' ? text`date_trunc('milliseconds', ${column})` : column} ${equals} ${value}`;
  },
};

/** Only the driver knows how to spell the value of a native column, so such rows go one by one. */
function hasTextForm(properties: readonly Property[]): boolean {
  return properties.every(({ type }) => (type.element ?? type).kind !== 'native');
}

/**
 * The rows as the table `v`, from one array for each column, numbered by `n`.
 * The empty subquery gives a parameter its column's real type, which the model may not know.
 */
function unnested(target: TableName, properties: readonly Property[]): { source: Sql; cells: Cells } {
  const arrays = properties.map(({ type, column }, position) => {
    const literal = parameter(rows => arrayLiteral(rows.map(row => (row as unknown[])[position])));
    return type.kind === 'array'
      ? text`${literal}::text[]`
      : text`COALESCE(${literal}, ARRAY(SELECT ${name(column)} FROM ${table(target)} WHERE false))`;
  });
  const names = properties.map((_, position) => `c${position}`);
  return {
    source: text`unnest(${joined(arrays)}) WITH ORDINALITY AS v(${names.join(', ')}, n)`,
    cells(position) {
      const { type } = properties[position];
      return text`v.${names[position]}${type.kind === 'array' ? `::${castType(type)}` : ''}`;
    },
  };
}

function inChunks(build: (dialect: Dialect) => Sql): Batch<WriteOutcome[]> {
  const statement = printedOnUse(build);
  return async (session, rows, options) => {
    const { sql, bind } = statement(session.dialect);
    const outcomes: WriteOutcome[] = [];
    for (const chunk of chunksOf(rows, LIMITS)) outcomes.push(await session.write(sql, bind(chunk), options));
    return outcomes;
  };
}

function oneOrMany<Result>(
  properties: readonly Property[],
  one: Batch<Result>,
  many: Batch<Result>,
): Batch<Result> {
  if (!hasTextForm(properties)) return one;
  return (session, rows, options) => (rows.length === 1 ? one : many)(session, rows, options);
}

function overriding(shape: Pick<InsertShape, 'table' | 'columns'>): string {
  return givesIdentity(shape) ? 'OVERRIDING SYSTEM VALUE ' : '';
}

/** Rows are inserted, and so returned, in the order of this select. */
function selectedRows(shape: Pick<InsertShape, 'table' | 'columns'>): Sql {
  const { columns } = shape;
  if (columns.length === 0)
    return text`SELECT FROM generate_series(1, ${parameter(rows => rows.length)}::int)`;
  const { source, cells } = unnested(shape.table, columns);
  const values = joined(columns.map((_, position) => cells(position)));
  return text`(${columnList(columns)}) ${overriding(shape)}SELECT ${values} FROM ${source} ORDER BY v.n`;
}

function insert(shape: InsertShape): Batch<StoredRow[]> {
  const run = oneOrMany(
    shape.columns,
    forEachRow(dialect => insertOne(dialect, shape, overriding(shape))),
    inChunks(
      dialect =>
        text`INSERT INTO ${table(shape.table)} ${selectedRows(shape)}${returningClause(selectList(dialect, shape.returning))}`,
    ),
  );
  return keepingSequencesAhead(shape, async (session, rows, options) =>
    insertedRows(shape, await run(session, rows, options), rows.length),
  );
}

function updateMany(dialect: Dialect, shape: UpdateShape): Sql {
  const { columns, returning } = shape;
  const { source, cells } = unnested(shape.table, [...columns, ...shape.key, ...shape.tokens]);
  const set = assignments(columns, shape.advance, cells, 't');
  const where = matchCondition(shape, compare, cells, columns.length, 't');
  const returned = returning.length > 0 ? [...selectList(dialect, returning, 't'), 'v.n::int'] : [];
  return text`UPDATE ${table(shape.table)} AS t SET ${set} FROM ${source} WHERE ${where}${returningClause(returned)}`;
}

export const postgresWrites: WriteDialect = {
  insert,

  load(shape) {
    if (shape.columns.length === 0 || !hasTextForm(shape.columns)) return insert(shape);
    const statement = printedOnUse(
      () => text`COPY ${table(shape.table)} (${columnList(shape.columns)}) FROM STDIN`,
    );
    const copy: Load = async (session, rows, options, more) => {
      const { sql } = statement(session.dialect);
      const chunks = [...chunksOf(rows, COPY_LIMITS)];
      for (const chunk of chunks)
        await session.copy(
          sql,
          copyText(chunk, COPY_LIMITS, chunk === chunks.at(-1) ? more : undefined),
          options,
        );
    };
    // Where sequences must be moved first, that takes no further rows.
    return keepingSequencesAhead(shape, copy);
  },

  update(shape) {
    const one = forEachRow(dialect => updateOne(dialect, shape, compare));
    const many = inChunks(dialect => updateMany(dialect, shape));
    return oneOrMany(
      [...shape.columns, ...shape.key, ...shape.tokens],
      async (session, rows, options) => updateOutcomeOf(await one(session, rows, options)),
      async (session, rows, options) => {
        const returned: StoredRow[] = [];
        let rowCount = 0;
        for (const outcome of await many(session, rows, options)) {
          // While every row matches, the count so far is where this chunk starts.
          for (const row of outcome.rows) returned[rowCount + Number(row.pop()) - 1] = row;
          rowCount += outcome.rowCount;
        }
        return { rowCount, rows: returned };
      },
    );
  },

  delete(match) {
    const properties = [...match.key, ...match.tokens];
    const run = oneOrMany(
      properties,
      forEachRow(() => deleteOne(match, compare)),
      inChunks(() => {
        const { source, cells } = unnested(match.table, properties);
        return text`DELETE FROM ${table(match.table)} AS t USING ${source} WHERE ${matchCondition(match, compare, cells, 0, 't')}`;
      }),
    );
    return async (session, rows, options) => totalRowCount(await run(session, rows, options));
  },

  upsert(shape) {
    const { columns } = shape;
    const from = (source: Sql): Sql =>
      text`INSERT INTO ${table(shape.table)} AS t ${source}${onConflictClause(shape)}`;
    const run = oneOrMany(
      columns,
      forEachRow(() =>
        from(text`(${columnList(columns)}) ${overriding(shape)}${valuesClause(columns, [cellOfRow])}`),
      ),
      inChunks(() => from(selectedRows(shape))),
    );
    return keepingSequencesAhead(shape, async (session, rows, options) => {
      const written = totalRowCount(await run(session, rows, options));
      return upsertMetOnlyItsOwn(shape, written, rows.length);
    });
  },

  // This is the lock that an update takes: it lets others add rows that point here.
  read: shape => readMatching(shape, compare, ' FOR NO KEY UPDATE'),
};
