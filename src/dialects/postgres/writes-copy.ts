import { storedText } from './array-literal.js';

const NEEDS_ESCAPE = /[\\\t\n\r]/;
const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

function copyField(stored: unknown): string {
  if (stored === null) return '\\N';
  if (typeof stored === 'number') return String(stored);
  const input = storedText(stored);
  return NEEDS_ESCAPE.test(input) ? input.replace(/[\\\t\n\r]/g, found => ESCAPES[found]) : input;
}

/** Rows in the text format of COPY. */
export function copyText(rows: readonly unknown[][]): string {
  let data = '';
  for (const row of rows) {
    let line = copyField(row[0]);
    for (let position = 1; position < row.length; position++) line += `\t${copyField(row[position])}`;
    data += `${line}\n`;
  }
  return data;
}
