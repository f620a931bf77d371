// Joins the declarations that the entry points reach into one file, which each of them exports from.
// A helper type is not exported from it, so a user's compiler spells that out where it could not name it.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { entryPoints, pathFrom, root } from './manifest.js';

/** CommonJS, which both kinds of module can import, so that both see the same classes. */
export const DECLARATIONS = 'types.d.cts';

const AUGMENTATION = /^declare module '\.[^']*' \{\n(.*?)^\}/gms;
const EXPORT_LIST = /^export (type )?\{(.*?)\}/gms;
const EXPORT = /^export (?:declare (?:function|const|class)|(interface|type)) (\w+)/gm;

/** Runs API Extractor on a declaration file. `outputs` is the part of its settings that says what to write. */
export function extract(file, outputs) {
  const compilerOptions = {
    module: 'NodeNext',
    lib: ['ES2022', 'WebWorker'],
    types: [],
    strict: true,
    skipLibCheck: true,
  };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: file,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [file] } },
      messages: { compilerMessageReporting: { default: { logLevel: 'error' } } },
      ...outputs,
    },
  });
  const messageCallback = message => (message.handled = message.logLevel !== 'error');
  if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded) {
    throw new Error('The declarations have errors.');
  }
}

/** The names that a declaration file exports, as `connect` or `type Database`. */
export function exportsOf(file) {
  const text = fs.readFileSync(file, 'utf8');
  return [
    ...[...text.matchAll(/^export \* from '(.*)\.js'/gm)].flatMap(([, other]) =>
      exportsOf(join(dirname(file), `${other}.d.ts`)),
    ),
    ...[...text.matchAll(EXPORT_LIST)].flatMap(([, type = '', list]) =>
      (list.match(/\w[\w ]*\w|\w/g) ?? []).map(name => type + name),
    ),
    ...[...text.matchAll(EXPORT)].map(([, isType, name]) => (isType ? `type ${name}` : name)),
  ];
}

function compile(outDir) {
  const compiler = join(root, 'node_modules/typescript/bin/tsc');
  const options = ['-p', join(root, 'tsconfig.build.json'), '--emitDeclarationOnly', '--outDir', outDir];
  // npm pack prints its result on standard output, where nothing else may land.
  return spawnSync(process.execPath, [compiler, ...options], { stdio: ['ignore', 2, 2] }).status === 0;
}

/** API Extractor drops what a higher layer adds to an interface. In one file, it can simply stand beside it. */
function augmentationsIn(folder) {
  return fs
    .readdirSync(folder, { recursive: true })
    .filter(file => file.endsWith('.d.ts'))
    .sort()
    .flatMap(file => [...fs.readFileSync(join(folder, file), 'utf8').matchAll(AUGMENTATION)])
    .map(([, body]) => `\nexport declare ${body.replace(/^ {4}/gm, '')}`);
}

function joined(folder) {
  const [all, output] = [join(folder, 'all.d.ts'), join(folder, 'joined.d.ts')];
  fs.writeFileSync(all, [...entryPoints.values()].map(entry => `export * from './${entry}.js';\n`).join(''));
  extract(all, { dtsRollup: { enabled: true, untrimmedFilePath: output } });
  const text = fs.readFileSync(output, 'utf8');
  const [, twice] = /declare (?:interface|type|class) (\w+)_2\b/.exec(text) ?? [];
  if (twice) throw new Error(`${twice} is the name of two types that the API reaches. Rename one.`);
  return text + augmentationsIn(folder).join('');
}

/** Gives false if the sources do not compile. */
export function declare(outDir) {
  const separate = fs.mkdtempSync(join(root, '.tmp/declarations-'));
  try {
    if (!compile(separate)) return false;
    fs.writeFileSync(join(outDir, DECLARATIONS), joined(separate));
    for (const entry of entryPoints.values()) {
      const names = [...new Set(exportsOf(join(separate, `${entry}.d.ts`)))];
      const source = pathFrom(entry, DECLARATIONS.replace('.d.cts', '.cjs'));
      const text = `export {\n${names.map(name => `    ${name},\n`).join('')}} from '${source}';\n`;
      fs.mkdirSync(dirname(join(outDir, entry)), { recursive: true });
      for (const ending of ['.d.ts', '.d.cts']) fs.writeFileSync(join(outDir, entry + ending), text);
    }
    return true;
  } finally {
    fs.rmSync(separate, { recursive: true, force: true });
  }
}
