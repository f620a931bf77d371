import { Cancelled, CommandError } from './command-error.js';

/** Results go to standard output, so that they can be piped. */
export function print(...lines: readonly string[]): void {
  process.stdout.write(lines.map(line => `${line}\n`).join(''));
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, undefined, 2));
}

/** Progress, warnings and errors go to standard error. */
export function note(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function warn(warnings: readonly string[]): void {
  for (const warning of warnings) note(`warning: ${warning}`);
}

/** Names come from databases, and a control character in one would be a command to the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, character => JSON.stringify(character).slice(1, -1));
}

export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0]?.map((_, at) => Math.max(...rows.map(row => row[at].length))) ?? [];
  return rows.map(row => printable(row.map((cell, at) => cell.padEnd(widths[at])).join('  ')).trimEnd());
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

export function canAsk(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

export async function ask(message: string): Promise<boolean> {
  const { confirm, isCancel } = await import('@clack/prompts');
  const answer = await confirm({ message: printable(message), initialValue: false, output: process.stderr });
  if (isCancel(answer)) throw new Cancelled();
  return answer as boolean;
}

export async function choose<Value>(
  message: string,
  choices: readonly (readonly [string, Value])[],
): Promise<Value> {
  const { isCancel, select } = await import('@clack/prompts');
  const options = choices.map(([label], value) => ({ label: printable(label), value }));
  const answer = await select({ message: printable(message), options, output: process.stderr });
  if (isCancel(answer)) throw new Cancelled();
  return choices[answer as number][1];
}

/** `action` completes "This will ...", and names its target. */
export async function confirmDestruction(action: string, force: boolean | undefined): Promise<void> {
  if (force) return;
  if (!canAsk())
    throw new CommandError(`This would ${action}. There is no terminal to ask on: pass --force to go ahead.`);
  if (!(await ask(`This will ${action}. Go ahead?`))) throw new Cancelled();
}
