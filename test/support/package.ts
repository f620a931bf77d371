import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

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

/** Packs the checkout, which builds it, and installs the result with `others` from the registry. */
export async function installPackage(...others: string[]): Promise<Consumer> {
  const folder = mkdtempSync(join(tmpdir(), 'mortise-consumer-'));
  const consumer: Consumer = {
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
  try {
    consumer.write('package.json', JSON.stringify({ name: 'consumer', private: true, type: 'module' }));
    const packed = await run(CHECKOUT, 'npm', ['pack', '--loglevel=error', '--pack-destination', folder]);
    const archive = `./${packed.trim().split('\n').at(-1)}`;
    await run(folder, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', archive, ...others]);
    return consumer;
  } catch (error) {
    consumer.remove();
    throw error;
  }
}
