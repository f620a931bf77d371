import { spawnSync } from 'node:child_process';
import { join, relative, resolve } from 'node:path';
import type { Example } from './examples.js';
import { ROOT } from './pages.js';
import { folderOf, WORKSPACE, write } from './workspace.js';

export interface CompiledExample extends Example {
  readonly file: string;
  /** The names that it takes from its context. A whole example has none. */
  readonly borrowed: readonly string[];
}

interface Diagnostic {
  readonly file: string;
  readonly line: string;
  readonly message: string;
}

const DIAGNOSTIC = /^(.+)\((\d+),\d+\): error (.*(?:\n .*)*)/gm;
const UNDECLARED = /(?:Cannot find name(?:space)?|in scope for the shorthand property) '([\w$]+)'/;

function compile(files: readonly string[], more: object = {}): Diagnostic[] {
  // tsx reads this file too, and takes only relative paths.
  const config = {
    extends: '../../test/docs/tsconfig.json',
    files: files.map(file => relative(WORKSPACE, file)),
    ...more,
  };
  write(join(WORKSPACE, 'tsconfig.json'), JSON.stringify(config));
  const compiler = [join(ROOT, 'node_modules/typescript/bin/tsc'), '-p', WORKSPACE, '--pretty', 'false'];
  const { status, stdout, stderr } = spawnSync(process.execPath, compiler, { cwd: ROOT, encoding: 'utf8' });
  const found = [...stdout.matchAll(DIAGNOSTIC)];
  if (status !== 0 && found.length === 0) throw new Error(`The compiler failed:\n${stdout}${stderr}`);
  return found.map(([, file, line, message]) => ({ file: resolve(ROOT, file), line, message }));
}

/** The code keeps its line numbers, so the import from its context comes last. */
function textOf({ line, code, context }: Example, borrowed: readonly string[]): string {
  const text = `${'\n'.repeat(line - 1)}${code}\n`;
  if (borrowed.length === 0) return text;
  const from = join(ROOT, `test/docs/contexts/${context}.js`);
  return `${text}import { ${borrowed.join(', ')} } from ${JSON.stringify(from)};\n`;
}

function fileOf({ source, line, fileName }: Example, index: number): string {
  return join(folderOf(source), fileName ?? `example-${index}-line-${line}.ts`);
}

/**
 * A first run without contexts finds the names that each example lacks. The second has them imported, and also
 * covers the contexts and the checks. It throws on any error, since an example that is wrong may look whole.
 */
export function compileExamples(found: readonly Example[]): CompiledExample[] {
  const files = found.map(fileOf);
  found.forEach((example, index) => write(files[index], textOf(example, [])));
  const undeclared = compile(files, { include: [] });

  const examples = found.map((example, index) => {
    const file = files[index];
    const names = undeclared.flatMap(
      error => (error.file === file && UNDECLARED.exec(error.message)?.[1]) || [],
    );
    return { ...example, file, borrowed: [...new Set(names)] };
  });
  for (const example of examples) write(example.file, textOf(example, example.borrowed));
  const errors = compile(files).map(
    ({ file, line, message }) => `${found[files.indexOf(file)]?.source ?? file}:${line}: ${message}`,
  );
  if (errors.length > 0)
    throw new Error(
      `Some examples do not compile. A fragment's names come from test/docs/contexts.\n${errors.join('\n')}`,
    );
  return examples;
}
