/**
 * JSON with sorted keys and without members that are `undefined` or `false`, so that two spellings of
 * one description are equal. Stored checksums depend on it: it can never change.
 */
export function canonicalJson(data: unknown): string {
  return write(data, false);
}

export function sameData(a: unknown, b: unknown): boolean {
  return a === b || canonicalJson(a) === canonicalJson(b);
}

/** These members hold a user's constant, in which `false` counts. */
const CONSTANTS = new Set(['value', 'default', 'fill']);

function write(data: unknown, isConstant: boolean): string {
  if (Array.isArray(data)) return `[${data.map(item => write(item, isConstant)).join(',')}]`;
  if (typeof data !== 'object' || data === null) return JSON.stringify(data) ?? 'null';
  const members = Object.entries(data)
    .filter(([key, value]) => value !== undefined && (value !== false || isConstant || CONSTANTS.has(key)))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, value]) => `${JSON.stringify(key)}:${write(value, isConstant || CONSTANTS.has(key))}`);
  return `{${members.join(',')}}`;
}
