import { QueryError } from './usage-errors.js';

function isObjectLiteral(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  // Another realm, such as a test runner's, has an Object.prototype of its own.
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A misspelt option, or a condition in the place of options, must not pass for a call without it. */
export function checkOptionNames(
  options: unknown,
  known: readonly string[],
  subject: string,
  Failure: new (message: string) => Error = QueryError,
): void {
  if (options === undefined) return;
  if (!isObjectLiteral(options))
    throw new Failure(`${subject} takes its options as a plain object: { ${known.join(', ')} }.`);
  for (const name in options) {
    if (!known.includes(name))
      throw new Failure(`${subject} has no option "${name}". It has ${known.join(', ')}.`);
  }
}
