import { MissingError } from '../domain/errors.js';

export function found<T>(value: T | null, what: string): T {
  if (value === null) throw new MissingError(`There is no such ${what}.`);
  return value;
}
