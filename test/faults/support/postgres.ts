import { readdirSync, writeFileSync } from 'node:fs';
import { freePort, newFolder, Process, unprivileged } from './processes.js';
import { ask, Server } from './server.js';

function program(name: string): string {
  const versions = readdirSync('/usr/lib/postgresql').map(Number);
  return `/usr/lib/postgresql/${Math.max(...versions)}/bin/${name}`;
}

export class Postgres extends Server {
  settings: string[] = [];

  /** `prepare` may put files into the server's folder, and gives more settings. */
  static async create(prepare: (folder: string) => string[] = () => []): Promise<Postgres> {
    const server = new Postgres(newFolder(unprivileged()), await freePort());
    const options = [
      '-D',
      server.folder,
      '-U',
      'postgres',
      '-A',
      'trust',
      '-E',
      'UTF8',
      '--locale=C.UTF-8',
      '--no-sync',
    ];
    await Process.run(program('initdb'), options, unprivileged());
    server.settings = prepare(server.folder);
    return server.start();
  }

  async standby(name: string): Promise<Postgres> {
    const server = new Postgres(newFolder(unprivileged()), await freePort());
    const source = `${this.url()}?application_name=${name}`;
    await Process.run(
      program('pg_basebackup'),
      ['-D', server.folder, '-d', source, '-R', '-c', 'fast', '--no-sync'],
      unprivileged(),
    );
    return server.start();
  }

  url(database = 'postgres'): string {
    return `postgres://postgres@127.0.0.1:${this.port}/${database}`;
  }

  async connections(database: string): Promise<number> {
    return (
      await this.ask(
        `SELECT 1 FROM pg_stat_activity WHERE datname = '${database}' AND backend_type = 'client backend'`,
      )
    ).length;
  }

  protected spawn(): Process {
    // Killing a process loses nothing that it has written, so no test needs to wait for the disk.
    const usual = [
      'listen_addresses=127.0.0.1',
      'unix_socket_directories=',
      'fsync=off',
      'shared_buffers=32MB',
      'max_connections=200',
      'max_prepared_transactions=50',
      'wal_keep_size=256MB',
      'dynamic_shared_memory_type=mmap',
    ];
    const settings = [...usual, ...this.settings].flatMap(setting => ['-c', setting]);
    const server = new Process(
      program('postgres'),
      ['-D', this.folder, '-p', String(this.port), ...settings],
      unprivileged(),
    );
    // Unlike SIGKILL, this lets it free its shared memory.
    server.lastSignal = 'SIGQUIT';
    return server;
  }
}

/** Gives its URL, with no database. Debian 12's PgBouncer cannot follow prepared statements. */
export async function startPgBouncer({ port: serverPort }: Postgres): Promise<string> {
  const [folder, port] = [newFolder(unprivileged()), await freePort()];
  writeFileSync(`${folder}/users`, '"postgres" ""\n');
  const lines = [
    '[databases]',
    `* = host=127.0.0.1 port=${serverPort}`,
    '[pgbouncer]',
    ...[
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = trust',
      `auth_file = ${folder}/users`,
    ],
    ...['pool_mode = transaction', 'max_client_conn = 500', 'log_connections = 0', 'log_disconnections = 0'],
    // Each transaction gets another server connection where there is one, and finds nothing of the last.
    ...['server_round_robin = 1', 'server_reset_query_always = 1', 'server_login_retry = 0'],
  ];
  writeFileSync(`${folder}/pgbouncer.ini`, `${lines.join('\n')}\n`);
  const url = `postgres://postgres@127.0.0.1:${port}`;
  const pooler = new Process('pgbouncer', [`${folder}/pgbouncer.ini`], unprivileged());
  void pooler.exited.then(
    code => code !== null && console.error(`PgBouncer ended:\n${pooler.stderr.slice(-2000)}`),
  );
  await pooler.until('PgBouncer answers', () => ask(`${url}/postgres`, 'SELECT 1'));
  return url;
}
