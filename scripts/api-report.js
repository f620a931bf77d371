// Compares api-report.md with the built package: its exports, the types they reach, and the command line.
// With --update it writes the file.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { DECLARATIONS, exportsOf, extract } from './declarations.js';
import { entryPoints, root } from './manifest.js';

const REPORT = join(root, 'api-report.md');
const dist = join(root, 'dist');

const fenced = (language, lines) => `\`\`\`${language}\n${lines.join('\n').trim()}\n\`\`\``;
const bare = name => name.replace('type ', '');

async function entryPointSection([name, entry]) {
  const declared = exportsOf(join(dist, `${entry}.d.ts`)).sort((a, b) =>
    bare(a).localeCompare(bare(b), 'en'),
  );
  const values = declared.filter(one => one === bare(one));
  const built = Object.keys(await import(name));
  const stray = [...built, ...values].find(one => !built.includes(one) || !values.includes(one));
  if (stray) throw new Error(`The code and the declarations of ${name} disagree on ${stray}.`);
  return `## ${name}\n\n${fenced('text', declared)}`;
}

function declarationsSection(folder) {
  extract(join(dist, DECLARATIONS), {
    apiReport: {
      enabled: true,
      includeForgottenExports: true,
      reportFileName: 'types',
      reportFolder: folder,
      reportTempFolder: join(folder, 'temporary'),
    },
  });
  const [, code] = /```ts\n(.*)```/s.exec(fs.readFileSync(join(folder, 'types.api.md'), 'utf8'));
  const lines = code.split('\n').filter(line => !/^\s*\/\/ /.test(line));
  const loose = lines.find(line => /\bany\b/.test(line));
  if (loose) throw new Error(`The API has an any: ${loose.trim()}`);
  return `## Declarations\n\nThose without \`export\` cannot be imported.\n\n${fenced('ts', lines)}`;
}

function describeOption({ flags, mandatory, argChoices, defaultValue }) {
  const facts = [
    mandatory && 'required',
    argChoices?.join('|'),
    defaultValue !== undefined && `default ${JSON.stringify(defaultValue)}`,
  ].filter(Boolean);
  return `  ${flags}${facts.length > 0 ? ` (${facts.join(', ')})` : ''}`;
}

function describeCommand(command, parents = []) {
  const path = [...parents, command.name()];
  const operands = command.registeredArguments.map(one =>
    one.required ? `<${one.name()}>` : `[${one.name()}]`,
  );
  return [
    [...path, ...operands].join(' '),
    ...command.options.map(describeOption),
    ...command.commands.flatMap(child => describeCommand(child, path)),
  ];
}

async function commandLineSection(folder) {
  const outfile = join(folder, 'programs.js');
  const contents = "export * from './program.ts'; export * from './bundle-runner.ts';";
  const stdin = { contents, resolveDir: join(root, 'src/cli') };
  await build({
    stdin,
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20',
  });
  const { createProgram, createBundleProgram } = await import(pathToFileURL(outfile));
  const programs = [createProgram({}), createBundleProgram([], undefined).name('migrate.mjs')];
  return `## Command line\n\n${fenced(
    'text',
    programs.flatMap(program => describeCommand(program)),
  )}`;
}

const folder = fs.mkdtempSync(join(root, '.tmp/api-'));
try {
  const sections = [
    '# The API of Mortise',
    '`npm run check:api` compares this file with the package, and `npm run update:api` writes it.',
    ...(await Promise.all([...entryPoints].map(entryPointSection))),
    declarationsSection(folder),
    await commandLineSection(folder),
  ];
  const text = `${sections.join('\n\n')}\n`;
  if (process.argv.includes('--update')) {
    fs.writeFileSync(REPORT, text);
  } else if (fs.readFileSync(REPORT, 'utf8').replaceAll('\r\n', '\n') === text) {
    console.log('The API is as api-report.md says.');
  } else {
    fs.writeFileSync(join(folder, 'now.md'), text);
    spawnSync('git', ['--no-pager', 'diff', '--no-index', REPORT, join(folder, 'now.md')], {
      stdio: 'inherit',
    });
    console.error('The API differs from api-report.md. If that is meant, run: npm run update:api');
    process.exitCode = 1;
  }
} finally {
  fs.rmSync(folder, { recursive: true, force: true });
}
