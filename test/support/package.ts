import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { inject } from 'vitest';
import { filledOnce } from './once.js';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));

/** An application outside the checkout that has installed the packed package, and no driver. */
export interface Consumer {
  readonly folder: string;
  write(file: string, text: string): void;
  /** Lends it packages of the checkout, which spares compiling a driver again. */
  link(...packages: string[]): void;
  /** Runs Node in its folder, and gives the output. On failure the error's message holds all of it. */
  node(...parameters: string[]): Promise<string>;
  remove(): void;
}

async function run(cwd: string, command: string, parameters: string[]): Promise<string> {
  // These would point the consumer's npm and Node back at the checkout.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(?:npm_config_local_prefix|NODE_PATH)$/i.test(name),
  );
  const options = {
    cwd,
    env: Object.fromEntries(inherited),
    shell: command === 'npm' && process.platform === 'win32',
  };
  try {
    return (await promisify(execFile)(command, parameters, options)).stdout;
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${(error as { stdout: string }).stdout}`, { cause: error });
  }
}

const INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund'];

/** Packs the checkout, which builds it, and installs the archive in `folder`. */
async function packAndInstall(folder: string): Promise<void> {
  const manifest = { name: 'consumer', private: true, type: 'module' };
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  const packed = await run(CHECKOUT, 'npm', ['pack', '--loglevel=error', '--pack-destination', folder]);
  await run(folder, 'npm', [...INSTALL, `./${packed.trim().split('\n').at(-1)}`]);
}

/** A new application with the packed package in it, and `others` from the registry. */
export async function installPackage(...others: string[]): Promise<Consumer> {
  const folder = mkdtempSync(join(inject('scratch'), 'consumer-'));
  cpSync(await filledOnce('installation', packAndInstall), folder, {
    recursive: true,
    verbatimSymlinks: true,
  });
  if (others.length > 0) await run(folder, 'npm', [...INSTALL, ...others]);
  return {
    folder,
    write: (file, text) => writeFileSync(join(folder, file), text),
    link(...packages) {
      for (const name of packages) {
        symlinkSync(join(CHECKOUT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
      }
    },
    node: (...parameters) => run(folder, process.execPath, parameters),
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}

/** The folder of the source's declarations. Checking a project against these takes a fraction of the time. */
export function declarations(): Promise<string> {
  return filledOnce('declarations', async folder => {
    const options = ['-p', 'tsconfig.build.json', '--emitDeclarationOnly', '--noCheck', '--outDir', folder];
    await run(CHECKOUT, process.execPath, ['node_modules/typescript/bin/tsc', ...options]);
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    symlinkSync(join(CHECKOUT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  });
}
