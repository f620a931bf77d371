import { block, braces, call, render, type Code } from '../../scaffold/code/layout.js';
import { literal, quoted } from '../../scaffold/code/syntax.js';
import { VARIANTS, type Variant, type Variants } from '../diff/variants.js';
import type { Operation, SchemaOperation } from '../operations/operation.js';
import { SpecWriter } from '../operations/write-specs.js';

const specs = new SpecWriter();

function statementOf(operation: Operation): Code {
  if (operation.kind === 'assume')
    return ['m.assume(m => ', block(operation.operations.map(statementOf)), ');'];
  // A diff lists no SQL and no functions.
  const [method, ...args] = specs.call(operation as SchemaOperation);
  return [call(`m.${method}`, ...args.map(arg => literal(arg)!)), ';'];
}

function perDatabase(pending: Variants<readonly Code[]>): Code[] {
  const text = (variant: Variant): string => render(pending[variant]);
  const own = VARIANTS.filter(variant => text(variant) !== text('default'));
  const shown = pending.default.length > 0 ? [...own, 'default' as const] : own;
  const branches = shown.map((variant): Code => [
    `${variant}: ${pending[variant].length > 0 ? 'm' : '()'} => `,
    block(pending[variant]),
  ]);
  return shown.length === 0 ? [] : [['m.perDatabase(', braces(branches, true), ');']];
}

/** What all databases do is written once, and the rest in branches between. Each keeps its own order. */
function bodyOf(operations: Variants<readonly Operation[]>): Code {
  const queues = VARIANTS.map(variant =>
    operations[variant].map(statementOf).map(code => ({ code, text: render(code) })),
  );
  const lines: Code[] = [];
  const branchUpTo = (ends: readonly number[]): void => {
    const pending = VARIANTS.map((variant, index) => [
      variant,
      queues[index].splice(0, ends[index]).map(({ code }) => code),
    ]);
    lines.push(...perDatabase(Object.fromEntries(pending)));
  };
  for (const { code, text } of queues[0].slice()) {
    const positions = queues.map(queue => queue.findIndex(other => other.text === text));
    if (positions.includes(-1)) continue;
    branchUpTo(positions);
    for (const queue of queues) queue.shift();
    lines.push(code);
  }
  branchUpTo(queues.map(queue => queue.length));
  return block(lines);
}

function method(name: string, operations: Variants<readonly Operation[]>): Code {
  const isEmpty = VARIANTS.every(variant => operations[variant].length === 0);
  return [`${name}(${isEmpty ? '_m' : 'm'}) `, bodyOf(operations), ','];
}

export interface MigrationContent {
  readonly id: string;
  readonly parent: string | null;
  readonly up: Variants<readonly Operation[]>;
  readonly down: Variants<readonly Operation[]>;
}

/** The file imports only a type, so it loads and bundles with no copy of Mortise. */
export function migrationSource({ id, parent, up, down }: MigrationContent): string {
  const members = [
    'version: 1,',
    `id: ${quoted(id)},`,
    ['parent: ', literal(parent), ','],
    '',
    method('up', up),
    '',
    method('down', down),
  ];
  return `import type { Migration } from 'mortise';\n\n${render(['export default ', block(members), ' satisfies Migration;'])}\n`;
}
