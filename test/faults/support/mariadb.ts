import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { freePort, newFolder, Process } from './processes.js';
import { Server } from './server.js';

const SMALL = ['--innodb-buffer-pool-size=32M', '--innodb-log-file-size=8M'];
let template: Promise<string> | undefined;

async function install(): Promise<string> {
  const folder = newFolder();
  const options = [
    `--datadir=${folder}`,
    `--user=${userInfo().username}`,
    '--auth-root-authentication-method=normal',
    '--skip-test-db',
  ];
  await Process.run('mariadb-install-db', ['--no-defaults', ...options, ...SMALL, `--tmpdir=${newFolder()}`]);
  return folder;
}

export class Mariadb extends Server {
  settings: string[] = [];

  static async create(settings: string[] = [], files?: string): Promise<Mariadb> {
    const server = new Mariadb(newFolder(), await freePort());
    cpSync(files ?? (await (template ??= install())), server.folder, { recursive: true });
    server.settings = settings;
    return server.start();
  }

  url(database = ''): string {
    return `mysql://root@127.0.0.1:${this.port}/${database}`;
  }

  async connections(database: string): Promise<number> {
    return (
      await this.ask(
        `SELECT 1 FROM information_schema.PROCESSLIST WHERE db = '${database}' AND user = 'root'`,
      )
    ).length;
  }

  async status(name: string): Promise<string> {
    return (await this.ask<{ Value: string }>(`SHOW GLOBAL STATUS LIKE '${name}'`))[0].Value;
  }

  protected spawn(): Process {
    const { folder, port } = this;
    const place = [
      `--datadir=${folder}`,
      `--tmpdir=${folder}`,
      `--user=${userInfo().username}`,
      `--socket=${folder}/socket`,
    ];
    // At 2 each commit is written, which is enough to outlive the process.
    const usual = [
      '--bind-address=127.0.0.1',
      `--port=${port}`,
      '--skip-name-resolve',
      '--innodb-flush-log-at-trx-commit=2',
    ];
    return new Process('mariadbd', ['--no-defaults', ...place, ...usual, ...SMALL, ...this.settings], {
      path: folder,
    });
  }
}

/** A node is told to fetch a snapshot even when it needs only the latest changes. This fetches none, and opens no port. */
const NO_SNAPSHOT = `#!/bin/sh
while [ $# -gt 0 ]; do
  case $1 in --role) role=$2 ;; --address) address=$2 ;; --datadir) folder=$2 ;; --gtid) state=$2 ;; esac
  shift
done
if [ "$role" = donor ]; then echo "done $state"; exit; fi
echo "ready $address"
cat "$folder/copied-state"
`;

/** Three nodes, with every port on loopback. All start from the files of one member, so none needs a snapshot. */
export async function startGalera(): Promise<Mariadb[]> {
  const groupPorts = [await freePort(), await freePort(), await freePort()];
  const nodes: Mariadb[] = [];
  let files: string | undefined;
  for (const [index, port] of groupPorts.entries()) {
    const [incremental, snapshot] = [await freePort(), await freePort()];
    const provider = [
      `gmcast.listen_addr=tcp://127.0.0.1:${port}`,
      `ist.recv_addr=127.0.0.1:${incremental}`,
      `ist.recv_bind=127.0.0.1:${incremental}`,
      'gcache.size=8M',
    ];
    const settings = [
      ...[
        '--wsrep-on=ON',
        '--wsrep-provider=/usr/lib/galera/libgalera_smm.so',
        '--binlog-format=ROW',
        '--innodb-autoinc-lock-mode=2',
      ],
      `--wsrep-cluster-name=mortise${groupPorts[0]}`,
      `--wsrep-cluster-address=gcomm://${groupPorts
        .slice(0, index)
        .map(other => `127.0.0.1:${other}`)
        .join()}`,
      `--wsrep-node-name=node${index}`,
      `--wsrep-node-address=127.0.0.1:${port}`,
      `--wsrep-provider-options=${provider.join(';')}`,
      `--wsrep-sst-receive-address=127.0.0.1:${snapshot}`,
      '--wsrep-sst-method=copied',
    ];
    if (!files) {
      const founder = await Mariadb.create(settings);
      await founder.process.kill('SIGTERM');
      files = founder.folder;
      const [, group, position] = /uuid: +(\S+)\s+seqno: +(\S+)/.exec(
        readFileSync(`${files}/grastate.dat`, 'utf8'),
      )!;
      writeFileSync(`${files}/copied-state`, `${group}:${position}\n`);
      writeFileSync(`${files}/wsrep_sst_copied`, NO_SNAPSHOT, { mode: 0o755 });
    }
    const node = await Mariadb.create(settings, files);
    await node.process.until(
      'the node is in step',
      async () => (await node.status('wsrep_local_state_comment')) === 'Synced',
    );
    nodes.push(node);
  }
  return nodes;
}
