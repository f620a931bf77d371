/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** For a failure, or an event, that needs no answer. */
export function ignore(): void {}
