import type { Batch, InsertShape } from '../../sql/write-dialect.js';

// The second lookup finds a sequence that the column's default uses without owning it.
// A sequence that was never used has no last value, so it is asked for one.
const ADVANCE_SEQUENCE =
  `SELECT setval(seqrelid, GREATEST($3::text::bigint, COALESCE(pg_sequence_last_value(seqrelid), nextval(seqrelid))))
FROM pg_sequence
WHERE seqrelid = COALESCE(pg_get_serial_sequence($1::text, $2::text)::regclass::oid, (
  SELECT min(d.refobjid) FROM pg_attribute a
  JOIN pg_attrdef f ON f.adrelid = a.attrelid AND f.adnum = a.attnum
  JOIN pg_depend d ON d.classid = 'pg_attrdef'::regclass AND d.objid = f.oid AND d.refobjid <> a.attrelid
  WHERE a.attrelid = $1::text::regclass AND a.attname = $2::text))
AND CASE WHEN seqincrement > 0 THEN $3::text::bigint > COALESCE(pg_sequence_last_value(seqrelid), seqstart - 1) END`.replace(
    /\s+/g,
    ' ',
  );

type Target = Pick<InsertShape, 'table' | 'columns'>;

export function givesIdentity({ columns }: Target): boolean {
  return columns.some(property => property.generated === 'identity');
}

/**
 * Moves sequences past the values that rows bring for generated columns, as the other databases do by
 * themselves. It goes first, so that nobody draws one of those values in the meantime.
 */
export function keepingSequencesAhead<Result>(shape: Target, insert: Batch<Result>): Batch<Result> {
  if (!givesIdentity(shape)) return insert;
  return async (session, rows, options) => {
    const table = session.dialect.syntax.quoteTable(shape.table);
    for (const [position, property] of shape.columns.entries()) {
      const highest = property.generated === 'identity' ? highestAt(rows, position) : 0n;
      if (highest > 0n)
        await session.read(ADVANCE_SEQUENCE, [table, property.column, String(highest)], options);
    }
    return insert(session, rows, options);
  };
}

function highestAt(rows: readonly unknown[][], position: number): bigint {
  let highest: number | bigint = 0;
  for (const row of rows) {
    const stored = (row[position] ?? 0) as number | bigint | string;
    const value = typeof stored === 'string' ? BigInt(stored) : stored;
    if (value > highest) highest = value;
  }
  return BigInt(highest);
}
