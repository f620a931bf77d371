import { isDeepStrictEqual } from 'node:util';
import type { StoredRow } from '../../sql/session.js';
import type { Batch, ReadShape, RowMatch } from '../../sql/write-dialect.js';

function meansTheSame(a: unknown, b: unknown): boolean {
  if (typeof a !== 'string' || typeof b !== 'string') return false;
  try {
    return isDeepStrictEqual(JSON.parse(a), JSON.parse(b));
  } catch {
    return false;
  }
}

/**
 * The server compares JSON only as text, and another writer may have spelled a token with other spaces.
 * So such tokens are read first, and a row is matched by the stored spelling if that means the same.
 */
export function withStoredJson<Result>(
  match: RowMatch,
  offset: number,
  read: (shape: ReadShape) => Batch<readonly (StoredRow | undefined)[]>,
  run: Batch<Result>,
): Batch<Result> {
  const { table, key, tokens, kinds } = match;
  const columns = tokens.filter(({ type }) => type.kind === 'json' || type.kind === 'array');
  if (columns.length === 0) return run;
  const positions = columns.map(token => offset + key.length + tokens.indexOf(token));
  const readTokens = read({ table, key, tokens: [], kinds, columns, lock: true });
  return async (session, rows, options) => {
    const stored = await readTokens(
      session,
      rows.map(row => row.slice(offset, offset + key.length)),
      options,
    );
    const respelled = rows.map((row, at) =>
      row.map((value, position) => {
        const found = stored[at]?.[positions.indexOf(position)];
        return meansTheSame(value, found) ? found : value;
      }),
    );
    return run(session, respelled, options);
  };
}
