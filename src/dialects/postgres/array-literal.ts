import { fail, toBuffer } from '../shared/decoders.js';

const NEEDS_ESCAPE = /["\\]/;
const ELEMENT = /"((?:[^"\\]+|\\.)*)"|([^,]+)/gs;

/** One stored value that is not null, as PostgreSQL reads it from text. */
export function storedText(stored: unknown): string {
  if (typeof stored !== 'object') return String(stored as string | number | bigint | boolean);
  if (stored instanceof Uint8Array) return `\\x${toBuffer(stored).toString('hex')}`;
  if (stored instanceof Date) return stored.toISOString();
  return Array.isArray(stored) ? arrayLiteral(stored) : JSON.stringify(stored);
}

function elementText(stored: unknown): string {
  if (stored === null || stored === undefined) return 'NULL';
  if (typeof stored === 'number' || Array.isArray(stored)) return storedText(stored);
  const text = storedText(stored);
  return `"${NEEDS_ESCAPE.test(text) ? text.replace(/["\\]/g, '\\$&') : text}"`;
}

const isNumber = (stored: unknown): stored is number => typeof stored === 'number';

/** Turns stored values into one parameter, for `$1::type[]`. */
export function arrayLiteral(storedValues: readonly unknown[]): string {
  const elements = storedValues.every(isNumber) ? storedValues : storedValues.map(elementText);
  return `{${elements.join(',')}}`;
}

/** The elements of an array of one dimension, as text. */
export function parseArrayLiteral(literal: string): (string | null)[] {
  // An array that does not start at 1 is preceded by its bounds: [0:1]={a,b}.
  const inner = literal.slice(literal.indexOf('{') + 1, -1);
  if (inner.startsWith('{')) fail('is an array of several dimensions; map it with t.native()');
  return Array.from(inner.matchAll(ELEMENT), ([, quoted, bare]) => {
    if (quoted !== undefined) return quoted.replace(/\\(.)/gs, '$1');
    return bare === 'NULL' ? null : bare;
  });
}
