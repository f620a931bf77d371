import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { inject, vi } from 'vitest';
import { exitCodeOf } from '../../src/cli/exit.js';
import { ModuleLoader } from '../../src/cli/module-loader.js';
import { createProgram } from '../../src/cli/program.js';
import * as mortise from '../../src/index.js';
import * as spec from '../../src/spec.js';
import { CHECKOUT, declarations } from '../support/package.js';

const { cache } = createRequire(import.meta.url);
const OWN_MODULES = { mortise, 'mortise/spec': spec };

export interface Outcome {
  readonly code: number;
  readonly out: string;
  readonly err: string;
}

/** The compiler's complaints about a folder, under the strictest settings that users have. */
export function compileErrors(folder: string, settings: object): string {
  const compilerOptions = {
    target: 'ES2022',
    module: 'NodeNext',
    strict: true,
    noUnusedLocals: true,
    noImplicitOverride: true,
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    types: ['node'],
    typeRoots: [join(CHECKOUT, 'node_modules/@types')],
    ...settings,
  };
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'tsconfig.check.json'), JSON.stringify({ compilerOptions }));
  const tsc = [join(CHECKOUT, 'node_modules/typescript/bin/tsc'), '-p', 'tsconfig.check.json'];
  const { stdout, stderr } = spawnSync(process.execPath, tsc, { cwd: folder, encoding: 'utf8' });
  return stdout + stderr;
}

/** A user's project in a temporary folder. Its commands run in this process, which is many times faster. */
export class Workspace {
  env: Record<string, string> = {};

  constructor(
    files: Record<string, string | Uint8Array> = {},
    readonly folder = mkdtempSync(join(inject('scratch'), 'project-')),
  ) {
    for (const [path, content] of Object.entries(files)) this.write(path, content);
  }

  write(path: string, content: string | Uint8Array): void {
    mkdirSync(dirname(join(this.folder, path)), { recursive: true });
    writeFileSync(join(this.folder, path), content);
  }

  read(path: string): string {
    return readFileSync(join(this.folder, path), 'utf8');
  }

  has(path: string): boolean {
    return existsSync(join(this.folder, path));
  }

  edit(path: string, from: string, to: string): void {
    if (!this.read(path).includes(from)) throw new Error(`${path} does not hold ${from}`);
    this.write(
      path,
      this.read(path).replace(from, () => to),
    );
  }

  async run(...args: string[]): Promise<Outcome> {
    const texts = { out: '', err: '' };
    const capture = (stream: NodeJS.WriteStream, name: 'out' | 'err') =>
      vi.spyOn(stream, 'write').mockImplementation(text => Boolean((texts[name] += String(text))));
    const spies = [capture(process.stdout, 'out'), capture(process.stderr, 'err')];
    const [cwd, env] = [process.cwd(), process.env];
    const { DATABASE_URL: _, ...inherited } = env;
    process.env = { ...inherited, ...this.env };
    process.chdir(this.folder);
    this.forgetModules();
    try {
      return { code: await exitCodeOf(createProgram(OWN_MODULES), args), ...texts };
    } finally {
      for (const spy of spies) spy.mockRestore();
      process.chdir(cwd);
      process.env = env;
    }
  }

  /** Runs a command that must succeed, and gives what it printed. */
  async ok(...args: string[]): Promise<string> {
    const { code, out, err } = await this.run(...args);
    if (code !== 0) throw new Error(`mortise ${args.join(' ')} ended with ${code}:\n${out}${err}`);
    return out;
  }

  async json(...args: string[]) {
    return JSON.parse((await this.run(...args, '--json')).out);
  }

  /** The exports of one of the project's files. Their types are known only to the compiler run of `typeErrors`. */
  load(path: string): Promise<Record<string, never>> {
    const file = join(this.folder, path);
    return new ModuleLoader(file, OWN_MODULES).load(file) as never;
  }

  async typeErrors(): Promise<string> {
    const declared = await declarations();
    const paths = {
      mortise: [join(declared, 'index.d.ts')],
      'mortise/spec': [join(declared, 'spec.d.ts')],
      'mortise/testing': [join(declared, 'testing/index.d.ts')],
    };
    return compileErrors(this.folder, { noEmit: true, lib: ['ES2023', 'ESNext.Disposable'], paths });
  }

  private forgetModules(): void {
    for (const path of Object.keys(cache)) if (path.startsWith(this.folder)) delete cache[path];
  }
}

/** A project as `mortise init` leaves it. */
export async function starterProject(url?: string): Promise<Workspace> {
  const project = new Workspace();
  await project.ok('init', ...(url ? ['--url', url] : []));
  return project;
}
