import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { CHECKOUT, installPackage, type Consumer } from '../support/package.js';

const TYPESCRIPT_7 = join(CHECKOUT, 'node_modules/typescript/bin/tsc');
const TYPESCRIPT_5 = 'node_modules/typescript/bin/tsc';

// Each step builds on the one before: the drivers arrive only after their absence has been tested.
describe('the packed package, installed elsewhere', { timeout: 120_000 }, () => {
  let consumer: Consumer;
  beforeAll(async () => void (consumer = await installPackage('typescript@~5.4.5')), 300_000);
  afterAll(() => consumer?.remove());

  const evaluate = (code: string) => consumer.node('--input-type=module', '--eval', code);
  const connectTo = (url: string) =>
    evaluate(`
      import { connect, defineModel } from 'mortise';
      const connecting = connect(defineModel({}), ${JSON.stringify(url)});
      console.log(await connecting.then(db => db.close().then(() => 'connected'), e => e.code + ' ' + e.message));`);

  it('holds the build, the licence and little else', () => {
    const files = readdirSync(join(consumer.folder, 'node_modules/mortise'));
    expect(files.filter(file => file !== 'README.md').sort()).toEqual(['LICENSE', 'dist', 'package.json']);
  });

  it.each([
    ['sqlite::memory:', 'SQLite', 'better-sqlite3'],
    ['postgres://127.0.0.1/music', 'PostgreSQL', 'postgres'],
    ['postgres://127.0.0.1/music?driver=pg', 'PostgreSQL', 'pg'],
    ['mysql://127.0.0.1/music', 'MySQL', 'mysql2'],
    ['mssql://127.0.0.1/music', 'SQL Server', 'tedious'],
  ])('gives the install command for %s', async (url, title, name) => {
    expect(await connectTo(url)).toBe(
      `DRIVER_MISSING The ${title} driver is not installed. Install it with: npm install ${name}\n`,
    );
  });

  it('says what to do about a driver whose install script has not run', async () => {
    const folder = join(consumer.folder, 'node_modules/better-sqlite3');
    mkdirSync(folder);
    consumer.write(
      'node_modules/better-sqlite3/index.js',
      "module.exports = function () { throw new Error('No bindings'); };",
    );
    const outcome = await connectTo('sqlite::memory:').finally(() => rmSync(folder, { recursive: true }));
    expect(outcome).toMatch(/^DRIVER_MISSING .*No bindings.*npm rebuild better-sqlite3/);
  });

  const postgresUrl = inject('plan').servers.postgres;
  it.skipIf(!postgresUrl)('uses pg when that alone is installed', async () => {
    consumer.link('pg');
    expect(await connectTo(postgresUrl!)).toBe('connected\n');
  });

  it('runs its command', async () => {
    expect(await consumer.node('node_modules/.bin/mortise', '--help')).toContain('scaffold');
  });

  it('gives the install command for the bundler of migrations', async () => {
    const mortise = (...words: string[]) => consumer.node('node_modules/.bin/mortise', ...words);
    await mortise('init');
    await mortise('migrations', 'add', 'initial');
    await expect(mortise('migrations', 'bundle')).rejects.toThrow('npm install -D esbuild');
  });

  it.each([
    ['7', TYPESCRIPT_7],
    ['5.4', TYPESCRIPT_5],
  ])(
    "compiles a program on TypeScript %s, with its own declarations checked and no driver's",
    async (version, compiler) => {
      consumer.write('main.ts', readFileSync(new URL('consumer.ts', import.meta.url), 'utf8'));
      const compilerOptions = {
        strict: true,
        target: 'ES2022',
        module: 'NodeNext',
        types: [],
        skipLibCheck: false,
      };
      consumer.write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['main.ts'] }));
      expect(await consumer.node(compiler, '--version')).toContain(`Version ${version}.`);
      expect(await consumer.node(compiler, '-p', '.')).toBe('');
    },
  );

  it.each([
    ['7', 'Node16', TYPESCRIPT_7],
    ['5.4', 'CommonJS', TYPESCRIPT_5],
  ])(
    'lets TypeScript %s declare what a CommonJS project exports, with module %s',
    async (_, module, compiler) => {
      mkdirSync(join(consumer.folder, 'common'), { recursive: true });
      consumer.write('common/package.json', '{ "type": "commonjs" }');
      const compilerOptions = {
        strict: true,
        target: 'ES2021',
        lib: ['ES2021'],
        module,
        types: [],
        declaration: true,
        skipLibCheck: true,
      };
      for (const name of ['exported-domain', 'exported-queries']) {
        consumer.write(`common/${name}.ts`, readFileSync(new URL(`${name}.ts`, import.meta.url), 'utf8'));
        consumer.write('common/tsconfig.json', JSON.stringify({ compilerOptions, files: [`${name}.ts`] }));
        expect(await consumer.node(compiler, '-p', 'common')).toBe('');
        const declared = readFileSync(join(consumer.folder, `common/${name}.d.ts`), 'utf8');
        expect(declared).not.toMatch(/\bany\b|dist\/|elided/);
      }
    },
  );

  it('runs that program, also where code generation is forbidden', async () => {
    consumer.link('better-sqlite3');
    for (const flags of [[], ['--disallow-code-generation-from-strings']]) {
      expect(JSON.parse(await consumer.node(...flags, 'main.js'))).toEqual({
        rows: [{ name: 'Nina', prices: ['9.90'] }],
        refused: true,
        drivers: ['postgres', 'mysql'],
      });
    }
  });
});
