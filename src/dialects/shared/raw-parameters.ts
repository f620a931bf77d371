import { QueryError } from '../../errors/index.js';

function problemOf(value: unknown): string | undefined {
  if (value === undefined) return 'is undefined; pass null for NULL';
  if (typeof value === 'function' || typeof value === 'symbol') return `is a ${typeof value}`;
  if (value instanceof Promise) return 'is a promise; await it first';
  if (value instanceof Map || value instanceof Set) return 'is a Map or a Set; pass an object or an array';
  if (typeof value === 'number' && !Number.isFinite(value)) return 'is not a finite number';
  return value instanceof Date && Number.isNaN(value.getTime()) ? 'is an invalid Date' : undefined;
}

/** Refuses what a driver would silently turn into NULL or into text that means nothing. */
export function checkRawParameters(parameters: readonly unknown[]): void {
  for (const [index, value] of parameters.entries()) {
    const problem = problemOf(value);
    if (problem) throw new QueryError(`Value ${index + 1} of the SQL statement ${problem}.`);
  }
}

/** For databases that have no arrays: an array or an object goes as JSON text. */
export function structuredAsJson(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
  return JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? item.toString() : item));
}
