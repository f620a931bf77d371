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

/** Rows in the text format of COPY. They come in pieces, so that the server reads one while the next is made. */
export function* copyText(rows: readonly unknown[][]): Generator<string> {
  let data = '';
  for (const row of rows) {
    let line = copyField(row[0]);
    for (let position = 1; position < row.length; position++) line += `\t${copyField(row[position])}`;
    data += `${line}\n`;
    if (data.length < PIECE_LENGTH) continue;
    yield data;
    data = '';
  }
  yield data;
}
