/** Source text that knows where it may break. A group goes on one line if it fits, and else breaks at each gap. */
export type Code =
  | string
  | readonly Code[]
  | { readonly kind: 'gap'; readonly flat: string; readonly beforeBreak: string; readonly afterBreak: string }
  | { readonly kind: 'indent'; readonly body: Code }
  | { readonly kind: 'group'; readonly body: Code; readonly broken: boolean };

interface Step {
  readonly code: Code;
  readonly depth: number;
  readonly flat: boolean;
}

const WIDTH = 100;

const gap = (flat: string, beforeBreak = '', afterBreak = ''): Code => ({
  kind: 'gap',
  flat,
  beforeBreak,
  afterBreak,
});
const indent = (body: Code): Code => ({ kind: 'indent', body });
const group = (body: Code, broken = false): Code => ({ kind: 'group', body, broken });

export function joined(items: readonly Code[], separator: Code): Code {
  return items.map((item, index) => (index === 0 ? item : [separator, item]));
}

function bracketed(open: string, items: readonly Code[], close: string, padding: string): Code {
  return [open, indent([gap(padding), joined(items, gap(', ', ','))]), gap(padding, ','), close];
}

export function list(items: readonly Code[]): Code {
  return items.length === 0 ? '[]' : group(bracketed('[', items, ']', ''));
}

/** `{ a, b }`. With `broken`, each item gets a line even if all would fit on one. */
export function braces(items: readonly Code[], broken = false): Code {
  return items.length === 0 ? '{}' : group(bracketed('{', items, '}', ' '), broken);
}

/** The arguments stay on the callee's line; those that are lists or objects break by themselves. */
export function call(callee: string, ...args: readonly Code[]): Code {
  return [callee, '(', joined(args, ', '), ')'];
}

export function chain(head: Code, calls: readonly Code[]): Code {
  if (calls.length < 2) return [head, calls.map(step => ['.', step])];
  return group([head, indent(calls.map(step => [gap(''), '.', step]))]);
}

/** What follows the colon or equals sign of a union type. */
export function union(members: readonly string[]): Code {
  if (members.length < 3) return ` ${members.join(' | ')}`;
  return group(indent(members.map((member, index) => [gap(index === 0 ? ' ' : ' | ', '', '| '), member])));
}

/** `{`, a line for each statement, and `}`. */
export function block(lines: readonly Code[]): Code {
  return lines.length === 0
    ? '{}'
    : group(['{', indent(lines.map(line => [gap(''), line])), gap(''), '}'], true);
}

function isSequence(code: Code): code is readonly Code[] {
  return Array.isArray(code);
}

/** Whether the text up to the next line break takes at most `room` columns. `steps` is a stack. */
function fits(steps: Step[], room: number): boolean {
  while (steps.length > 0 && room >= 0) {
    const { code, depth, flat } = steps.pop()!;
    if (typeof code === 'string') room -= code.length;
    else if (isSequence(code)) steps.push(...code.map(part => ({ code: part, depth, flat })).reverse());
    else if (code.kind !== 'gap') {
      if (flat && code.kind === 'group' && code.broken) return false;
      steps.push({ code: code.body, depth, flat });
    } else if (flat) room -= code.flat.length;
    else return room >= code.beforeBreak.length;
  }
  return room >= 0;
}

export function render(root: Code): string {
  const lines = [''];
  const steps: Step[] = [{ code: root, depth: 0, flat: false }];
  const write = (text: string): void => void (lines[lines.length - 1] += text);
  while (steps.length > 0) {
    const { code, depth, flat } = steps.pop()!;
    if (typeof code === 'string') write(code);
    else if (isSequence(code)) steps.push(...code.map(part => ({ code: part, depth, flat })).reverse());
    else if (code.kind === 'indent') steps.push({ code: code.body, depth: depth + 1, flat });
    else if (code.kind === 'group') {
      const attempt = { code: code.body, depth, flat: true };
      const staysFlat = flat || (!code.broken && fits([...steps, attempt], WIDTH - lines.at(-1)!.length));
      steps.push({ ...attempt, flat: staysFlat });
    } else if (flat) write(code.flat);
    else {
      write(code.beforeBreak);
      lines.push('  '.repeat(depth) + code.afterBreak);
    }
  }
  return lines.map(line => line.trimEnd()).join('\n');
}
