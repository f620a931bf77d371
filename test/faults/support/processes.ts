import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const started = new Set<Process>();
const folders: string[] = [];
const ports = new Set<number>();

/** PostgreSQL and PgBouncer refuse to run as root. */
export function unprivileged(): { uid?: number; gid?: number } {
  const id = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  return process.getuid!() === 0 ? { uid: id('-u'), gid: id('-g') } : {};
}

export function newFolder({ uid, gid }: { uid?: number; gid?: number } = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'mortise-fault-'));
  if (uid !== undefined) chownSync(folder, uid, gid!);
  folders.push(folder);
  return folder;
}

/** Below the range that outgoing connections draw from, so that none takes it while its server is down. */
export async function freePort(): Promise<number> {
  for (;;) {
    const server = createServer().listen(15_000 + Math.floor(Math.random() * 15_000), '127.0.0.1');
    if (!(await once(server, 'listening').catch(() => false))) continue;
    const { port } = server.address() as AddressInfo;
    await new Promise(resolve => server.close(resolve));
    if (!ports.has(port)) return (ports.add(port), port);
  }
}

/** Asks until the answer is truthy and does not throw. The bound is for a machine that is very busy. */
export async function until<T>(
  what: string,
  ask: () => T | Promise<T>,
  bound = 120_000,
): Promise<NonNullable<T>> {
  let cause: unknown;
  for (const deadline = Date.now() + bound; Date.now() < deadline; await sleep(40)) {
    try {
      const answer = await ask();
      if (answer) return answer;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`Gave up waiting until ${what}.`, { cause });
}

function childrenOf(pid: number): number[] {
  try {
    return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
  } catch {
    return [];
  }
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch {
    // It has ended by itself.
  }
}

/** A process that a test started, and ends by its id. */
export class Process {
  stdout = '';
  stderr = '';
  /** What ends it when the tests are over. */
  lastSignal: NodeJS.Signals = 'SIGKILL';
  readonly exited: Promise<number | null>;
  readonly child: ChildProcess;
  private hasExited = false;

  constructor(
    command: string,
    args: readonly string[],
    { path, ...user }: { uid?: number; gid?: number; path?: string } = {},
  ) {
    const env = { ...process.env, PATH: [process.env.PATH, '/usr/sbin', path].filter(Boolean).join(':') };
    // The kernel then ends it with this process, however a run is interrupted.
    this.child = spawn('setpriv', ['--pdeathsig', 'KILL', command, ...args], { ...user, env, cwd: tmpdir() });
    this.child.stdout!.on('data', data => (this.stdout += data));
    this.child.stderr!.on('data', data => (this.stderr += data));
    this.child.on('error', error => (this.stderr += error.message));
    this.child.on('exit', () => (this.hasExited = true));
    this.exited = new Promise(resolve =>
      this.child.on('close', code => ((this.hasExited = true), resolve(code))),
    );
    started.add(this);
  }

  static async run(...args: ConstructorParameters<typeof Process>): Promise<string> {
    const run = new Process(...args);
    if ((await run.exited) !== 0) throw new Error(`${args[0]} failed: ${run.stderr}`);
    return run.stdout;
  }

  /** The complete lines that it has printed after this word. */
  said(word: string): string[] {
    return this.stdout
      .split('\n')
      .slice(0, -1)
      .filter(line => line.startsWith(`${word} `))
      .map(line => line.slice(word.length + 1));
  }

  /** As `until`, but it fails at once if the process ends. */
  async until(what: string, ask: () => unknown): Promise<void> {
    let isMet = false;
    await until(
      what,
      async () => (isMet = Boolean(await (async () => ask())().catch(() => false))) || this.hasExited,
    ).catch(() => {});
    if (!isMet)
      throw new Error(`Gave up waiting until ${what}. The process wrote:\n${this.stderr.slice(-3000)}`);
  }

  /** Stops it first, so that it starts no child that would be missed. */
  signalAll(name: NodeJS.Signals): void {
    const { pid } = this.child;
    if (this.hasExited || pid === undefined) return;
    signal(pid, 'SIGSTOP');
    for (const id of [...childrenOf(pid), pid]) signal(id, name);
  }

  async kill(name: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.signalAll(name);
    if (name !== 'SIGKILL') this.signalAll('SIGCONT');
    await this.exited;
  }
}

export async function stopEverything(): Promise<void> {
  await Promise.all(Array.from(started, one => one.kill(one.lastSignal)));
  started.clear();
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}
