import type { ChunkLimits } from '../shared/write-batches.js';
import { storedText } from './array-literal.js';

const PIECE_LENGTH = 32_768;
const NEEDS_ESCAPE = /[\\\t\n\r]/;
const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

function copyField(stored: unknown): string {
  if (stored === null) return '\\N';
  if (typeof stored === 'number') return `${stored}`;
  if (typeof stored === 'boolean') return stored ? 'true' : 'false';
  const input = typeof stored === 'string' ? stored : storedText(stored);
  return NEEDS_ESCAPE.test(input) ? input.replace(/[\\\t\n\r]/g, found => ESCAPES[found]) : input;
}

function copyLine(row: readonly unknown[]): string {
  let line = copyField(row[0]);
  for (let position = 1; position < row.length; position++) line += `\t${copyField(row[position])}`;
  return `${line}\n`;
}

/**
 * Rows in the text format of COPY. They come in pieces, so that the server reads one while the next is made.
 * It asks for `more` while another batch like the last would stay within the limits.
 */
export function* copyText(
  first: readonly unknown[][],
  limits: ChunkLimits,
  more?: () => readonly unknown[][] | undefined,
): Generator<string> {
  let { rows: rowsLeft, bytes: lengthLeft } = limits;
  let data = '';
  for (let rows: typeof first | undefined = first; rows;) {
    let length = 0;
    for (const row of rows) {
      const line = copyLine(row);
      length += line.length;
      data += line;
      if (data.length < PIECE_LENGTH) continue;
      yield data;
      data = '';
    }
    rowsLeft -= rows.length;
    lengthLeft -= length;
    rows = rows.length <= rowsLeft && length <= lengthLeft ? more?.() : undefined;
  }
  yield data;
}
