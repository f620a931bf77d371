// Joins the sources into a few modules, since Node spends longer on finding and linking a module than on running it.
// What the sources load with import() stays apart, and each file ends up in exactly one module.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { entryPoints, manifest, pathFrom, root } from './manifest.js';

const CORE = 'src/index.ts';
/** The second is run by `mortise migrations bundle`, which finds it by its path. */
const COMMAND_ENTRIES = ['bin', 'cli/bundle-runner'];
const COMMON_JS = 'common.cjs';
/** Small, and needed at once. Finding each as a package takes several times as long as running it. */
const INLINED = ['change-case', 'pluralize', 'uuidv7'];
const OWN_LOCATION = /(new URL\([^()]*, )import\.meta\.url\)/g;

const readJson = path => JSON.parse(readFileSync(path, 'utf8'));

function optionsFor(outdir) {
  const entries = [...entryPoints.values(), ...COMMAND_ENTRIES];
  return {
    entryPoints: entries.map(entry => ({ in: `src/${entry}.ts`, out: entry })),
    external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
    absWorkingDir: root,
    outdir,
    chunkNames: 'chunk-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    metafile: true,
    logLevel: 'error',
  };
}

function loadedWith(head, inputs) {
  const files = new Set([head]);
  for (const file of files) {
    for (const { path, kind, external } of inputs[file].imports)
      if (kind === 'import-statement' && !external) files.add(path);
  }
  return files;
}

/**
 * esbuild makes a module for each set of entry points that share a file, which would cut the core into dozens.
 * So a file outside the core says that it needs all of it, and likewise for its dialect. Only outsiders get such
 * an import, so it closes no cycle and changes no order.
 */
function extraImports(inputs) {
  const core = loadedWith(CORE, inputs);
  const shared = Object.keys(inputs).filter(file => /^src\/dialects\/shared\/[^/]+$/.test(file));
  return file => {
    if (core.has(file)) return [];
    const dialect = `${/^src\/dialects\/\w+\//.exec(file)?.[0]}dialect.ts`;
    if (file === dialect) return [CORE, ...shared];
    return dialect in inputs && !loadedWith(dialect, inputs).has(file) ? [CORE, dialect] : [CORE];
  };
}

/** A path that a file gives from its own location must still start where that file would be. */
function sourcePlugin(importsOf, located) {
  const load = ({ path }) => {
    const file = relative(root, path).split(sep).join('/');
    const text = readFileSync(path, 'utf8').replace(OWN_LOCATION, (_, start) => {
      located.add(file);
      return `${start}new URL(${JSON.stringify(`./${posix.relative('src', file)}`)}, import.meta.url))`;
    });
    const imports = importsOf(file).map(other => `import ${JSON.stringify(join(root, other))};`);
    return { loader: 'ts', contents: [text, ...imports].join('\n') };
  };
  return { name: 'sources', setup: plugin => plugin.onLoad({ filter: /\.ts$/ }, load) };
}

function notices() {
  return INLINED.map(name => {
    const folder = join(root, 'node_modules', name);
    const { version, license, author } = readJson(join(folder, 'package.json'));
    const texts = readdirSync(folder).filter(file => /^(?:licen[cs]e|notice)/i.test(file));
    const title = `${name} ${version}, by ${author.name ?? author}, under the ${license} licence`;
    return [title, ...texts.map(file => readFileSync(join(folder, file), 'utf8'))].join('\n\n');
  }).join('\n\n');
}

/**
 * For loaders that cannot require an ES module, such as Jest's. Node and bundlers never use it, so that a
 * program has one copy of the classes however its parts import them. For the same reason it is one file.
 */
async function bundleCommonJs(outdir) {
  const entries = [...entryPoints.values()];
  await build({
    ...optionsFor(outdir),
    entryPoints: undefined,
    outdir: undefined,
    outfile: join(outdir, COMMON_JS),
    stdin: {
      contents: entries.map(entry => `exports['${entry}'] = () => require('./${entry}.ts');`).join('\n'),
      resolveDir: join(root, 'src'),
    },
    format: 'cjs',
    splitting: false,
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__filename' },
  });
  for (const entry of entries) {
    const text = `module.exports = require('${pathFrom(entry, COMMON_JS)}')['${entry}']();\n`;
    writeFileSync(join(outdir, `${entry}.cjs`), text);
  }
}

export async function bundle(outdir) {
  const options = optionsFor(outdir);
  const { inputs } = (await build({ ...options, write: false })).metafile;
  const located = new Set();
  const { metafile } = await build({
    ...options,
    plugins: [sourcePlugin(extraImports(inputs), located)],
  });
  for (const [output, { inputs: held }] of Object.entries(metafile.outputs)) {
    const lost =
      relative(outdir, join(root, output)).includes(sep) && Object.keys(held).find(file => located.has(file));
    if (lost) throw new Error(`${lost} uses its own location, so it must be bundled directly under dist/.`);
  }
  writeFileSync(
    join(outdir, 'THIRD-PARTY.txt'),
    `This build holds copies of these packages.\n\n${notices()}`,
  );
  await bundleCommonJs(outdir);
}
