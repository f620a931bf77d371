/** Under Jest, the errors of Node and of native drivers come from another realm, where `instanceof` fails. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || typeof (value as Partial<Error> | null | undefined)?.stack === 'string';
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  return isError(error) ? error.message : String(error);
}

/** For a failure, or an event, that needs no answer. */
export function ignore(): void {}
