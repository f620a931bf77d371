import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { BuildFailure, Plugin } from 'esbuild';
import { DRIVER_PACKAGES } from '../../dialects/offline.js';
import { isMissingPackage } from '../../dialects/shared/drivers.js';
import { messageOf } from '../../errors/caught.js';
import { readSourceFile } from '../../migrations/files/text-file.js';
import { migrationFiles } from '../../migrations/index.js';
import { CommandError } from '../command-error.js';
import { refuseToOverwrite } from '../files.js';
import type { Project } from '../project.js';
import { requireMigrations } from './database.js';
import type { CommonOptions } from './options.js';
import { deliver } from './scripts.js';

/** Only a bundle of ES modules lacks the `require` that bundled CommonJS packages call for Node's own modules. */
const REQUIRE =
  "import { createRequire as bundleRequire } from 'node:module'; const require = bundleRequire(import.meta.url);";

function ownFile(path: string): string {
  const built = fileURLToPath(new URL(path, import.meta.url));
  return existsSync(built) ? built : built.replace(/\.js$/, '.ts');
}

/** A migration that imports `sql` must get it from the runner's own copy of Mortise. */
const ownCopy: Plugin = {
  name: 'mortise',
  setup: build =>
    build.onResolve({ filter: /^mortise(\/spec)?$/ }, ({ path }) => ({
      path: ownFile(path === 'mortise' ? '../../index.js' : '../../spec.js'),
    })),
};

/** As jiti's, esbuild's own reading takes every file for UTF-8. */
const decoding: Plugin = {
  name: 'decoding',
  setup: build =>
    build.onLoad({ filter: /\.[cm]?ts$/ }, ({ path }) => ({ contents: readSourceFile(path), loader: 'ts' })),
};

/** It is large, and no other command needs it, so it is not installed with Mortise. */
function loadBundler(): Promise<typeof import('esbuild')> {
  return import('esbuild').catch((cause: unknown) => {
    if (!isMissingPackage(cause)) throw cause;
    throw new CommandError('This command needs esbuild. Install it with: npm install -D esbuild', { cause });
  });
}

function entryPoint(files: readonly string[], migrationsTable: unknown): string {
  return [
    `import { runBundle } from ${JSON.stringify(ownFile('../bundle-runner.js'))};`,
    ...files.map((file, at) => `import m${at} from ${JSON.stringify(file)};`),
    `void runBundle([${files.map((_, at) => `m${at}`).join(', ')}], ${JSON.stringify(migrationsTable)});`,
  ].join('\n');
}

export async function bundle(project: Project, options: CommonOptions): Promise<void> {
  const out = options.out!;
  if (!/\.[cm]js$/.test(out))
    throw new CommandError(`${out} must end in .mjs or .cjs, so that Node runs it in any folder.`);
  if (!options.force) refuseToOverwrite([out]);
  await requireMigrations(project);

  const { build } = await loadBundler();
  const isModule = out.endsWith('.mjs');
  const contents = entryPoint(await migrationFiles(project.migrationsFolder), project.config.migrationsTable);
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: project.folder },
    bundle: true,
    write: false,
    platform: 'node',
    target: 'node20',
    format: isModule ? 'esm' : 'cjs',
    banner: { js: `#!/usr/bin/env node\n${isModule ? REQUIRE : ''}` },
    external: [...DRIVER_PACKAGES],
    plugins: [ownCopy, decoding],
    // Only a minified bundle is free of this machine's paths.
    minify: true,
    keepNames: true,
    logLevel: 'silent',
  }).catch((error: BuildFailure) => {
    const [first] = error.errors ?? [];
    const place = first?.location ? `${first.location.file}:${first.location.line}: ` : '';
    throw new CommandError(`The migrations cannot be bundled. ${place}${first?.text ?? messageOf(error)}`, {
      cause: error,
    });
  });
  deliver(outputFiles[0].text, options);
}
