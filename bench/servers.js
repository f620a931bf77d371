// Private PostgreSQL and MariaDB servers on loopback that never wait for the disk, so that the figures are the
// libraries' and not the drive's. They are stopped and deleted when the run ends.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const START_TIMEOUT = 60_000;
const VARIABLES = { postgres: 'MORTISE_BENCH_POSTGRES', mariadb: 'MORTISE_BENCH_MARIADB' };

function program(name, database) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES).sort((a, b) => b - a) : [];
  const folders = [
    ...versions.map(version => join(DEBIAN_POSTGRES, version, 'bin')),
    ...process.env.PATH.split(delimiter),
    '/usr/sbin',
  ];
  const found = folders.map(folder => join(folder, name)).find(existsSync);
  if (found) return found;
  throw new Error(
    `${name} is not installed. Install it, set ${VARIABLES[database]} to a server's URL, or leave ${database} out with --databases.`,
  );
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
function postgresOwner() {
  if (process.getuid?.() !== 0) return {};
  const id = flag => Number(execFileSync('id', [flag, 'postgres']));
  return { uid: id('-u'), gid: id('-g') };
}

function startPostgres(folder, port) {
  const owner = postgresOwner();
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  const options = { ...owner, cwd: folder, stdio: 'ignore' };
  const setup = ['-D', folder, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync'];
  execFileSync(program('initdb', 'postgres'), setup, options);
  const settings = [
    'fsync=off',
    'synchronous_commit=off',
    'full_page_writes=off',
    'autovacuum=off',
    'max_connections=200',
  ];
  const parameters = [
    '-D',
    folder,
    '-h',
    '127.0.0.1',
    '-p',
    port,
    '-k',
    folder,
    ...settings.flatMap(s => ['-c', s]),
  ];
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    child: spawn(program('postgres', 'postgres'), parameters, options),
    signal: 'SIGQUIT',
    isReady: () =>
      succeeds(() => execFileSync(program('pg_isready', 'postgres'), ['-h', '127.0.0.1', '-p', port])),
  };
}

function startMariadb(folder, port) {
  const common = ['--no-defaults', `--datadir=${folder}`, `--user=${userInfo().username}`];
  const setup = [...common, '--auth-root-authentication-method=normal', '--skip-test-db'];
  execFileSync(program('mariadb-install-db', 'mariadb'), setup, { stdio: 'ignore' });
  const parameters = [
    ...common,
    '--bind-address=127.0.0.1',
    `--port=${port}`,
    `--socket=${join(folder, 'socket')}`,
    '--innodb-flush-log-at-trx-commit=0',
    '--innodb-doublewrite=0',
    '--debug-no-sync',
  ];
  return {
    url: `mysql://root@127.0.0.1:${port}`,
    child: spawn(program('mariadbd', 'mariadb'), parameters, { stdio: 'ignore' }),
    signal: 'SIGKILL',
    isReady: () =>
      succeeds(async () => {
        const socket = connect(port, '127.0.0.1');
        await once(socket, 'data').finally(() => socket.destroy());
      }),
  };
}

async function succeeds(attempt) {
  try {
    await attempt();
    return true;
  } catch {
    return false;
  }
}

/** Gives `{ url, isPrivate, stop }`. A server named in the environment is used as it is. */
export async function startServer(database) {
  const given = database === 'sqlite' ? '' : process.env[VARIABLES[database]];
  if (given !== undefined) return { url: given, isPrivate: database === 'sqlite', stop: async () => {} };

  const folder = mkdtempSync(join(tmpdir(), `mortise-bench-${database}-`));
  const start = database === 'postgres' ? startPostgres : startMariadb;
  const { url, child, signal, isReady } = start(folder, await freePort());
  const ended = once(child, 'exit');
  const kill = () => child.kill(signal);
  process.once('exit', kill);
  const stop = async () => {
    kill();
    await ended;
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  for (const deadline = Date.now() + START_TIMEOUT; !(await isReady()); await sleep(100)) {
    if (Date.now() < deadline && child.exitCode === null) continue;
    await stop();
    throw new Error(`The private ${database} server did not start.`);
  }
  return { url, isPrivate: true, stop };
}
