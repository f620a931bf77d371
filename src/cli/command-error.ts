export const EXIT = {
  done: 0,
  /** The command ran, and found differences or problems. */
  findings: 1,
  failed: 2,
  cancelled: 130,
} as const;

/** The command cannot go on, for a reason that the user can mend. */
export class CommandError extends Error {
  override readonly name: string = 'CommandError';
}

/** The user said no, or pressed Ctrl+C at a question. */
export class Cancelled extends CommandError {
  constructor() {
    super('Cancelled. Nothing was changed.');
  }
}

/** Ends a command that has printed what it found. */
export class Findings extends Error {}
