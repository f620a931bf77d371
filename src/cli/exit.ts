import { CommanderError, type Command } from 'commander';
import { MortiseError } from '../errors/index.js';
import { Cancelled, CommandError, EXIT, Findings } from './command-error.js';
import { note } from './terminal.js';

/** Commander repeats a mistyped option in its message, and the option may hold a password. */
export function noteUsageError(text: string): void {
  note(
    text
      .trimEnd()
      .replace(/'(-[^'=]*)=.*'/s, "'$1'")
      .replace(/\/\/\S*@/g, '//'),
  );
}

function stackOf(error: unknown): string {
  return (error instanceof Error && error.stack) || String(error);
}

/** Mortise's errors and the system's are expected, and get one line. Any other is a fault in someone's code. */
function report(error: unknown, verbose: boolean): number {
  if (error instanceof Findings) return EXIT.findings;
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.failed;
  if (error instanceof Cancelled) {
    note(error.message);
    return EXIT.cancelled;
  }
  const isExpected =
    error instanceof MortiseError ||
    error instanceof CommandError ||
    (error instanceof Error && 'syscall' in error);
  note(`error: ${isExpected ? error.message : stackOf(error)}`);
  // Only stacks are shown: a driver's error can have the connection's settings among its properties.
  for (let cause: unknown = error; verbose && cause instanceof Error; cause = cause.cause)
    note(stackOf(cause));
  return EXIT.failed;
}

/** Runs the process's command line, and ends the process with its exit code. */
export async function runAndExit(program: Command): Promise<void> {
  // `mortise model script | head` closes the pipe early, which is no failure.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  const exitCode = await exitCodeOf(program, process.argv.slice(2));
  // The user's modules may have opened pools or timers that would keep the process alive.
  process.stdout.write('', () => process.stderr.write('', () => process.exit(exitCode)));
}

export function exitCodeOf(program: Command, args: readonly string[]): Promise<number> {
  return program.parseAsync(args, { from: 'user' }).then(
    () => EXIT.done,
    error => report(error, program.opts().verbose),
  );
}
